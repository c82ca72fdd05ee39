import { createHash } from 'node:crypto';
import { Fault, Principal } from '@phasewire/core';
import { Verified } from '@phasewire/ws-security';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import {
  adding,
  expectEcho,
  expectRefusal,
  loggingIn,
  onTree,
  ORDERS,
  sealing,
  setClock,
  signing,
  vault,
} from './vault.js';

const changed = (options, edit) => ({ ...options, changeRequest: onTree(edit) });

describe('a UsernameToken', () => {
  for (const digest of [false, true]) {
    const kind = digest ? 'digest' : 'text';

    it(`names the principal, with a ${kind} password`, async () => {
      const { calls, wire } = await expectEcho(loggingIn({ passwordDigest: digest }));
      expect(calls[0].get(Principal)).to.equal('alice');
      expect(calls[0].get(Verified).username).to.equal('alice');
      expect(wire.request.includes('open sesame')).to.equal(!digest);
    });

    it(`is refused with a wrong ${kind} password`, () =>
      expectRefusal(loggingIn({ passwordDigest: digest, password: 'guess' }), /is wrong/));

    it(`is refused for an unknown user with a ${kind} password`, () =>
      expectRefusal(loggingIn({ passwordDigest: digest, username: 'bob' }), /not known/));
  }

  it("has a digest over the nonce's raw bytes, the time and the password", async () => {
    const sent = parseXml((await expectEcho(loggingIn({ passwordDigest: true }))).wire.request);
    const hash = createHash('sha1')
      .update(sent.find('Nonce').text, 'base64')
      .update(`${sent.find('Created').text}open sesame`);
    expect(sent.find('Password').text).to.equal(hash.digest('base64'));
  });

  it('is refused without a password', () =>
    expectRefusal(
      changed(loggingIn(), (root) => root.find('Password').remove()),
      /no wsse:Password/,
    ));

  it('is refused with an empty password, even where the look-up would take it', () =>
    expectRefusal(
      changed(
        adding(loggingIn(), { server: { users: () => () => true } }),
        (root) => (root.find('Password').text = ''),
      ),
      /is empty/,
    ));

  for (const name of ['Nonce', 'Created']) {
    it(`is refused with a digest and no ${name}`, () =>
      expectRefusal(
        changed(loggingIn({ passwordDigest: true }), (root) => root.find(name).remove()),
        /has no/,
      ));
  }

  it('is refused twice in a message', () =>
    expectRefusal(
      {
        ...loggingIn(),
        changeRequest: (text) =>
          text.replace(
            /<wsse:UsernameToken.*UsernameToken>/,
            (token) => token + token.replace('Id="', 'Id="x'),
          ),
      },
      /more than one UsernameToken/,
    ));

  it('is required where there are users', () =>
    expectRefusal({ ...loggingIn(), client: { apply: { timestamp: true } } }, /no UsernameToken/));

  it('is refused where the look-up gives true in place of a password', () =>
    expectRefusal(adding(loggingIn(), { server: { users: () => true } }), /must give a password/));

  it('can be checked by a function, which must give true', async () => {
    const checking = (test) => adding(loggingIn(), { server: { users: () => test } });
    await expectEcho(checking(async (password) => password === 'open sesame'));
    await expectRefusal(
      checking(() => 'yes'),
      /is wrong/,
    );
  });

  it('can be made for each call', async () => {
    const usernameToken = async ({ operation }) => ({ username: operation.name, password: 'p' });
    const { calls } = await expectEcho({
      client: { apply: { usernameToken } },
      server: { users: () => 'p' },
    });
    expect(calls[0].get(Principal)).to.equal('echo');
  });

  it('is signed and hidden by default where messages are', async () => {
    const { client, server } = loggingIn();
    for (const order of ORDERS) {
      const { wire, calls } = await expectEcho({
        client: sealing({ ...client.apply, order }).client,
        server: { ...sealing().server, ...server },
      });
      expect(wire.request).not.to.match(/alice|open sesame/);
      expect(calls[0].get(Verified).signed).to.include('UsernameToken');
    }
  });
});

