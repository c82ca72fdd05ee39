// The strained server's process. Whatever it takes, it sends back.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Phase } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { Problem, publishRest, Reply } from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { publishRawSoap, publishSoap } from '@phasewire/soap';
import { z } from 'zod';
import { makeBus, obey, settings } from '../child.js';
import { Encoded, featuresOf, Literal, OPERATION_NAMES } from './contracts.js';
import { longestTurn } from './longest-turn.js';

const bus = makeBus('in', Phase.RECEIVE, []);

// With X-Quiet, the reply is empty.
const echo = (input, { request }) => (request.headers.has('x-quiet') ? {} : input);
const methods = Object.fromEntries(OPERATION_NAMES.map((name) => [name, echo]));
for (const [kind, features] of Object.entries(featuresOf(settings.identity))) {
  const options = { path: `/${kind}`, features };
  if (kind === 'raw') publishRawSoap(bus, (payload) => payload, options);
  else if (kind === 'encoded') publishSoap(bus, Encoded, { any: echo }, options);
  else publishSoap(bus, Literal, methods, options);
}

const row = z.object({ id: z.number(), name: z.string(), price: z.number(), tags: z.array(z.string()) });
const taking = (options) => ({ parameters: [{ source: 'body', ...options }], handle: () => 'taken' });
const echoing = { parameters: [{ source: 'body' }], handle: ([body]) => body };
const ROUTES = {
  echo: echoing,
  form: { ...echoing, produces: ['application/x-www-form-urlencoded'] },
  sjis: {
    ...echoing,
    handle: ([body]) => new Reply(body, { headers: { 'Content-Type': 'text/plain; charset=shift_jis' } }),
  },
  problem: {
    ...echoing,
    handle([body]) {
      throw new Problem(409, body);
    },
  },
  rows: taking({ schema: z.object({ rows: z.array(row) }) }),
  record: taking({ schema: z.record(z.string(), z.array(z.string())) }),
  params: taking({ type: URLSearchParams }),
  list: taking({ type: Literal.findType({ namespace: 'urn:s', local: 'Doubles' }) }),
  token: taking({ type: xs.token }),
  integer: taking({ type: xs.integer }),
  date: { parameters: [{ source: 'form', name: 'a', type: Date }], handle: () => 'taken' },
  fields: { parameters: [{ source: 'form', name: 'a', many: true }], handle: () => 'taken' },
  parts: { parameters: [{ source: 'part', name: 'a', many: true }], handle: () => 'taken' },
};
for (const [name, route] of Object.entries(ROUTES)) {
  publishRest(bus, `/rest/${name}`, [{ method: 'POST', ...route }]);
}

const server = createServer(createHandler(bus));
await once(server.listen(0, '127.0.0.1'), 'listening');

obey(bus, { start: () => `http://127.0.0.1:${server.address().port}`, longestTurn });
