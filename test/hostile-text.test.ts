// Puts hostile text into each place of a request and a reply, and looks at errors, faults and the log.
import { Bus, Fault, PhasewireError } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { createRestClient, publishRest } from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract, loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, listen, rawRequest } from './support/index.js';
import { printedFor, watchStandardError } from './support/printed.js';

const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u;
const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
const SOAP_TYPE = 'application/soap+xml';
const PIECES = [
  '\nFORGED',
  '\r\n',
  '\t',
  '\u007f',
  '\u0085',
  '\u009b2J',
  '\u2028',
  '\u2029',
  '\u202e',
  '>',
  '"',
  '😀',
];

const fields = { count: xs.int, file: xs.base64Binary };
const contract = defineContract({
  name: 'S',
  namespace: 'urn:s',
  soapVersions: ['1.2'],
  operations: { ping: { input: fields, output: fields } },
});

/** Hostile text in the forms that the places of a message can carry. U+061C turns text, and is a letter to XML. */
function hostileTexts() {
  let seed = 13;
  const piece = () => PIECES[(seed = (seed * 48271) % 0x7fffffff) % PIECES.length];
  return [0, 300, 100_000].map((length) => {
    const text = `x${PIECES.join('')}${Array.from({ length: length / 10 }, piece).join('')}${'u'.repeat(length)}`;
    return {
      text,
      xml: text.replace(/[^\w]/gu, (character) => `&#${character.codePointAt(0)};`),
      name: `x\u061c${'u'.repeat(length)}`,
      header: `x\t\u0085\u009b${'u'.repeat(Math.min(length, 5000))}`,
      url: encodeURIComponent(text.toWellFormed())
        .slice(0, 5000)
        .replace(/(%\w?\w?)+$/, ''),
    };
  });
}

const envelope = (body, header = '') =>
  `<s:Envelope xmlns:s="${SOAP_12}" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${header}<s:Body>${body}</s:Body></s:Envelope>`;
const multipart = (headers, content, parameters = '') => ({
  type: `multipart/related; boundary=b${parameters}`,
  body: `--b\r\n${headers}\r\n\r\n${content}\r\n--b--\r\n`,
});

function soapMessages({ text, xml, name, header, url }, root) {
  const payload = (content) => envelope(`<${root} xmlns="urn:s">${content}</${root}>`);
  const file = (content) => payload(`<count>1</count><file>${content}</file>`);
  const include = (href) => file(`<Include xmlns="http://www.w3.org/2004/08/xop/include" href="${href}"/>`);
  const mandatory = Array.from({ length: 30 }, (_, index) => `<h:a${index} s:mustUnderstand="1"/>`).join('');
  const rootPart = `Content-Type: ${SOAP_TYPE}`;
  return {
    'the root': { body: `<${name} xmlns="${xml}"/>` },
    "the envelope's namespace": { body: `<Envelope xmlns="${xml}"/>` },
    "the Body's place": { body: envelope('', `<${name} xmlns="${xml}"/>`) },
    'the payload': { body: envelope(`<${name} xmlns="${xml}"/>`) },
    "the payload's namespace": { body: envelope(`<${root} xmlns="${xml}"/>`) },
    'mandatory headers': { body: envelope('', `<s:Header xmlns:h="${xml}">${mandatory}</s:Header>`) },
    'an element': { body: payload(`<${name} xmlns="${xml}"/>`) },
    "an element's namespace": { body: payload(`<count xmlns="${xml}">1</count>`) },
    'an attribute': { body: payload(`<count ${name}="1">x</count>`) },
    'a prefix': { body: payload(`<${name}:count/>`) },
    'an end tag': { body: payload(`<count></${name}>`) },
    'an entity': { body: payload(`&${name};`) },
    'a type': { body: payload(`<count xmlns:t="${xml}" i:type="t:${name}">x</count>`) },
    'a value': { body: payload(`<count>${xml}</count>`) },
    'binary content': { body: file(`<${name} xmlns="${xml}"/>`) },
    'the whole body': { body: text },
    'the media type': { type: `a/${header}`, body: 'x' },
    'the charset': { type: `${SOAP_TYPE}; charset="${header}"`, body: payload('') },
    'the coding': { headers: { 'content-encoding': header }, body: payload('') },
    'a reference to a part': multipart(rootPart, include(xml)),
    'a content id': multipart(rootPart, include(`cid:${url}`)),
    'the start': multipart(rootPart, payload(''), `; start="${header}"`),
    'a MIME header': multipart(header, payload('')),
    "a part's type": multipart(`Content-Type: a/${header}`, 'x'),
    'a transfer encoding': multipart(`${rootPart}\r\nContent-Transfer-Encoding: ${header}`, 'x'),
    'an included element': multipart(rootPart, file(`<${name} xmlns="${xml}"/>`)),
  };
}

function restMessages({ text, xml, name, header, url }) {
  const part = `Content-Disposition: form-data; name="a"\r\nContent-Type: a/${header}`;
  return {
    'the path': { path: `/${url}` },
    'a query value': { path: `/count?count=${url}` },
    'broken JSON': { type: 'application/json', body: text },
    'a JSON key': { type: 'application/json', body: JSON.stringify({ [text]: 1 }) },
    'a form name': { type: 'application/x-www-form-urlencoded', body: `${url}%ff=1` },
    XML: { type: 'application/xml', body: `<${name}:a xmlns="${xml}"/>` },
    'the charset': { type: `application/json; charset="${header}"`, body: '{}' },
    "a part's type": { ...multipart(part, 'x'), type: 'multipart/form-data; boundary=b', path: '/part' },
  };
}

