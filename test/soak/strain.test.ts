// Large messages of many shapes, as requests to a server and as replies to a client. SOAK_SEED picks other shapes,
// SOAK_SHAPES says how many, and SOAK_HEAP scales the heap and the SOAP shapes down for a quick look.
import { tmpdir } from 'node:os';
import { expect } from 'chai';
import { seededChoices } from '../interop/support/random-xml.js';
import { listen } from '../support/index.js';
import { post } from './support/messages.js';
import { identity, start } from './support/processes.js';
import { HEAP, MIB, SCALE } from './support/strain/markup.js';
import { REST_SHAPES } from './support/strain/rest-shapes.js';
import { ORDINARY_SOAP, randomSoapShape, soapShape } from './support/strain/soap-shapes.js';
import { WSDL_SHAPES } from './support/strain/wsdl-shapes.js';

const isFull = process.env.SOAK === 'full';
const seed = process.env.SOAK_SEED ?? '1';
const choices = seededChoices(seed);
const count = Number(process.env.SOAK_SHAPES ?? (isFull ? 200 : 8));
const some = (shapes, inShort) => (isFull ? shapes : shapes.slice(0, inShort));
const picked = (shapes, inShort) =>
  isFull ? shapes : Array.from({ length: inShort }, () => choices.pick(shapes));

const limits = {
  bodySize: 64 * MIB * SCALE,
  totalBodySize: 80 * MIB * SCALE,
  xmlElements: 3_000_000 * SCALE,
};
const stops = [];
// A test's own folder would go before the processes do.
const settings = { heap: HEAP, folder: tmpdir(), identity, limits, onEnd: (stop) => stops.push(stop) };

/** What only a defect throws, where a refusal was due. */
const DEFECT = /^(Range|Type|Reference)?Error |Maximum call stack|Invalid (string|array) length/;

/** A second, or more on a slow processor: three times what `JSON.parse` takes at best for 400,000 rows. */
function longestAllowed() {
  const row = (_, id) => ({ id, name: `Article number ${id}`, price: `${id}.25` });
  const rows = JSON.stringify(Array.from({ length: 400_000 }, row));
  const times = Array.from({ length: 3 }, () => {
    const before = process.cpuUsage();
    JSON.parse(rows);
    return process.cpuUsage(before).user / 1000;
  });
  return Math.max(1000, Math.round(3 * Math.min(...times)));
}

let allowedTurn;
/** The processes serve one test after another, until one fails. */
let running;

async function startBoth() {
  const [server, client] = await Promise.all([
    start('strain/server', settings),
    start('strain/client', settings),
  ]);
  allowedTurn ??= longestAllowed();
  await Promise.all([server.ask('longestTurn'), client.ask('longestTurn')]);
  return { server, client };
}

async function stopBoth() {
  running = undefined;
  await Promise.all(stops.splice(0).map((stop) => stop()));
}

async function strainServer(server, { endpoint, headers, mustPass }, body) {
  // A server that has died says why when it is next asked.
  const reply = await post({ ...server, path: `/${endpoint}` }, body, headers).catch(async (error) => {
    await server.ask('reported');
    throw error;
  });
  const outcome = reply.status < 300 ? 'taken' : `${reply.status} ${reply.text.slice(0, 600)}`;
  if (mustPass) expect(outcome, "the server's answer").to.equal('taken');
  if (outcome !== 'taken') {
    expect(reply.bytes.length, 'the size of the fault').to.be.below(1.1 * body.length + 10_000);
  }
  return { outcome, reply };
}

async function strainClient(client, shape, body, type = shape.headers?.['Content-Type'] ?? 'text/xml') {
  const url = await listen((request, response) => {
    request.resume().on('end', () => response.setHeader('Content-Type', type).end(body));
  });
  const outcome = await client.ask('call', {
    url,
    endpoint: shape.client ?? shape.endpoint,
    operation: shape.operation,
  });
  expect(outcome, "the client's outcome").not.to.match(DEFECT);
  if (shape.mustPass && !/^rest\/(?!echo)/.test(shape.endpoint)) {
    expect(outcome, "the client's outcome").to.equal('taken');
  }
  return outcome;
}

/** Gives the outcomes on the server and on the client. */
async function strain({ server, client }, shape, body) {
  if (shape.endpoint === 'wsdl') return ['', await strainClient(client, shape, body)];
  const serving = strainServer(server, shape, body);
  const calling = shape.client
    ? serving.then(({ reply }) => strainClient(client, shape, reply.bytes, reply.headers['content-type']))
    : strainClient(client, shape, body);
  const [{ outcome }, called] = await Promise.all([serving, calling]);
  return [outcome, called];
}

