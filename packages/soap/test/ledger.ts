// A service with rows and binary values, for the tests of streaming.
import { createHandler } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';
import { gate, listen, quietBus } from '../../../test/support/index.js';

const Row = xs.complex('Row', { id: xs.int, text: xs.optional(xs.string), flag: xs.optional(xs.boolean) });
const Report = xs.complex('Report', { title: xs.string, row: xs.many(Row), total: xs.optional(xs.int) });
const report = { report: Report, signed: xs.optional(xs.string) };
const file = { name: xs.string, content: xs.base64Binary };
const album = { photo: xs.many(xs.complex('Photo', file)) };
const letter = { content: xs.base64Binary, sender: xs.string };

export const Ledger = defineContract({
  name: 'Ledger',
  namespace: 'urn:ledger',
  operations: {
    report: { input: report, output: report },
    file: { input: file, output: file },
    album: { input: album, output: album },
    letter: { input: letter, output: letter },
    post: { input: report, oneWay: true },
    ping: {},
  },
});

export const ROWS = { stream: 'report.row' };
export const EMPTY = { report: { title: 'asked' } };

/** The ledger over HTTP, where each operation echoes unless it is given, and a client for it. */
export async function ledger({ server, client: options, ...methods } = {}) {
  const bus = quietBus();
  const echo = (input) => input;
  const defaults = { report: echo, file: echo, album: echo, letter: echo, post() {}, ping() {} };
  publishSoap(bus, Ledger, { ...defaults, ...methods }, server);
  const address = `${await listen(createHandler(bus))}/Ledger`;
  return { bus, address, client: await createSoapClient(Ledger, { address, ...options }) };
}

/** A client of a partner that answers with `answer(response)`. `closed` resolves when its connection has gone. */
export async function partner(answer, options = {}, headers = { 'Content-Type': 'text/xml' }) {
  const closed = gate();
  const address = await listen(async (request, response) => {
    await request.toArray();
    request.socket.on('close', closed.open);
    response.writeHead(200, headers);
    if (typeof answer === 'function') await answer(response);
    else response.end(answer);
  });
  return { closed: closed.opened, client: await createSoapClient(Ledger, { address, ...options }) };
}

/** A client whose replies come in the given chunks. */
export function fedClient(chunks, options = {}, type = 'text/xml') {
  const transport = {
    send: async ({ headers }) => ({
      status: 200,
      headers: new headers.constructor({ 'Content-Type': type }),
      body: (async function* () {
        yield* chunks;
      })(),
    }),
  };
  return createSoapClient(Ledger, { address: 'http://127.0.0.1/', transport, ...options });
}

export function cutInto(bytes, size) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
    bytes.subarray(n * size, (n + 1) * size),
  );
}

export const open = (name) =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><${name} xmlns="urn:ledger">`;
export const close = (name) => `</${name}></e:Body></e:Envelope>`;
export const HEAD = `${open('reportResponse')}<report><title>t</title>`;
export const TAIL = `</report>${close('reportResponse')}`;

export const rowsOf = (count, from = 0) => Array.from({ length: count }, (_, n) => ({ id: from + n }));
export const xmlOf = (rows) =>
  rows.map(({ id, text }) => `<row><id>${id}</id>${text ? `<text>${text}</text>` : ''}</row>`).join('');

/** The items that an iterable gives, and the error that it ends with, if any. */
export async function drain(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
  } catch (error) {
    return { items, error };
  }
  return { items };
}

/** A source without end. `state` has how many rows were pulled, and a promise of its closing. */
export function endless(text = 'x'.repeat(1000)) {
  const closed = gate();
  const state = { pulled: 0, closed: closed.opened };
  async function* rows() {
    try {
      for (;;) yield { id: state.pulled++, text };
    } finally {
      closed.open();
    }
  }
  return Object.assign(state, { rows: rows() });
}
