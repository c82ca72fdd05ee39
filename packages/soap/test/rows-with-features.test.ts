import { randomBytes } from 'node:crypto';
import { Attachment } from '@phasewire/core';
import { logging } from '@phasewire/logging';
import { mtom } from '@phasewire/mtom';
import { editWireText } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { expect } from 'chai';
import { failureOf, until } from '../../../test/support/index.js';
import { loggingIn, signing } from '../../ws-security/test/vault.js';
import { drain, EMPTY, ledger, ROWS, rowsOf } from './ledger.js';
import { served, wsdl } from './partner-wsdl.js';

const STREAMS = { stream: { report: 'report.row', album: 'photo' } };
const withRows = (row) => ({ report: { title: 't', row } });

describe('rows with mtom()', () => {
  it('carry their parts both ways, to be read in the loop or after it', async () => {
    const features = [mtom()];
    const { client } = await ledger({ server: { ...STREAMS, features }, client: { features } });
    const contents = [10, 2000, 1_500_000, ...Array(300).fill(1100), 1_200_000].map((size) =>
      randomBytes(size),
    );
    const name = 'n'.repeat(300);
    const photos = () =>
      contents
        .map((bytes) => ({ name, content: Attachment.from(bytes, { contentType: 'image/png' }) }))
        .values();
    const call = async () => (await client.call('album', { photo: photos() }, { stream: 'photo' })).photo;
    for (const rows of [call, async () => (await drain(await call())).items]) {
      let count = 0;
      for await (const { content } of await rows()) {
        expect((await content.bytes()).equals(contents[count]), `photo ${count}`).to.equal(true);
        if (count++ > 0) expect(content.contentType).to.equal('image/png');
      }
      expect(count).to.equal(contents.length);
    }
    await client.close();
  });
});

describe('rows with logging()', () => {
  it('show the start of each body, and its size', async () => {
    const events = [];
    const features = [logging({ sink: (event) => events.push(event), payloadSize: 400 })];
    const { client } = await ledger({ server: { ...STREAMS, features }, client: { features } });
    const { report } = await client.call('report', withRows(rowsOf(5000).values()), ROWS);
    expect(await drain(report.row)).to.eql({ items: rowsOf(5000) });
    await until(() => events.length === 4);
    for (const { payload, size, truncated, incomplete } of events) {
      expect([payload.includes('id>0<'), size > 150_000, truncated, incomplete]).to.eql([
        true,
        true,
        true,
        false,
      ]);
    }
  });
});

describe('rows with wsSecurity()', () => {
  const ofServer = () => wsSecurity(signing().server);
  const ofClient = () => wsSecurity(signing().client);

  it('are signed and verified', async () => {
    const { client } = await ledger({
      server: { ...STREAMS, features: [ofServer()] },
      client: { features: [ofClient()] },
    });
    const { report } = await client.call('report', withRows(rowsOf(2000).values()), ROWS);
    expect(await drain(report.row)).to.eql({ items: rowsOf(2000) });
  });

  it('are not given out, not even the first, where the last has been changed', async () => {
    const tamper = () => editWireText({ outbound: (text) => text.replace('>1999<', '>1998<') });
    let calls = 0;
    const report = () => (calls++, withRows(rowsOf(2000).values()));
    const { client } = await ledger({
      report,
      server: { ...STREAMS, features: [ofServer(), tamper()] },
      client: { features: [ofClient()] },
    });
    await failureOf(client.call('report', withRows(rowsOf(2000)), { features: [tamper()] }));
    expect(calls).to.equal(0);
    expect((await failureOf(client.call('report', EMPTY, ROWS))).code).to.equal('SECURITY_FAILED');
  });

  it('still stream out behind a UsernameToken', async () => {
    const { client: login, server: users } = loggingIn();
    const report = ({ report }) => ({ report: { title: String(report.row.length) } });
    const { client } = await ledger({
      report,
      server: { features: [wsSecurity(users)] },
      client: { features: [wsSecurity(login)], limits: { bodySize: 5000 } },
    });
    expect((await client.call('report', withRows(rowsOf(2000).values()))).report.title).to.equal('2000');
  });

  it('are refused by name where they are too many to sign or to verify', async () => {
    const report = () => withRows(rowsOf(2000));
    const { client } = await ledger({
      report,
      server: { features: [ofServer()] },
      client: { features: [ofClient()], limits: { bodySize: 20_000 } },
    });
    expect((await failureOf(client.call('report', withRows(rowsOf(2000).values())))).message).to.match(
      /ws-security.*limits\.bodySize/,
    );
    expect((await failureOf(client.call('report', EMPTY, ROWS))).message).to.match(
      /ws-security.*limits\.bodySize/,
    );
  });
});

describe('rows beside a header part', () => {
  it('pass through a service with the header, and with the value that follows them', async () => {
    const row = '<element name="row" type="xs:int" maxOccurs="unbounded"/>';
    const parts = ['list=t:List', 'count=xs:int', 'token=xs:string'];
    const source = wsdl({
      style: 'rpc',
      use: 'literal',
      schema: `<complexType name="List"><sequence>${row}</sequence></complexType>`,
      operations: {
        pass: {
          input: parts,
          output: parts,
          bind: (body, name) => `${body}<soap:header message="${name}" part="token" use="literal"/>`,
        },
      },
    });
    const { connect } = await served(source, '1.1', { stream: { pass: 'list.row' } });
    const values = { list: { row: [1, 2] }, count: 2, $headers: { token: 'a' } };
    const result = await (await connect()).call('pass', values, { stream: 'list.row' });
    expect([result.$headers, await drain(result.list.row), result.count]).to.eql([
      { token: 'a' },
      { items: [1, 2] },
      2,
    ]);
  });
});

describe('rows in the SOAP encoding', () => {
  const WSDL = wsdl({
    style: 'rpc',
    use: 'encoded',
    schema: `<complexType name="Ints"><complexContent><restriction base="enc:Array">
      <attribute ref="enc:arrayType" wsdl:arrayType="xs:int[]"/></restriction></complexContent></complexType>`,
    operations: { ints: { input: ['value=t:Ints'], output: ['value=t:Ints'] } },
  });

  it('are given and taken as any others are', async () => {
    const { connect, received } = await served(WSDL, '1.1', { stream: { ints: 'value' } });
    const { value } = await (await connect()).call('ints', { value: new Set([1, 2]) }, { stream: 'value' });
    expect([received[0].value, value].some(Array.isArray)).to.equal(false);
    expect(await drain(value)).to.eql({ items: [1, 2] });
  });
});
