// Each client peer takes a WSDL's URL and a port's name, makes its calls, and prints [name, result] for each.
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { buildMetro } from './metro.js';
import { run } from './processes.js';
import { zeepScript } from './zeep.js';

/** For each stack, how to get its client of a service ready. */
export const CLIENTS = {
  zeep: (_afterSuite, service) => zeepScript(`${service.toLowerCase()}_client.py`),
  Metro: (afterSuite, service, wsdl) => buildMetro(afterSuite, { wsdl, main: `${service}Client` }),
};

/** Runs a client through a tap. Gives the result and the exchange of each of its calls, by name. */
export async function runClient(client, { tap, wsdl, port }) {
  // The client goes where the WSDL says, and that must be no server but this suite's.
  const { ports } = await loadWsdl(wsdl);
  expect(new URL(ports.find(({ name }) => name === port).address).origin).to.equal(tap.url);

  const reports = (await run(client(wsdl, port))).map((line) => JSON.parse(line));
  const exchanges = tap.exchanges.splice(0);
  expect(exchanges).to.have.length(reports.length);
  return Object.fromEntries(reports.map(([name, result], index) => [name, { result, ...exchanges[index] }]));
}
