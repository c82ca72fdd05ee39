// What the checks of a folder of WSDLs share. FOLDER/manifest.json lists the WSDLs as [{ "entry": PATH }].
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Bus, memoryTransport } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { createSoapClient, publishMock } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { formatName } from '@phasewire/xml';

function filesOnly(url) {
  if (url.protocol !== 'file:') throw new Error('Only files are loaded');
}

/** Of operations with the same Body and action, a server runs the first. */
export function distinctOperations(binding) {
  const bySignature = new Map();
  for (const operation of binding.operations.values()) {
    const { input, action } = operation;
    const signature = `${input.payloadName ? formatName(input.payloadName) : ''} ${action}`;
    if (!bySignature.has(signature)) bySignature.set(signature, operation);
  }
  return bySignature.values();
}

/** A contract with only one of its bindings, and a client that calls the mock of that in memory. */
export async function mocked(contract, binding) {
  const bus = new Bus({ features: [mtom()] });
  const ports = contract.ports.filter((port) => port.binding === binding);
  const narrowed = { ...contract, bindings: [binding], ports: ports.slice(0, 1) };
  const [{ path }] = publishMock(bus, narrowed);
  const client = await createSoapClient(narrowed, {
    address: `http://localhost${encodeURI(path)}`,
    transport: memoryTransport(bus),
    features: [mtom()],
  });
  return { narrowed, client };
}

/** Runs `checkBinding(contract, binding, attempt)` over the folder on the command line. `attempt(name, work)` is one case. */
export async function checkCorpus(checkBinding) {
  const [script, folder] = process.argv.slice(1);
  if (folder === undefined) {
    console.error(`Usage: node scripts/${basename(script)} FOLDER`);
    process.exit(2);
  }
  const counts = { passed: 0, failed: 0 };
  const fail = (what, error) => {
    counts.failed++;
    console.log(`FAILED ${what}: ${error.message}`);
  };
  for (const { entry } of JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'))) {
    try {
      const contract = await loadWsdl(join(folder, entry), { resolve: filesOnly });
      // Each binding is called on its own, but they must also fit on one bus.
      publishMock(new Bus(), contract);
      for (const binding of contract.bindings) {
        const attempt = (name, work) =>
          work().then(
            () => counts.passed++,
            (error) => fail(`${entry} ${binding.name}.${name}`, error),
          );
        await checkBinding(contract, binding, attempt);
      }
    } catch (error) {
      fail(entry, error);
    }
  }
  console.log(`${counts.passed} passed, ${counts.failed} failed`);
  process.exitCode = counts.failed === 0 && counts.passed > 0 ? 0 : 1;
}
