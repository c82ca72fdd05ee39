import { Attachment, Fault } from '@phasewire/core';
import { addressing, editEnvelope, editEnvelopeText } from '@phasewire/soap';
import { xml, XmlElement } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import {
  copyOfCiphertext,
  includeOf,
  moveTextToPart,
  ownCiphertext,
  replyToWith,
  setHeader,
  tampering,
  WSA,
  wsaHeader,
} from './tamper.js';
import {
  adding,
  cert,
  encrypting,
  expectEcho,
  expectRefusal,
  onTree,
  sealing,
  signing,
  vault,
  VERSIONS,
} from './vault.js';

const TICKET = '{urn:gate}Ticket';
const ticket = () => ({ soapHeaders: [xml`<g:Ticket xmlns:g="urn:gate">row 7</g:Ticket>`] });
const notes = () => ({
  attachments: ['first', 'second'].map((id) => Attachment.from(Buffer.from(id), { id })),
});
const addressed = { clientFeatures: [addressing()], serverFeatures: [addressing()] };

describe('what a signature covers', () => {
  it('cannot lose a part to an encrypted header that includes it', () => {
    const changeRequest = tampering((message) => {
      const junk = new XmlElement('junk', {}, [includeOf('second')]);
      message.root.child('Header').append(ownCiphertext(message, junk, cert('server')));
    });
    return expectRefusal(
      { ...signing(), changeRequest },
      /"second" and the element that includes it/,
      {},
      notes(),
    );
  });

  it('keeps the order of its parts', async () => {
    const echo = async (_input, { request }) => ({
      text: (await request.attachments.list()).map(({ id }) => id).join(),
    });
    const { client } = await vault({
      ...signing(),
      echo,
      changeRequest: tampering(({ parts }) => parts.reverse()),
    });
    expect(await client.call('echo', {}, notes())).to.eql({ text: 'first,second' });
  });

  it('cannot be garbled by a CBC decryption that is added', async () => {
    const allowLegacy = ['cbc'];
    const lending = await vault(
      encrypting({ cipher: 'aes-128-cbc', targets: ['attachments'] }, { allowLegacy }),
    );
    await failureOf(lending.client.call('echo', {}, notes()));
    let added;
    tampering(({ root }) => (added = root.find('Security').children()))(lending.wire.request);
    const changeRequest = tampering(({ root }) => root.find('Security').append(...added));
    await expectRefusal(
      { ...adding(signing(), { server: { allowLegacy } }), changeRequest },
      /CBC decryption that is not signed/,
      {},
      notes(),
    );
  });

  it('takes in the key of CBC ciphertext that we sign', async () => {
    const allowLegacy = ['cbc'];
    const sides = sealing({ order: 'encrypt-then-sign', encrypt: { cipher: 'aes-128-cbc' } });
    const options = adding(sides, {
      client: { allowLegacy },
      server: { allowLegacy, require: { encrypted: false } },
    });
    await expectEcho(options, notes());
    const changeRequest = tampering(
      ({ root }) => (root.find('EncryptedKey').find('CipherValue').text = 'AAAA'),
    );
    await expectRefusal({ ...options, changeRequest }, /digest of EncryptedKey/, {}, notes());
  });

  const swapped = (name) => tampering((message) => moveTextToPart(message, message.root.find(name)));

  it('reads as its text in a tree, after it was swapped for an xop:Include', async () => {
    const read = [];
    const reading = () =>
      editEnvelope({ inbound: ({ body }) => read.push(body.find('text').text, body.clone().text) });
    const serverFeatures = [reading(), editEnvelopeText({ inbound: (text) => text }), reading()];
    const { client } = await vault({ ...signing(), serverFeatures, changeRequest: swapped('text') });
    expect((await failureOf(client.call('echo', { text: '1000' }))).message).to.include('expected text');
    expect(read).to.eql(['1000', '1000', '1000', '1000']);
  });

  it('reads as its text in an anyType, after the same swap', async () => {
    const { client } = await vault({
      ...signing(),
      changeRequest: swapped('extra'),
      changeReply: swapped('extra'),
    });
    expect(await client.call('echo', { extra: { $any: ['1000'] } })).to.eql({ extra: { $any: ['1000'] } });
  });

  it('never reads as empty where the part of that swap is not in memory', async () => {
    const { client, calls } = await vault({
      ...signing(),
      limits: { spoolThreshold: 100 },
      changeRequest: swapped('extra'),
    });
    const fault = await failureOf(client.call('echo', { extra: { $any: ['1000'.repeat(5000)] } }));
    expect(fault.message).to.include('limits.spoolThreshold');
    expect(calls).to.eql([]);
  });

  const lax = adding(signing({ sign: { targets: ['timestamp', 'body', TICKET] } }), {
    server: { require: { timestamp: false } },
  });
  for (const name of ['Timestamp', 'Ticket']) {
    for (const [where, move] of Object.entries({
      'another header': (root, element) =>
        root.child('Header').append(new XmlElement('{urn:other}Wrapper', {}, [element])),
      'the signature': (root, element) => root.find('Signature').append(element),
      "another actor's Security header": (root, element) =>
        root
          .child('Header')
          .append(
            new XmlElement(root.find('Security'), { [`{${root.namespace}}actor`]: 'urn:other' }, [element]),
          ),
    })) {
      it(`is refused with its ${name} moved into ${where}, though it is not required`, () =>
        expectRefusal(
          { ...lax, changeRequest: onTree((root) => move(root, root.find(name))) },
          /has been moved/,
          {},
          ticket(),
        ));
    }
  }

  it('is refused with its Timestamp moved up among the headers', () =>
    expectRefusal(
      { ...lax, changeRequest: onTree((root) => root.child('Header').append(root.find('Timestamp'))) },
      /Timestamp has been moved/,
    ));

  it('is refused as ciphertext that is no longer listed', () => {
    const sides = sealing({
      order: 'encrypt-then-sign',
      sign: { targets: ['timestamp', 'body', TICKET] },
      encrypt: { targets: [TICKET] },
    });
    const changeRequest = onTree((root) => root.find('DataReference').remove());
    return expectRefusal({ ...sides, changeRequest }, /has not been decrypted/, {}, ticket());
  });
});