/** Expects both to live and to have given way, and adds the figures to the test's title. */
async function expectUnharmed({ server, client }, test, outcomes) {
  const turns = await Promise.all([server.ask('longestTurn'), client.ask('longestTurn')]);
  const verdicts = outcomes.map(
    (outcome) => /limits\.\w+|^taken|^\w+( [A-Z_]+\b)?/.exec(outcome)?.[0] ?? '-',
  );
  test.title += ` [${verdicts.join(', ')}; turns of ${turns.join(' and ')} ms]`;
  expect(Math.max(...turns), 'the longest turn').to.be.below((allowedTurn * HEAP) / 512);
  expect((await server.ask('reported')).join('\n'), "the server's errors").not.to.match(DEFECT);
}

function itSurvives(shapes) {
  for (const shape of shapes) {
    it(shape.title, async function () {
      const [both, body] = await Promise.all([(running ??= startBoth()), Promise.resolve().then(shape.body)]);
      await expectUnharmed(both, this.test, await strain(both, shape, body));
    });
  }
}

describe(`a server and a client with heaps of ${HEAP} MiB`, () => {
  afterEach(function () {
    return this.currentTest.isFailed() ? stopBoth() : undefined;
  });
  after(stopBoth);

  describe('take ordinary SOAP:', () => itSurvives(some(ORDINARY_SOAP, 3)));

  describe('survive SOAP that is aimed at one feature:', () =>
    itSurvives(
      some(
        [
          soapShape('a long namespace on each element', 'an encrypted wildcard', 'everything', 0.1),
          soapShape('long ids of one length', 'an encoded array', 'encoded', 3),
          soapShape('dotted codes', "a fault's code", 'plain', 3),
          soapShape('a long namespace on each element', 'a reference parameter', 'addressed', 0.3),
          soapShape('addressing headers', 'the Header', 'everything', 0.9),
          soapShape('empty elements', 'a header beside Security', 'open', 0.9),
          soapShape('empty elements', 'an encrypted Body', 'open', 0.45),
          soapShape('empty elements', 'SignedInfo', 'secured', 0.9),
          soapShape('empty elements', "a fault's detail", 'encoded', 0.45),
          soapShape('empty elements', 'objects with defaults', 'plain', 0.45),
          soapShape('empty elements', 'objects with empty arrays', 'plain', 3),
          soapShape('long ids of one length', 'the Security header', 'secured', 3),
          soapShape('distinct declarations', 'a wildcard', 'open', 0.1),
          soapShape('distinct values', 'multi-references', 'encoded', 0.45),
          soapShape('includes', 'parts that are included', 'mtom', 0.3),
          soapShape('prefixed names', 'an element of a wildcard', 'raw', 3),
          soapShape('one long attribute of quotes', 'objects with any attributes', 'plain', 0.3),
          soapShape('one long attribute of entities', 'a wildcard', 'open', 0.3),
          soapShape('one long comment', 'an element of a wildcard', 'raw', 3),
          soapShape('one long instruction', 'UTF-16', 'trees', 3),
          soapShape('wide text between comments', "a fault's reason", 'logged', 3),
          soapShape('katakana', 'Shift_JIS', 'wire', 3),
        ],
        4,
      ),
    ));

  describe(`survive SOAP of the seed ${seed}:`, () =>
    itSurvives(Array.from({ length: count }, () => randomSoapShape(choices))));

  describe('survive REST:', () => itSurvives(picked(REST_SHAPES, 3)));

  describe('survive WSDLs:', () => itSurvives(some(WSDL_SHAPES, 1)));

  for (let round = 1; round <= (isFull ? 10 : 1); round++) {
    it(`survive six shapes at once, round ${round}`, async function () {
      const both = await (running ??= startBoth());
      // Each fits alone, all fit limits.totalBodySize, and their trees would take three times the heap.
      const shapes = ['tree', 'trees', 'raw', 'open', 'everything', 'plain'].map((endpoint) =>
        soapShape(
          choices.pick(['empty elements', 'deep elements', 'an attribute on each element']),
          'a wildcard',
          endpoint,
          0.7,
        ),
      );
      const bodies = shapes.map(({ body }) => body());
      const outcomes = await Promise.all(shapes.map((shape, index) => strain(both, shape, bodies[index])));
      await expectUnharmed(both, this.test, outcomes.flat());
    });
  }
});
