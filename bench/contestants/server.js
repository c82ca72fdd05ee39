// One server. Arguments: one of SERVERS; then http or express; then which of MESSAGES it is to echo.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { MESSAGES, WSDL } from '../messages.js';

const [kind, adapter, message = 'small'] = process.argv.slice(2);
const { wsdl, service, port, path, operation } = MESSAGES[message]().contract;
const app = adapter === 'express' ? (await import('express')).default() : undefined;
const folder = mkdtempSync(join(tmpdir(), 'phasewire-bench-'));
const echo = { [operation]: (values) => values };

async function save(content) {
  const hash = createHash('sha256');
  let size = 0;
  async function* measured() {
    for await (const chunk of content) {
      hash.update(chunk);
      size += chunk.length;
      yield chunk;
    }
  }
  await pipeline(measured, createWriteStream(join(folder, 'upload'), { highWaterMark: 1 << 20 }));
  return { size, sha256: hash.digest('hex') };
}

const SERVERS = {
  async phasewire() {
    const [{ Bus }, { createHandler }, { mtom }, { publishSoap }, { loadWsdl }] = await Promise.all(
      ['core', 'http', 'mtom', 'soap', 'wsdl'].map((name) => import(`@phasewire/${name}`)),
    );
    const [bus, contract] = [new Bus(), await loadWsdl(wsdl)];
    const upload = ({ content }) => save(content);
    publishSoap(bus, contract, echo, { only: [operation] });
    if (wsdl === WSDL) {
      publishSoap(bus, contract, { upload }, { only: ['upload'], path: '/upload', features: [mtom()] });
    }
    return createServer(
      app ? app.use((await import('@phasewire/express')).phasewire(bus)) : createHandler(bus),
    );
  },
  async 'node-soap'() {
    const soap = await import('soap');
    const server = createServer(app ?? ((_request, response) => response.writeHead(404).end()));
    const services = { [service]: { [port]: echo } };
    await new Promise((ready) =>
      soap.listen(app ?? server, path, services, readFileSync(wsdl, 'utf8'), ready),
    );
    return server;
  },
  /** What the same values cost without XML, a contract or a framework. */
  json() {
    return createServer((request, response) => {
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      request.on('end', () => {
        const body = Buffer.from(JSON.stringify(JSON.parse(Buffer.concat(chunks).toString())));
        response
          .writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': body.length })
          .end(body);
      });
    });
  },
  /** The floor, in a process with the same heap as ours. V8 collects no heap under 8 MiB in full, and others often. */
  async 'loaded floor'() {
    globalThis.unused = await SERVERS.phasewire();
    return SERVERS.floor();
  },
  floor() {
    const reply = Buffer.from(MESSAGES[message]().response);
    const listener = (request, response) => {
      const answer = (body) =>
        response
          .writeHead(200, { 'Content-Type': 'text/xml; charset=utf-8', 'Content-Length': body.length })
          .end(body);
      if (request.url === '/upload') void save(request).then(({ sha256 }) => answer(sha256));
      else request.on('end', () => answer(reply)).resume();
    };
    return createServer(app ? app.use(listener) : listener);
  },
};

const server = (await SERVERS[kind]()).listen(0, '127.0.0.1');
// It waits while the others have their turns.
server.keepAliveTimeout = 0;
await once(server, 'listening');
console.log(`http://127.0.0.1:${server.address().port}`);
await once(process.stdin.resume(), 'end');
rmSync(folder, { recursive: true });
process.exit();