describe('what was encrypted', () => {
  const secret = { text: 'confidential' };
  const bodyCopy = (message) => copyOfCiphertext(message, message.root.child('Body').child());

  for (const [where, header] of Object.entries({
    MessageID: (data) => wsaHeader('MessageID', data),
    ReplyTo: replyToWith,
  })) {
    it(`is not decrypted inside ${where}`, () => {
      const changeRequest = tampering((message) => setHeader(message, where, header(bodyCopy(message))));
      return expectRefusal({ ...encrypting(), ...addressed, changeRequest }, /which is not signed/, secret);
    });

    it(`is not decrypted inside a ${where} that a stranger has encrypted`, () => {
      const changeRequest = tampering((message) =>
        setHeader(message, where, ownCiphertext(message, header(bodyCopy(message)), cert('server'), 'start')),
      );
      return expectRefusal({ ...encrypting(), ...addressed, changeRequest }, /which is not signed/, secret);
    });
  }

  it("is not included, as a decrypted part, in a stranger's encrypted header", () => {
    const changeRequest = tampering((message) =>
      setHeader(
        message,
        'MessageID',
        ownCiphertext(message, wsaHeader('MessageID', includeOf('first')), cert('server')),
      ),
    );
    return expectRefusal(
      { ...encrypting(), ...addressed, changeRequest },
      /several encrypted keys/,
      secret,
      notes(),
    );
  });

  it('is not taken for a Body if it is a token', () => {
    const sides = encrypting({ targets: ['usernameToken'] });
    const client = {
      apply: { ...sides.client.apply, usernameToken: { username: 'alice', password: 'open sesame' } },
    };
    const changeRequest = tampering((message) =>
      message.root.child('Body').replaceChildren(message.root.find('EncryptedData')),
    );
    return expectRefusal(
      { ...adding(sides, { client, server: { users: () => 'open sesame' } }), changeRequest },
      /outside the Security header/,
    );
  });

  const callOptions = () => ({
    soapHeaders: [wsaHeader('MessageID', 'urn:confidential:1'), replyToWith('confidential parameter')],
  });
  const targets = ['body', `{${WSA}}MessageID`, `{${WSA}}ReplyTo`];
  for (const [what, server] of Object.entries({
    'encrypts its Body': sealing().server,
    'only signs': signing().server,
  })) {
    it(`comes back encrypted in the addressing headers of a server that ${what}`, async () => {
      const client = { ...sealing({ encrypt: { targets } }).client, require: { encrypted: false } };
      const made = await vault({ client, server, ...addressed });
      const { soapHeaders } = await made.client.request('echo', {}, callOptions());
      expect(soapHeaders.map(({ text }) => text)).to.include.members([
        'urn:confidential:1',
        'confidential parameter',
      ]);
      expect(made.wire.reply).not.to.include('confidential');
    });
  }

  it('is left out of the addressing headers of a reply that nobody could decrypt', async () => {
    const { client, wire } = await vault({ ...encrypting({ targets }), ...addressed });
    await client.call('echo', {}, callOptions());
    expect(wire.reply).to.include('Action').and.not.include('confidential');
  });

  for (const soapVersion of VERSIONS) {
    for (const [what, outbound] of Object.entries({
      'a value': ({ body }) => body.child().append(xml`<count xmlns="urn:vault">confidential</count>`),
      'an operation': ({ body }) => body.replaceChildren(xml`<confidential/>`),
      'a header': (envelope) =>
        envelope.addHeader(xml`<confidential xmlns="urn:gate"/>`, { mustUnderstand: true }),
    })) {
      it(`is not quoted in the plain SOAP ${soapVersion} fault that refuses ${what}`, async () => {
        const sides = encrypting({ targets: ['body', '{urn:gate}confidential'] });
        const { client, wire, bus } = await vault({
          ...sides,
          soapVersion,
          clientFeatures: [editEnvelope({ outbound })],
        });
        expect((await failureOf(client.call('echo', {}))).code).to.equal(
          what === 'a header' ? 'MustUnderstand' : 'Client',
        );
        expect(wire.reply).not.to.include('confidential');
        expect(bus.errors[0].message).to.include('confidential');
      });
    }
  }

  it('is quoted in a fault that is encrypted too', async () => {
    const outbound = ({ body }) => body.replaceChildren(xml`<confidential/>`);
    const { client } = await vault({ ...sealing(), clientFeatures: [editEnvelope({ outbound })] });
    expect((await failureOf(client.call('echo', {}))).message).to.include('confidential');
  });

  it("leaves the application's own faults as they are", async () => {
    const echo = () => Promise.reject(new Fault('No such account', { code: 'Client' }));
    const { client } = await vault({ ...encrypting(), echo });
    expect((await failureOf(client.call('echo', {}))).message).to.equal('No such account');
  });
});
