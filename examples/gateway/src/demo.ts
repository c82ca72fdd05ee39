import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { gatewayBus } from './gateway.js';
import { partnerBus } from './partner.js';

const servers: Server[] = [];

async function serve(bus: Bus): Promise<string> {
  const server = createServer(createHandler(bus)).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

const [token, apiKey] = [randomUUID(), randomUUID()];
const wsdl = `${await serve(partnerBus(token))}/Billing?wsdl`;
const url = await serve(await gatewayBus({ wsdl, token, apiKey }));
const headers = { 'Content-Type': 'application/json', 'X-API-Key': apiKey };

const document = (await (await fetch(`${url}/openapi.json`, { headers })).json()) as { paths: object };
console.log(`GET /openapi.json has ${Object.keys(document.paths).join(' and ')}`);
for (const [operation, number] of [
  ['getInvoice', '9007199254740993'],
  ['getCopy', '9007199254740993'],
  ['getInvoice', '7'],
  ['getInvoice', 'seven'],
]) {
  const body = JSON.stringify({ number });
  const reply = await fetch(`${url}/${String(operation)}`, { method: 'POST', headers, body });
  console.log(`\nPOST /${String(operation)} ${body}\n${reply.status} ${await reply.text()}`);
}

if (process.argv.includes('--serve')) {
  console.log(`\ncurl ${url}/getInvoice -H 'X-API-Key: ${apiKey}' --json '{"number": "9007199254740993"}'`);
} else for (const server of servers) server.close().closeAllConnections();
