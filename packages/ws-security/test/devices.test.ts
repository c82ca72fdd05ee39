import { createHash } from 'node:crypto';
import { Phase, Principal } from '@phasewire/core';
import { Verified } from '@phasewire/ws-security';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { adding, cert, expectRefusal, loggingIn, onTree, vault } from './vault.js';

/** A vault whose replies carry the request's Security header. `seen` has the client's exchanges. */
async function echoing(options) {
  const seen = [];
  const watch = {
    id: 'watch',
    phase: Phase.SETUP,
    handleMessage: ({ exchange }) => void seen.push(exchange),
  };
  let header;
  const made = await vault({
    ...options,
    clientFeatures: [{ name: 'watch', out: [watch] }],
    changeRequest: onTree((root) => (header = root.child('Header').toString())),
    changeReply: (text) => text.replace(/<\w+:Body/, (body) => header + body),
  });
  return { ...made, seen };
}

describe("a reply that echoes the request's UsernameToken", () => {
  for (const passwordDigest of [false, true]) {
    it(`is read as a deviation, and names nobody, with a ${passwordDigest ? 'digest' : 'text'}`, async () => {
      const { client, wire, seen } = await echoing(loggingIn({ passwordDigest }));
      const { result, deviations } = await client.request('echo', { text: 'hello' });
      expect(wire.reply).to.include('>alice<');
      expect(result).to.eql({ text: 'hello' });
      expect(deviations.map(({ kind, found }) => [kind, found])).to.eql([
        ['skipped', 'the reply has a UsernameToken'],
      ]);
      expect(seen[0].get(Principal)).to.equal(undefined);
      expect(seen[0].get(Verified).username).to.equal(undefined);
    });
  }

  it('does not stand in for a signature', async () => {
    const trusting = { trust: { certificates: [cert('server')] }, require: { timestamp: false } };
    const { client } = await echoing(adding(loggingIn(), { client: trusting }));
    const { code, message } = await failureOf(client.call('echo', {}));
    expect(code).to.equal('SECURITY_FAILED');
    expect(message).to.match(/not signed.*require: \{ signed: false \}/);
  });

  it("is refused with validation: 'strict'", async () => {
    const { client } = await echoing({ ...loggingIn(), validation: 'strict' });
    expect((await failureOf(client.call('echo', {}))).message).to.match(/UsernameToken.*'strict'/);
  });
});

describe('an empty password', () => {
  /** The token that a client sends to a device, which understands the header. */
  async function sent(login) {
    const device = { id: 'device', phase: Phase.PRE_PROTOCOL, understands: ['Security'], handleMessage() {} };
    const { client, wire } = await vault({
      client: loggingIn({ password: '', ...login }).client,
      serverFeatures: [{ name: 'device', in: [device] }],
    });
    await client.call('echo', {});
    return parseXml(wire.request).find('UsernameToken');
  }

  it('is sent as an empty element', async () => {
    expect((await sent()).child('Password').text).to.equal('');
  });

  it('is sent as the digest of the nonce and the time alone', async () => {
    const token = await sent({ passwordDigest: true });
    const hash = createHash('sha1')
      .update(token.child('Nonce').text, 'base64')
      .update(token.child('Created').text);
    expect(token.child('Password').text).to.equal(hash.digest('base64'));
  });

  // A look-up gives an empty string for a variable or a column that was never set.
  for (const passwordDigest of [false, true]) {
    it(`lets nobody into our own server, as a ${passwordDigest ? 'digest' : 'text'}`, () =>
      expectRefusal(
        adding(loggingIn({ password: '', passwordDigest }), { server: { users: () => '' } }),
        /is empty|is not known/,
      ));
  }
});
