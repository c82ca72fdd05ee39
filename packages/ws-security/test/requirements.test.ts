import { Fault, Phase } from '@phasewire/core';
import { editEnvelope } from '@phasewire/soap';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { data } from '../../mtom/test/store.js';
import {
  adding,
  cert,
  encrypting,
  expectEcho,
  expectRefusal,
  flipping,
  GENERIC,
  identity,
  onTree,
  ORDERS,
  sealing,
  signing,
  vault,
  VERSIONS,
} from './vault.js';

const throwing = (error) => () => {
  throw error;
};

describe('a server', () => {
  it('refuses a request without a Security header', () =>
    expectRefusal({ server: signing().server }, /no Security header/));

  for (const [soapVersion, role] of [
    ['1.1', 'actor'],
    ['1.2', 'role'],
  ]) {
    const forOther = (element) => element.setAttribute(`{${element.parent.namespace}}${role}`, 'urn:other');
    const second = (root) =>
      root.child('Header').append(root.find('Security').clone().replaceChildren()).children().at(-1);
    const changed = (edit) => ({ ...signing(), soapVersion, changeRequest: onTree(edit) });

    it(`refuses a second Security header in SOAP ${soapVersion}`, () =>
      expectRefusal(changed(second), /more than one Security/));

    it(`neither minds nor counts a Security header for another ${role}`, async () => {
      await expectEcho(changed((root) => forOther(second(root))));
      await expectRefusal(
        changed((root) => forOther(root.find('Security'))),
        /no Security header/,
      );
    });

    it(`signs and encrypts a fault in SOAP ${soapVersion}`, async () => {
      for (const order of ORDERS) {
        const echo = throwing(new Fault('No entry', { code: 'Client', subcodes: ['{urn:vault}Shut'] }));
        const { client, wire } = await vault({ ...sealing({ order }), soapVersion, echo });
        const fault = await failureOf(client.call('echo', {}));
        expect(fault).to.be.instanceOf(Fault).and.include({ message: 'No entry' });
        expect(wire.reply).to.include('SignedInfo').and.not.include('No entry');
      }
    });

    it(`signs the namespace of a fault's code in SOAP ${soapVersion}`, async () => {
      const echo = throwing(
        new Fault('No entry', {
          code: soapVersion === '1.1' ? '{urn:codes}Shut' : 'Client',
          subcodes: ['{urn:codes}Shut'],
        }),
      );
      const { client, wire } = await vault({
        ...signing(),
        soapVersion,
        echo,
        changeReply: (text) => text.replace('urn:codes', 'urn:other'),
      });
      expect(await failureOf(client.call('echo', {}))).to.have.property('code', 'UNVERIFIED_FAULT');
      expect(wire.reply).to.include('urn:other');
    });
  }

  for (const method of ['GET', 'PUT', 'DELETE', 'OPTIONS']) {
    it(`runs no operation for ${method}`, async () => {
      const { post, calls } = await vault(signing());
      const envelope =
        '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><echo xmlns="urn:vault"/></Body></Envelope>';
      expect((await post(envelope, { method, headers: { 'Content-Type': 'text/xml' } })).status).to.equal(
        405,
      );
      expect(calls).to.eql([]);
    });
  }

  it('serves its WSDL to anyone', async () => {
    const { post } = await vault(sealing());
    const { status, text } = await post('', { method: 'GET', url: '/Vault?wsdl' });
    expect([status, parseXml(text).local]).to.eql([200, 'definitions']);
  });

  it('lets no interceptor from USER_PROTOCOL on see what it refuses', async () => {
    const seen = [];
    const serverFeatures = [editEnvelope({ inbound: (envelope) => seen.push(envelope) })];
    await expectRefusal({ ...signing(), serverFeatures, changeRequest: flipping(9) }, /digest/, {
      file: data(5000),
    });
    expect(seen).to.eql([]);
  });

  it('gives one unsigned reply, whichever step failed', async () => {
    const replies = new Set();
    for (const [from, to] of [
      ['hello', 'other'],
      ['rsa-sha256', 'rsa-md5'],
      ['Created>2', 'Created>1'],
      [/wsse:Security/g, 'wsse:Other'],
    ]) {
      const { client, wire } = await vault({ ...signing(), changeRequest: (text) => text.replace(from, to) });
      await failureOf(client.call('echo', { text: 'hello' }));
      replies.add(wire.reply);
    }
    expect(replies.size).to.equal(1);
    expect([...replies][0])
      .to.include(GENERIC)
      .and.not.include('Signature');
  });

  it('verifies a one-way call, and answers it with nothing', async () => {
    const { client, calls, wire } = await vault(sealing());
    await client.call('notify', { file: data(5000) });
    expect([calls.length, wire.reply]).to.eql([1, '']);
    const refusing = await vault({ ...sealing(), changeRequest: flipping(1) });
    expect(await failureOf(refusing.client.call('notify', { file: data(5000) }))).to.have.property(
      'code',
      'UNVERIFIED_FAULT',
    );
    expect(refusing.calls).to.eql([]);
  });

  for (const soapVersion of ['1.1', '1.2']) {
    it(`points to the credentials when a partner refuses a request's security, in SOAP ${soapVersion}`, async () => {
      const { client } = await vault({ ...sealing(), soapVersion, changeRequest: flipping(1) });
      const { message } = await failureOf(client.call('notify', { file: data(5000) }));
      expect(message).to.include('check the password, the certificates').and.not.include('signed: false');
    });
  }

  it('sends neither a reply nor a fault that it cannot encrypt', async () => {
    const options = adding(sealing(), {
      client: { identity: identity('ecdsa') },
      server: { trust: { authorities: [cert('ca')] } },
    });
    for (const echo of [() => ({ text: 'confidential' }), throwing(new Fault('confidential'))]) {
      const { client, wire, bus } = await vault({ ...options, echo });
      await failureOf(client.call('echo', {}));
      expect(wire.reply).not.to.include('confidential');
      expect(bus.errors[0].message).to.include('cannot be protected');
    }
  });

  it('sends no answer that was given as bytes', async () => {
    const handleMessage = ({ exchange }) => exchange.respond({ body: '<confidential/>' });
    const serverFeatures = [
      { name: 'cache', in: [{ id: 'cache', phase: Phase.USER_LOGICAL, handleMessage }] },
    ];
    const { client, wire } = await vault({ ...sealing(), serverFeatures });
    expect(await failureOf(client.call('echo', {}))).to.be.instanceOf(Fault);
    expect(wire.reply).not.to.include('confidential');
  });
});

