import { memoryTransport } from '@phasewire/core';
import { workingMemoryInUse } from '@phasewire/core/internal';
import { createHandler } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import {
  createRawSoapClient,
  createSoapClient,
  editEnvelope,
  editEnvelopeText,
  editWireText,
  publishSoap,
} from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { failureOf, listen, quietBus, rawRequest, until } from '../../../test/support/index.js';

const values = {
  item: xs.many(xs.string),
  note: xs.optional(
    xs.complex({ long: xs.attribute(xs.string), short: xs.attribute(xs.string), text: xs.string }),
  ),
};
const List = defineContract({
  name: 'List',
  namespace: 'urn:l',
  operations: { echo: { input: values, output: values } },
});
const envelope = (body, header = '') =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Header>${header}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
const request = (content, header?) => envelope(`<echo xmlns="urn:l">${content}</echo>`, header);
const DENSE = '<item/>'.repeat(50_000);

async function serve(options) {
  const bus = quietBus();
  publishSoap(bus, List, { echo: (input) => input }, { path: '/', ...options });
  const url = await listen(createHandler(bus));
  return {
    post: (body) => rawRequest(url, { body, headers: { 'Content-Type': 'text/xml' } }),
    client: await createSoapClient(List, { address: 'http://localhost/', transport: memoryTransport(bus) }),
  };
}

describe('a large message under editEnvelope()', () => {
  const limits = { workingMemory: 4_000_000 };

  it('is edited as a small one is', async () => {
    const rename = (text) => (edited) => void (edited.body.find('item').text += text);
    const { client } = await serve({
      features: [editEnvelope({ inbound: rename('in'), outbound: rename('out') })],
    });
    const { item } = await client.call('echo', { item: Array(30_000).fill('a') });
    expect([item.length, item[0], item[1]]).to.eql([30_000, 'ainout', 'a']);
  });

  it('needs no room for a tree if only its headers are asked for', async () => {
    const look = ({ headers }) => void headers;
    const { post } = await serve({ limits, features: [editEnvelope({ inbound: look, outbound: look })] });
    for (let round = 0; round < 2; round++) expect((await post(request(DENSE))).status).to.equal(200);
    await until(() => workingMemoryInUse() === 0);
  });

  it('is refused by name if its Body is asked for, and there is no room', async () => {
    const { post } = await serve({ limits, features: [editEnvelope({ inbound: ({ body }) => void body })] });
    const { status, text } = await post(request(DENSE));
    expect(status).to.equal(413);
    expect(text).to.include('limits.workingMemory');
  });
});

describe('a large message as text', () => {
  const words = 'a€😀\ufeff'.repeat(50_000);

  it('comes through editEnvelopeText() whole', async () => {
    const edit = (text) => text.replace('a€', 'b€');
    const { client } = await serve({ features: [editEnvelopeText({ inbound: edit, outbound: edit })] });
    const { item } = await client.call('echo', { item: [words] });
    expect(item[0] === edit(edit(words))).to.equal(true);
  });

  it('leaves editWireText() in UTF-16 with one byte-order mark', async () => {
    const { post } = await serve({
      features: [editWireText({ outbound: (text) => text.replace('UTF-8', 'UTF-16') })],
    });
    const { bytes } = await post(request(`<item>${words}</item>`));
    expect(iconv.decode(bytes, 'utf-16').includes(`>${words}<`)).to.equal(true);
  });
});

describe('a long attribute', () => {
  it('is written before the attributes and the content that follow it', async () => {
    const note = { long: '"😀\n'.repeat(20_000), short: 's', text: 't' };
    const { client } = await serve({});
    expect(await client.call('echo', { item: [], note })).to.eql({ item: [], note });
    const error = await failureOf(
      client.call('echo', { item: [], note: { ...note, long: `${note.long}\0` } }),
    );
    expect(error.message).to.match(/note\.long.*U\+0000 \(at index 80000\)/);
  });
});

describe('limits.soapHeaders', () => {
  it('bounds the elements of a Header, and not what stands between them', async () => {
    const { post } = await serve({ limits: { soapHeaders: 2 } });
    expect((await post(request('', ' <a><b/></a> <a/> '))).status).to.equal(200);
    expect((await post(request('', '<a/><a/><a/>'))).text).to.include('limits.soapHeaders');
  });
});

describe('a fault that a client receives', () => {
  const failure = async (content) => {
    const url = await listen((_request, response) => response.end(envelope(`<s:Fault>${content}</s:Fault>`)));
    return failureOf(createRawSoapClient(url).dispatch('<a/>'));
  };

  it('keeps a long reason whole', async () => {
    const { message } = await failure(`<faultstring>${'ab<!---->'.repeat(30_000)}</faultstring>`);
    expect(message === 'ab'.repeat(30_000)).to.equal(true);
  });

  it('keeps its reason if its code is very long, and shows where the code was cut', async () => {
    const code = `s:Client${'.a'.repeat(10_000)}`;
    const fault = await failure(`<faultcode>${code}</faultcode><faultstring>No</faultstring>`);
    expect(fault).to.include({ name: 'Fault', message: 'No', code: `${code.slice(0, 16_384)}…` });
    expect(fault.subcodes).to.eql([]);
  });

  it('is refused if its codes have no end', async () => {
    expect(await failure(`<Code>${'<Value>a</Value>'.repeat(101)}</Code>`)).to.include({
      code: 'INVALID_ENVELOPE',
    });
  });
});