/** A validator that repeats the keys that it is given, as zod does. */
const schema = {
  '~standard': {
    version: 1,
    vendor: 'test',
    validate(value) {
      const [key = ''] = Object.keys(value);
      return { issues: Array(30).fill({ path: [key], message: `Unknown key ${key}` }) };
    },
  },
};

function expectHarmless(message, place) {
  expect(message.length, place).to.be.at.most(2000);
  expect(message, place).not.to.match(UNSAFE);
}

/** A server that notes each fault that it sends. */
async function serve(publish) {
  const faults = [];
  const note = {
    id: 'note',
    phase: 'setup',
    handleMessage: ({ exchange }) => void faults.push(exchange.fault),
  };
  const bus = new Bus({ outFault: [note] });
  publish(bus);
  return { url: `${await listen(createHandler(bus))}/service`, faults };
}

async function expectRefusals({ url, faults }, messagesOf, largest) {
  const printed = watchStandardError();
  for (const hostile of hostileTexts()) {
    for (const [place, message] of Object.entries(messagesOf(hostile))) {
      const { path = '/', type = SOAP_TYPE, headers, body = '' } = message;
      const reply = await rawRequest(url + path, {
        headers: { 'content-type': type, ...headers },
        body: Buffer.from(body),
      });
      expect(faults, place).to.have.length(1);
      expectHarmless(faults.pop().message, place);
      expect(reply.bytes.length, place).to.be.below(largest);
      expect(reply.text, place).not.to.match(UNSAFE);
    }
  }
  expect(printed).to.eql([]);
}

/** A partner that answers with whatever is put into its `reply`. */
async function partner() {
  const state = { reply: {}, url: '' };
  state.url = await listen((request, response) => {
    const { status = 200, type = SOAP_TYPE, headers, body = '' } = state.reply;
    request
      .resume()
      .on('end', () =>
        response.writeHead(status, { 'content-type': type, ...headers }).end(Buffer.from(body)),
      );
  });
  return state;
}

describe("a peer's text stays on one line, and short,", () => {
  it('in the faults of a SOAP service', async () => {
    const server = await serve((bus) =>
      publishSoap(bus, contract, { ping: (input) => input }, { path: '/service', features: [mtom()] }),
    );
    await expectRefusals(server, (hostile) => soapMessages(hostile, 'ping'), 5000);
  });

  it('in the problems of a REST service', async () => {
    const route = (path, parameter) => ({
      method: 'POST',
      path,
      parameters: [parameter],
      handle: () => 'done',
    });
    const server = await serve((bus) =>
      publishRest(bus, '/service', [
        route('/', { source: 'body', schema }),
        route('/count', { source: 'query', name: 'count', type: Number }),
        route('/part', { source: 'part', name: 'a', mediaType: 'text/plain' }),
      ]),
    );
    await expectRefusals(server, restMessages, 8000);
  });

  it('in the errors of a SOAP client', async () => {
    const server = await partner();
    const client = await createSoapClient(contract, { address: server.url, features: [mtom()] });
    for (const hostile of hostileTexts()) {
      for (const [place, reply] of Object.entries(soapMessages(hostile, 'pingResponse'))) {
        server.reply = reply;
        const error = await failureOf(client.call('ping', { count: 1, file: Buffer.from('a') }));
        expect(error, place).to.be.instanceOf(PhasewireError);
        expectHarmless(error.message, place);
      }
    }
  });

  it('in the errors of a REST client', async () => {
    const server = await partner();
    const client = createRestClient(server.url);
    for (const hostile of hostileTexts()) {
      const page = { status: 502, type: `a/${hostile.header}`, body: hostile.text };
      for (const [place, reply] of Object.entries({ ...restMessages(hostile), page })) {
        if (reply.path) continue;
        server.reply = reply;
        expectHarmless((await failureOf(client.request('GET', '/', { schema }))).message, place);
      }
    }
  });

  it("in a WSDL's errors and warnings", async () => {
    const server = await partner();
    for (const { xml, name } of hostileTexts()) {
      server.reply = { body: `<${name} xmlns="${xml}"/>` };
      expectHarmless((await failureOf(loadWsdl(server.url))).message, 'the root');
      const twice = `<message name="${name}"/>`.repeat(2);
      server.reply = {
        body: `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="${xml}">${twice}</definitions>`,
      };
      const { warnings } = await loadWsdl(server.url);
      expect(warnings).not.to.eql([]);
      for (const warning of warnings) expectHarmless(warning, 'a warning');
    }
  });

  it("in the log, while a received fault keeps the partner's exact reason", async () => {
    const server = await partner();
    const client = await createSoapClient(contract, { address: server.url });
    for (const { text, xml } of hostileTexts()) {
      const content = `<s:Code><s:Value>${xml}</s:Value></s:Code><s:Reason><s:Text>${xml}</s:Text></s:Reason>`;
      server.reply = { status: 500, body: envelope(`<s:Fault>${content}</s:Fault>`) };
      const fault = await failureOf(client.call('ping', { count: 1, file: Buffer.from('a') }));
      expect(fault).to.be.instanceOf(Fault).and.include({ message: text });
      expectHarmless(await printedFor(fault), 'the log');
    }
  });
});
