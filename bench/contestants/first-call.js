// A whole program that imports a client, makes one call, and prints what the process has cost by the time that it ends.
// Arguments: one of CALLERS; the URL of a WSDL or of a generated module; the address; the operation; its input as JSON.
import { writeSync } from 'node:fs';

const [kind, source, address, operation, json] = process.argv.slice(2);
const input = JSON.parse(json);

const CALLERS = {
  async phasewire(contract = source) {
    const client = await (await import('@phasewire/soap')).createSoapClient(contract, { address });
    return client.call(operation, input);
  },
  async generated() {
    const exported = Object.values(await import(source));
    return CALLERS.phasewire(exported.find((value) => value.bindings));
  },
  /** By `require`, which is the cheaper way to load a CommonJS package. */
  async 'node-soap'() {
    const soap = (await import('node:module')).createRequire(import.meta.url)('soap');
    const client = await soap.createClientAsync(source, {
      endpoint: address,
      wsdl_options: { proxy: false },
    });
    return (await client[`${operation}Async`](input, { proxy: false }))[0];
  },
};

const [value] = Object.values(await CALLERS[kind]()).flat();
if (String(value.id) !== '7') throw new Error(`${kind} got a wrong reply`);

process.on('exit', () => {
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  writeSync(1, JSON.stringify({ cpu: userCPUTime + systemCPUTime, peak: maxRSS / 1024 }));
});
