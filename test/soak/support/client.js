// The client's process. An outcome is `whole`, `wrong`, or the code and message of an error.
import { Phase } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { createRestClient } from '@phasewire/rest';
import { createClient } from '@phasewire/soap';
import { makeBus, obey, settings } from './child.js';
import { Refused, security, Soak } from './contract.js';

const bus = makeBus('out', Phase.SETUP, [mtom()]);

async function connect(url) {
  const { identity } = settings;
  return {
    soap: await createClient(Soak, { bus, address: `${url}/Soak` }),
    rest: createRestClient(url, { bus }),
    secure: await createClient(Soak, {
      bus,
      address: `${url}/Secure`,
      features: identity ? [security(identity)] : [],
    }),
  };
}

const disconnect = (clients) => Promise.all(Object.values(clients).map((client) => client.close()));

/** Each piece has its own place in it, so that one which is lost, doubled or moved shows. */
function part(name, text, size) {
  const bytes = Buffer.alloc(size, `${name} ${text} `);
  for (let place = 1000; place < size - 100; place += 1000) bytes.writeUInt32BE(place, place);
  bytes.write(`end of ${name}`, size - 20);
  return bytes;
}

async function mirror(client, text, size, options) {
  const [first, second] = [part('first-part', text, size), part('second-part', text, 4000)];
  const reply = await client.call('mirror', { text, first, second }, options);
  try {
    const secondBack = await reply.second.bytes();
    return first.equals(await reply.first.bytes()) && second.equals(secondBack) && reply.text === text;
  } finally {
    // A part that came whole stays readable when a later one breaks off, until limits.idleTimeout.
    await reply.first.dispose();
  }
}

const failsWith = (call, isExpected) =>
  call.then(
    () => false,
    (error) => isExpected(error) || Promise.reject(error),
  );

/** Each kind of exchange, which says whether its reply was the right one. */
const KINDS = {
  plain: async ({ soap }, text, options) => (await soap.call('echo', { text }, options)).text === text,
  secured: async ({ secure }, text, options) => (await secure.call('echo', { text }, options)).text === text,
  securedMtom: ({ secure }, text, options) => mirror(secure, text, 5000, options),
  mtom: ({ soap }, text, options) => mirror(soap, text, 5000, options),
  spooled: ({ soap }, text, options) => mirror(soap, text, bus.limits.spoolThreshold + 200_000, options),
  rest: async ({ rest }, text, options) =>
    (await rest.request('POST', '/notes', { body: { text }, ...options })).value.text === text,
  fault: ({ soap }, text, options) =>
    failsWith(
      soap.call('refuse', { text }, options),
      (error) => error instanceof Refused && error.detail.text === text,
    ),
  crash: ({ soap }, text, options) =>
    failsWith(soap.call('crash', { text }, options), (error) => error.message.startsWith('Internal error')),
  problem: ({ rest }, text) =>
    failsWith(
      rest.request('DELETE', '/notes', { headers: { 'X-Text': text } }),
      (error) => error.status === 409 && error.message.includes(text),
    ),
};

const SHARES = {
  plain: 40,
  rest: 20,
  mtom: 15,
  fault: 8,
  secured: 7,
  crash: 4,
  problem: 4,
  securedMtom: 1,
  spooled: 1,
};
const MIX = Object.entries(SHARES).flatMap(([kind, share]) => Array(share).fill(kind));

let serial = 0;
let finished = 0;

async function outcomeOf(clients, kind, options) {
  try {
    return (await KINDS[kind](clients, `some-text-${serial++}.`, options)) ? 'whole' : 'wrong';
  } catch (error) {
    return `${error.code ?? error.name}: ${error.message}`;
  } finally {
    finished++;
  }
}

obey(bus, {
  start: () => true,
  finished: () => finished,
  async call({ url, kind, headers }) {
    const clients = await connect(url);
    const outcome = await outcomeOf(clients, kind, { headers });
    await disconnect(clients);
    return outcome;
  },
  /** Makes `count` mixed exchanges, 64 at once, and tallies their outcomes. A caller stops at a refused connection. */
  async load({ url, count }) {
    const [clients, tally] = [await connect(url), {}];
    let started = 0;
    const caller = async () => {
      for (let outcome = ''; started < count && !outcome.startsWith('CONNECTION_REFUSED');) {
        // 37 shares no factor with the length, so it visits every entry, and spreads the kinds.
        outcome = await outcomeOf(clients, MIX[(started++ * 37) % MIX.length]);
        tally[outcome] = (tally[outcome] ?? 0) + 1;
      }
    };
    await Promise.all(Array.from({ length: 64 }, caller));
    await disconnect(clients);
    return tally;
  },
});
