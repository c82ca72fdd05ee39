import { createHmac, privateDecrypt } from 'node:crypto';
import { Principal } from '@phasewire/core';
import { inspectSecurity, Verified, wsSecurity } from '@phasewire/ws-security';
import { canonicalize, parseXml, xml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import {
  adding,
  cert,
  endorsing,
  expectEcho,
  expectRefusal,
  fixture,
  identity,
  loggingIn,
  onTree,
  ORDERS,
  sealing,
  sharing,
  signing,
  vault,
} from './vault.js';

const changed = (options, edit) => ({ ...options, changeRequest: onTree(edit) });

describe('a symmetric key', () => {
  for (const order of ORDERS) {
    for (const derivedKeys of [undefined, '1.3', '2005/02']) {
      it(`protects a request and its reply, with ${order} and ${derivedKeys ?? 'no'} derived keys`, async () => {
        const { client, wire } = await vault(sharing({ order, derivedKeys }));
        const { file } = await client.call('echo', { text: 'secret', file: Buffer.alloc(2000, 'secret') });
        expect(await file.text()).to.have.length(2000);
        expect(wire.reply).to.include('#EncryptedKeySHA1').and.not.include('<xenc:EncryptedKey');
        expect(wire.request + wire.reply)
          .to.include('#hmac-sha256')
          .and.not.include('secret');
      });
    }
  }

  it('names no signer and no principal', async () => {
    const { calls } = await expectEcho(sharing());
    expect(calls[0].get(Verified)).to.deep.include({ signer: undefined, signed: ['Timestamp', 'Body'] });
    expect(calls[0].get(Principal)).to.equal(undefined);
  });

  it('never stands in for a trusted signer, nor passes where no signature is required', async () => {
    for (const require of [{}, { signed: false, timestamp: true }]) {
      await expectRefusal(
        { client: sharing().client, server: { ...signing().server, require } },
        /proves no identity/,
      );
    }
    expect(() => wsSecurity({ ...sharing().server, require: {} })).to.throw('trustedSigner: false');
  });

  it('is refused with a shortened HMAC', async () => {
    const shorten = (root) => {
      const value = root.find('SignatureValue');
      value.text = Buffer.from(value.text, 'base64').toString('base64', 0, 16);
    };
    const state = (root) =>
      root
        .find('SignatureMethod')
        .append(xml`<HMACOutputLength xmlns="http://www.w3.org/2000/09/xmldsig#">8</HMACOutputLength>`);
    for (const edit of [shorten, state]) await expectRefusal(changed(sharing(), edit), /shortened HMAC/);
  });

  it('cannot make a server digest the same content again and again', async () => {
    const repeat = (root) => {
      const signedInfo = root.find('SignedInfo');
      signedInfo.append(...Array.from({ length: 20 }, () => signedInfo.child('Reference').clone()));
      const key = privateDecrypt(
        identity('server').key,
        Buffer.from(root.find('CipherValue').text, 'base64'),
      );
      root.find('SignatureValue').text = createHmac('sha256', key)
        .update([...canonicalize(signedInfo)].join(''))
        .digest('base64');
    };
    await expectRefusal(changed(sharing(), repeat), /too much work/);
  });

  it('is refused with a derived key that is short, far off, or derived from itself', async () => {
    for (const [edit, reason] of [
      [(token) => (token.child('Length').text = '4'), /too short/],
      [(token) => (token.child('Offset').text = '999999999'), /within 1024/],
      [
        (token) => token.find('Reference').setAttribute('URI', `#${token.attributes[0].value}`),
        /from a derived key/,
      ],
    ]) {
      await expectRefusal(
        changed(sharing({ derivedKeys: '1.3' }), (root) => edit(root.find('DerivedKeyToken'))),
        reason,
      );
    }
  });

  it("cannot vouch for a password that was copied from someone else's message", async () => {
    const { apply } = loggingIn().client;
    const server = { ...sharing().server, ...loggingIn().server };
    const victims = parseXml((await expectEcho({ client: sharing(apply).client, server })).wire.request).find(
      'Security',
    );
    const list = victims.child('ReferenceList');
    list.child().remove();
    const copied = [victims.child('EncryptedKey'), list, victims.child('EncryptedData')];
    await expectRefusal(
      changed({ client: sharing().client, server }, (root) => root.find('Security').append(...copied)),
      /only one EncryptedKey/,
    );
  });

  it('is refused in a replay, with or without its endorsement', async () => {
    const { post, wire, bus } = await expectEcho(
      adding(endorsing(), { server: { require: { trustedSigner: false } } }),
    );
    await post(wire.request);
    await post(onTree((root) => root.findAll('Signature')[1].remove())(wire.request));
    expect(bus.errors.map(({ message }) => /replay/.test(message))).to.eql([true, true]);
  });

  it("has a client refuse a reply under any key but its request's, and its own request sent back", async () => {
    const { wire: earlier } = await expectEcho(sharing());
    const withKey = adding(sharing(), { client: { identity: identity('server') } });
    let request;
    for (const [changeReply, reason] of [
      [() => earlier.reply, /key of another request/],
      [() => earlier.request, /proves no identity/],
      [() => onTree((root) => root.find('EncryptedKey').remove())(request), /our own request/],
    ]) {
      const { client } = await vault({ ...withKey, changeRequest: (text) => (request = text), changeReply });
      expect((await failureOf(client.call('echo', {}))).message).to.match(reason);
    }
  });

  it('is not needed for keys that are derived only to encrypt', async () => {
    expect((await expectEcho(sealing({ derivedKeys: '1.3' }))).wire.reply).to.match(
      /DerivedKeyToken.*rsa-sha256/,
    );
  });
});

describe('an endorsing signature', () => {
  it('makes its certificate the signer of an HMAC, and is confirmed with it', async () => {
    const sides = adding(endorsing({ signatureConfirmation: true }), {
      client: { require: { signatureConfirmation: true } },
    });
    const { calls, wire } = await expectEcho(sides);
    expect(calls[0].get(Principal)).to.include('CN=client');
    expect(calls[0].get(Verified).endorsers).to.have.length(1);
    expect(parseXml(wire.reply).findAll('SignatureConfirmation')).to.have.length(2);
  });

  it('must be trusted, and cannot be taken off', async () => {
    await expectRefusal(adding(endorsing(), { client: { identity: identity('stranger') } }), /not trusted/);
    await expectRefusal(
      changed(endorsing(), (root) => root.findAll('Signature')[1].remove()),
      /proves no identity/,
    );
  });

  it('may come before the signature that it endorses', () =>
    expectEcho(changed(endorsing(), (root) => root.find('Signature').before(root.findAll('Signature')[1]))));

  it('can be required', () =>
    expectRefusal(adding(signing(), { server: { require: { endorsed: true } } }), /no endorsing signature/));

  it("covers nothing in the name of another certificate's signature", async () => {
    const sides = signing({
      sign: { targets: ['timestamp'], keyReference: 'token' },
      endorse: { targets: ['body'] },
    });
    // The token stands for a second certificate with the same key.
    const client = { ...sides.client, apply: { ...sides.client.apply, token: '<Token/>' } };
    const server = { ...signing().server, checkToken: () => ({ certificate: cert('branch') }) };
    await expectRefusal({ client, server }, /Another signer's endorsement/);
  });
});

describe('a newer kind of message from WSS4J', () => {
  const pem = (name) => fixture(`wss4j/${name}.pem`);
  const open = (text) =>
    inspectSecurity(
      { envelope: parseXml(text), attachments: { list: async () => [] } },
      {
        identity: { key: pem('receiver.key'), cert: pem('receiver.cert') },
        trust: { certificates: [pem('sender.cert')] },
        allowLegacy: ['sha1', 'cbc'],
        ignoreTime: true,
      },
      async (report) => report,
    );
  for (const [name, hasSigner] of Object.entries({
    'symmetric-hmac-sha256': false,
    'derived-sign-encrypt-200502': false,
    'derived-sign-encrypt-200512': false,
    'two-signatures-symmetric-endorsed': true,
    'two-signatures-x509-endorsed': true,
    'inclusive-c14n-references': true,
    'rsa-pss': true,
  })) {
    it(`is read, and refused with another time: ${name}`, async () => {
      const text = fixture(`wss4j/${name}.bin`).toString();
      const { signed, signer } = await open(text);
      expect([signed.slice(0, 2), signer !== undefined]).to.eql([['Timestamp', 'Body'], hasSigner]);
      expect((await failureOf(open(text.replace('Expires>20', 'Expires>21')))).message).to.include(
        'digest of Timestamp',
      );
    });
  }
});