describe('a timestamp', () => {
  const NOON = Date.parse('2030-01-01T12:00:00Z');
  const stamped = { client: { apply: { timestamp: true } }, server: { require: { timestamp: true } } };
  const saying = (created, expires = '2030-01-01T13:00:00Z') =>
    changed(stamped, (root) => {
      root.find('Created').text = created;
      root.find('Expires').text = expires;
    });
  beforeEach(() => setClock(NOON));

  it('lasts five minutes, or as long as it is told', async () => {
    expect((await expectEcho(stamped)).wire.request).to.include('Expires>2030-01-01T12:05:00.000Z');
    const { wire } = await expectEcho({ ...stamped, client: { apply: { timestamp: 1000 } } });
    expect(wire.request).to.include('Expires>2030-01-01T12:00:01.000Z');
  });

  for (const created of ['11:54:00Z', '12:01:00Z', '12:00:00', '13:00:00.123456+01:00']) {
    it(`is fresh at noon if created at ${created}`, () => expectEcho(saying(`2030-01-01T${created}`)));
  }

  it('is refused when too old', () => expectRefusal(saying('2030-01-01T11:53:59Z'), /too long ago/));
  it('is refused from the future', () => expectRefusal(saying('2030-01-01T12:01:01Z'), /in the future/));
  it('is refused once expired', () =>
    expectRefusal(saying('2030-01-01T11:58:00Z', '2030-01-01T11:58:59Z'), /expired/));
  it('is refused if it is no time', () => expectRefusal(saying('today'), /not a time/));
  it('is required with a signature', () => expectRefusal(signing({ timestamp: false }), /no timestamp/));
  it('must be signed with a signature', () =>
    expectRefusal(signing({ sign: { targets: ['body'] } }), /Timestamp is not signed/));
});

describe('a Fault that the look-up of a password throws', () => {
  const throwing = (fault) => adding(loggingIn(), { server: { users: () => Promise.reject(fault) } });

  it('is for the log, and tells the sender nothing', () =>
    expectRefusal(throwing(new Fault('alice is locked out', { code: 'Client' })), /alice is locked out/));

  it('keeps a status of 503, so that the sender tries again', async () => {
    const { client, calls } = await vault(throwing(new Fault('The directory is down', { status: 503 })));
    const fault = await failureOf(client.call('echo', {}));
    expect(fault).to.include({ code: 'Server', status: 503 });
    expect(fault.message).not.to.include('directory');
    expect(calls).to.eql([]);
  });
});

describe('a UsernameToken', () => {
  for (const [login, children] of [
    [{ nonce: false }, 'Username,Password,Created'],
    [{ nonce: false, created: false }, 'Username,Password'],
  ]) {
    it(`can be just ${children}`, async () => {
      const { wire } = await expectEcho(loggingIn(login));
      expect(
        parseXml(wire.request)
          .find('UsernameToken')
          .children()
          .map(({ local }) => local)
          .join(),
      ).to.equal(children);
    });
  }

  it('digests a password that is bytes, and sends as text only those that are UTF-8', async () => {
    const password = createHash('sha1').update('open sesame').digest();
    const sides = (login) => adding(loggingIn({ password, ...login }), { server: { users: () => password } });
    const token = parseXml((await expectEcho(sides({ passwordDigest: true }))).wire.request).find(
      'UsernameToken',
    );
    const digest = createHash('sha1')
      .update(token.child('Nonce').text, 'base64')
      .update(token.child('Created').text);
    expect(token.child('Password').text).to.equal(digest.update(password).digest('base64'));
    expect((await failureOf((await vault(sides())).client.call('echo', {}))).message).to.include('not UTF-8');
    await expectEcho(loggingIn({ password: Buffer.from('open sesame') }));
  });
});

describe('a clock offset', () => {
  it("writes and judges times by the partner's clock", async () => {
    const [now, clockOffset] = [Date.now(), -86_400_000];
    setClock(now);
    const sides = adding(signing({ usernameToken: loggingIn().client.apply.usernameToken }), {
      server: loggingIn().server,
    });
    const { wire } = await expectEcho(adding(sides, { client: { clockOffset }, server: { clockOffset } }));
    const times = parseXml(wire.request)
      .findAll('Created')
      .map(({ text }) => Date.parse(text));
    expect(times).to.eql([now + clockOffset, now + clockOffset]);
    await expectRefusal(adding(sides, { client: { clockOffset } }), /expired/);
  });
});