describe('a client', () => {
  const careless = { ...signing().server, apply: {} };

  it('refuses a reply that is not signed', async () => {
    const { client } = await vault({ ...signing(), server: careless });
    expect(await failureOf(client.call('echo', {}))).to.have.property('code', 'SECURITY_FAILED');
  });

  it('refuses a reply that is not encrypted', async () => {
    const { client } = await vault({ ...sealing(), server: signing().server });
    expect((await failureOf(client.call('echo', {}))).message).to.include('Body is not encrypted');
  });

  it('takes a plain reply when told to', () =>
    expectEcho(adding(signing(), { server: careless, client: { require: { signed: false } } })));

  for (const soapVersion of VERSIONS) {
    it(`reports an unprotected fault as unverified, and not as a Fault, in SOAP ${soapVersion}`, async () => {
      const { client } = await vault({
        ...signing(),
        soapVersion,
        server: careless,
        echo: throwing(new Fault('Shut')),
      });
      const error = await failureOf(client.call('echo', {}));
      expect(error).to.include({ code: 'UNVERIFIED_FAULT' }).and.not.be.instanceOf(Fault);
      expect(error.message).to.include('"Shut"');
    });
  }

  it('takes no empty reply for a result', async () => {
    const { client } = await vault({ ...signing(), changeReply: () => '' });
    expect(await failureOf(client.call('echo', {}))).to.have.property('code', 'NOT_SOAP');
  });

  for (const [what, options, reason] of [
    ['for an expired certificate', encrypting({ recipient: cert('expired') }), /valid only from/],
    [
      'with a signature over nothing',
      signing({ sign: { targets: ['{urn:gate}Absent'] } }),
      /nothing that apply.sign.targets/,
    ],
  ]) {
    it(`sends nothing ${what}`, async () => {
      const { client, wire } = await vault(options);
      expect((await failureOf(client.call('echo', {}))).message).to.match(reason);
      expect(wire).to.eql({});
    });
  }
});
