import { createHash, X509Certificate } from 'node:crypto';
import { createServer } from 'node:https';
import { gzip, HttpTransport } from '@phasewire/http';
import { createRestClient } from '@phasewire/rest';
import { createRawSoapClient, createSoapClient } from '@phasewire/soap';
import { expect } from 'chai';
import { afterTest, failureOf, gate, listen } from '../../../test/support/index.js';
import { challengesOf } from '../src/client/challenge.js';
import { DigestNonce } from '../src/client/login/digest-nonce.js';
import { md4 } from '../src/client/login/md4.js';
import { ca, fixture, startPartner, startProxy } from './company-network.js';
import { digestGuard, ntlmGuard } from './login-guards.js';

const NTLM = { scheme: 'ntlm', username: 'CORP\\ada', password: 'Password' };
const DIGEST = { scheme: 'digest', username: 'ada', password: 'Password' };

/** A REST partner behind a guard, which echoes what it is sent. */
async function guarded(guard, { tls, before, needsBody } = {}) {
  const [seen, served] = [[], []];
  const listener = async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    seen.push({ size: body.length, socket: request.socket, ...request.headers });
    if (needsBody && body.length === 0) return void response.writeHead(400).end();
    const refusal = guard(request, body);
    if (refusal) return void response.writeHead(401, refusal).end('<html>Who are you?</html>');
    served.push(String(body));
    await before?.(String(body));
    response.writeHead(200, { 'Content-Type': 'text/plain' }).end(body);
  };
  const plain = await listen(tls ? createServer(tls, listener) : listener);
  return { url: tls ? plain.replace('http', 'https') : plain, seen, served };
}

function caller(url, auth, options = {}) {
  const client = createRestClient(url, { auth, ...options });
  afterTest(() => client.close());
  return async (body, path = '/a?b=c') => {
    const headers = { 'Content-Type': 'text/plain' };
    return (await client.request('POST', path, { body, headers })).result;
  };
}

async function* streamOf(text) {
  yield Buffer.from(text);
}

for (const [name, auth, makeGuard] of [
  ['NTLM', NTLM, ntlmGuard],
  ['NTLM as Negotiate', NTLM, () => ntlmGuard({ scheme: 'Negotiate' })],
  ['Digest', DIGEST, digestGuard],
]) {
  describe(`a login with ${name}`, () => {
    it('serves a WSDL, its imports and a SOAP call', async () => {
      const guard = makeGuard();
      const answer = (request, response) => {
        const refusal = guard(request);
        return refusal && response.writeHead(401, refusal).end();
      };
      const partner = await startPartner({ answer });
      const client = await createSoapClient(partner.wsdl, { auth });
      expect(await client.call('ask', '?')).to.equal('yes');
      await client.close();
      expect(partner.all('path')).to.include.members(['/wsdl', '/xsd', '/desk']);
    });

    it('serves a partner that asks only once it has a body, and never sends a stream twice', async () => {
      const partner = await guarded(makeGuard(), { needsBody: true });
      const large = 'x'.repeat(300_000);
      expect(await caller(partner.url, auth)(large)).to.equal(large);
      partner.seen.length = 0;
      const call = caller(partner.url, auth, { features: [gzip({ threshold: 0 })] });
      expect(await failureOf(call(streamOf('abc')))).to.include({ code: 'ALREADY_READ', status: 401 });
      expect(partner.seen).to.have.length(2);
    });

    it('takes no further round trip for the next call', async () => {
      const partner = await guarded(makeGuard());
      const call = caller(partner.url, auth);
      await call('one');
      const before = partner.seen.length;
      expect([await call('two'), await call('three')]).to.eql(['two', 'three']);
      expect(partner.seen.length - before).to.equal(2);
    });

    it('keeps concurrent calls apart', async () => {
      const [guard, allCame] = [makeGuard(), gate()];
      const texts = Array.from({ length: 12 }, (_, n) => `call ${n}`);
      const before = () => (partner.served.length >= texts.length ? allCame.open() : allCame.opened);
      const partner = await guarded(guard, { before });
      const call = caller(partner.url, auth);
      for (let round = 0; round < 3; round++) {
        expect(await Promise.all(texts.map((text) => call(text)))).to.eql(texts);
      }
      expect([partner.served.length, guard.refused]).to.eql([36, 0]);
    });

    it('tries a wrong password once, and never as Basic', async () => {
      const guard = makeGuard();
      const partner = await guarded(guard);
      const error = await failureOf(caller(partner.url, { ...auth, password: 'wrong' })('a'));
      expect(error).to.include({ status: 401 });
      expect(error.message).to.include(`scheme: '${auth.scheme}'`);
      expect(guard.refused).to.equal(1);
      expect(partner.seen.filter(({ authorization }) => /^basic/i.test(authorization))).to.eql([]);
    });

    it('sends a stream and a large body once, also after an earlier login', async () => {
      const partner = await guarded(makeGuard());
      const call = caller(partner.url, auth);
      const large = 'x'.repeat(300_000);
      expect(await call(streamOf('first'))).to.equal('first');
      expect(await call(streamOf('again'))).to.equal('again');
      expect((await call(large)) === large).to.equal(true);
      expect(partner.seen.map(({ size }) => size).filter(Boolean)).to.eql([5, 5, 300_000]);
      expect(partner.served).to.have.length(3);
    });

    it('gives a partner that wants only Basic nothing', async () => {
      const partner = await guarded(() => ({ 'WWW-Authenticate': 'Basic realm="x"' }));
      const error = await failureOf(caller(partner.url, auth)('a'));
      expect(error.message).to.include('asks for Basic');
      expect(partner.seen.map(({ authorization }) => authorization ?? '').join()).not.to.match(/basic/i);
      expect(partner.seen).to.have.length(1);
    });

    it('is not needed by a partner that asks for none', async () => {
      const partner = await guarded(() => undefined);
      const call = caller(partner.url, auth);
      expect([await call('a'), await call(streamOf('b'))]).to.eql(['a', 'b']);
      expect(partner.seen.map((request) => [request.size, request['if-match']])).to.eql([
        [1, undefined],
        [0, '"login"'],
        [1, undefined],
      ]);
    });

    it("answers no other origin's challenge", async () => {
      const guard = makeGuard();
      const [home, other] = [await guarded(makeGuard()), await guarded(guard)];
      const client = createRawSoapClient(home.url, { auth });
      expect(await failureOf(client.dispatch('<a/>', { address: other.url }))).to.include({ status: 401 });
      expect(other.seen.map(({ authorization }) => authorization)).to.eql([undefined]);
    });

    it('gives back the cookie that came with a challenge', async () => {
      const guard = makeGuard();
      const partner = await guarded((request) => {
        const refusal = guard(request);
        return refusal && { ...refusal, 'Set-Cookie': 'node=7' };
      });
      await caller(partner.url, auth, { cookies: true })('a');
      expect(partner.seen.at(-1).cookie).to.equal('node=7');
    });
  });
}

describe('NTLM', () => {
  const TLS = { cert: fixture('server.pem'), key: fixture('server.key') };

  it('hashes with MD4 as RFC 1320, A.5 does', () => {
    expect(
      ['', 'message digest', '1234567890'.repeat(8)].map((text) => md4(Buffer.from(text)).toString('hex')),
    ).to.eql([
      '31d6cfe0d16ae931b73c59d7e0c089c0',
      'd9130a8164549fe818874806e1c7014b',
      'e33b4ddc9c38f2199c3e7b164fcc0536',
    ]);
  });

  for (const [username, domain, user] of [
    ['CORP\\Ada', 'CORP', 'Ada'],
    ['jörg@corp.example', '', 'jörg@corp.example'],
  ]) {
    it(`logs ${username} in, with or without the server's time`, async () => {
      for (const timestamp of [true, false]) {
        const guard = ntlmGuard({ timestamp });
        await caller((await guarded(guard)).url, { ...NTLM, username })('a');
        expect(guard.logins).to.eql([{ domain, user, service: 'HTTP/127.0.0.1', channel: '0'.repeat(32) }]);
      }
    });
  }

  it('binds a login to its TLS connection, also through a tunnel', async () => {
    const guard = ntlmGuard();
    const partner = await guarded(guard, { tls: TLS });
    await caller(partner.url, NTLM, { tls: { ca } })('a');
    await caller(partner.url, NTLM, { tls: { ca }, proxy: (await startProxy(partner)).url })('a');
    const fingerprint = new X509Certificate(TLS.cert).fingerprint256.replaceAll(':', '');
    const bindings = `${'00'.repeat(16)}35000000${Buffer.from('tls-server-end-point:').toString('hex')}${fingerprint}`;
    const channel = createHash('md5').update(bindings, 'hex').digest('hex');
    expect(guard.logins.map((login) => login.channel)).to.eql([channel, channel]);
  });

  it('finds a challenge that is wrapped in SPNEGO', async () => {
    const wrap = (bytes) => Buffer.concat([Buffer.from('a1820100', 'hex'), bytes]);
    expect(await caller((await guarded(ntlmGuard({ scheme: 'Negotiate', wrap }))).url, NTLM)('a')).to.equal(
      'a',
    );
  });

  it('logs in for each request where a login does not last', async () => {
    const guard = ntlmGuard({ lasts: false });
    const partner = await guarded(guard);
    const call = caller(partner.url, NTLM);
    for (const text of ['a', 'b', 'c']) await call(text);
    expect([partner.served, guard.logins.length, partner.seen.length]).to.eql([['a', 'b', 'c'], 3, 7]);
  });

  it('logs in again when the partner has closed the connection', async () => {
    const guard = ntlmGuard();
    const partner = await guarded(guard);
    const call = caller(partner.url, NTLM);
    await call('a');
    partner.seen[0].socket.end();
    await new Promise((resolve) => partner.seen[0].socket.on('close', resolve));
    expect([await call('b'), guard.logins.length]).to.eql(['b', 2]);
  });

  it('sends no answer on another connection than the challenge came on', async () => {
    const guard = ntlmGuard();
    const partner = await guarded((request) => ({ ...guard(request), Connection: 'close' }));
    const error = await failureOf(caller(partner.url, NTLM)('a'));
    expect(error).to.include({ code: 'CONNECTION_LOST', isUnsent: true });
    expect([error.message.includes('kept alive'), partner.seen.length]).to.eql([true, 2]);
    expect(guard.refused).to.equal(0);
  });

  it('begins once more where the connection is closed after a challenge, or the first gets none', async () => {
    for (const spoil of [{ Connection: 'close' }, { 'WWW-Authenticate': 'NTLM' }]) {
      for (const body of ['abc', streamOf('abc')]) {
        const guard = ntlmGuard();
        const partner = await guarded((request) =>
          partner.seen.length === 1 ? { ...guard(request), ...spoil } : guard(request),
        );
        expect(await caller(partner.url, NTLM)(body)).to.equal('abc');
        expect([partner.served, guard.refused]).to.eql([['abc'], 0]);
      }
    }
  });

  it('never sends a request again that may have been carried out after a new beginning', async () => {
    const guard = ntlmGuard({ lasts: false });
    const partner = await guarded(
      (request) => (partner.seen.length === 4 ? { ...guard(request), Connection: 'close' } : guard(request)),
      { before: (body) => body === 'two' && partner.seen.at(-1).socket.destroy() },
    );
    const call = caller(partner.url, NTLM);
    await call('one');
    expect(await failureOf(call('two'))).to.include({ code: 'CONNECTION_LOST' });
    expect(partner.served).to.eql(['one', 'two']);
  });

  it('takes a slash for the backslash', async () => {
    const guard = ntlmGuard();
    await caller((await guarded(guard)).url, { ...NTLM, username: 'CORP/ada' })('a');
    expect(guard.logins[0]).to.include({ domain: 'CORP', user: 'ada' });
  });

  it('refuses NTLMv1 and Kerberos by name', async () => {
    const old = ntlmGuard({ version1: true });
    for (const [guard, name] of [
      [old, 'NTLMv1'],
      [() => ({ 'WWW-Authenticate': 'Negotiate' }), 'Kerberos'],
    ]) {
      const error = await failureOf(caller((await guarded(guard)).url, NTLM)('a'));
      expect([error.code, error.message.includes(name)]).to.eql(['UNSUPPORTED', true]);
      expect(() => new HttpTransport({ auth: { ...NTLM, scheme: name } })).to.throw(
        `"${name}" is not supported`,
      );
    }
    expect(old.refused).to.equal(0);
  });

  it('refuses what cannot hold a connection', () => {
    expect(() => new HttpTransport({ auth: NTLM, fetch })).to.throw('cannot be used with `fetch`');
    expect(() => new HttpTransport({ auth: NTLM, dispatcher: (own) => own })).to.throw('`dispatcher`');
  });
});

describe('Digest', () => {
  for (const algorithm of ['MD5', 'SHA-256', 'SHA-512-256'].flatMap((name) => [name, `${name}-sess`])) {
    it(`logs in with ${algorithm}, and counts the uses of a nonce`, async () => {
      const guard = digestGuard({ algorithm });
      const call = caller((await guarded(guard)).url, DIGEST);
      expect([await call('a'), await call('b', '/ü')]).to.eql(['a', 'b']);
      expect([guard.challenges, guard.answers.map(({ nc }) => nc)]).to.eql([1, ['00000001', '00000002']]);
    });
  }

  it('gives the response of RFC 2069, 2.4 as its erratum has it', () => {
    const [challenge] = challengesOf([
      'Digest realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093"',
    ]);
    const credentials = { username: 'Mufasa', password: 'CircleOfLife' };
    const url = new URL('http://127.0.0.1/dir/index.html');
    expect(DigestNonce.of(challenge).authorization(credentials, url, { method: 'GET' })).to.include(
      'response="1949323746fe6a43ef61f9606e7febea"',
    );
  });

  it('works without qop, with auth-int, and with fetch', async () => {
    for (const [qop, options] of [[''], ['auth-int'], ['auth-int, auth', { fetch }]]) {
      expect(await caller((await guarded(digestGuard({ qop }))).url, DIGEST, options)('a')).to.equal('a');
    }
    const error = await failureOf(
      caller((await guarded(digestGuard({ qop: 'auth-int' }))).url, DIGEST)(streamOf('a')),
    );
    expect(error.message).to.include('auth-int');
  });

  it('takes a new nonce for one that is stale or forgotten', async () => {
    const guard = digestGuard();
    const partner = await guarded(guard);
    const call = caller(partner.url, DIGEST);
    for (const lapse of [() => {}, guard.expire, guard.forget]) {
      lapse();
      await call('a');
    }
    expect([partner.served.length, partner.seen.length, guard.refused]).to.eql([3, 6, 0]);
  });

  it('gives up on a partner whose every nonce is stale, and never sends a stream again', async () => {
    const guard = digestGuard();
    const partner = await guarded((request) => (guard.expire(), guard(request)));
    expect(await failureOf(caller(partner.url, DIGEST)('a'))).to.include({ status: 401 });
    expect(partner.seen).to.have.length(5);
    expect(await failureOf(caller(partner.url, DIGEST)(streamOf('abc')))).to.include({
      code: 'ALREADY_READ',
    });
    expect(partner.seen.slice(5).map(({ size }) => size)).to.eql([0, 3]);
  });

  it('sends a name beyond ASCII as the challenge allows', async () => {
    const [user, password] = ['Jäsøn Doe', 'pässword'];
    const names = [];
    for (const more of ['', ', charset=UTF-8', ', charset=UTF-8, userhash=true']) {
      const guard = digestGuard({ user, password, more });
      await caller((await guarded(guard)).url, { ...DIGEST, username: user, password })('a');
      names.push(guard.answers[0].username ?? guard.answers[0]['username*']);
    }
    const hashed = createHash('md5').update(`${user}:gate, "east"`).digest('hex');
    expect(names).to.eql([user, "UTF-8''J%C3%A4s%C3%B8n%20Doe", hashed]);
  });

  it('gives IIS a name beyond ASCII in the plain parameter', () => {
    const [challenge] = challengesOf([
      'Digest qop="auth",algorithm=MD5-sess,nonce="+Upgraded+v18bdb",charset=utf-8,realm="Digest"',
    ]);
    const header = DigestNonce.of(challenge).authorization(
      { ...DIGEST, username: 'Jörg' },
      new URL('http://a/'),
      {
        method: 'GET',
      },
    );
    expect(Buffer.from(header, 'latin1').toString()).to.include('username="Jörg", charset=utf-8');
  });

  it('sends a stream with the last nonce where an empty request draws no challenge', async () => {
    const call = caller((await guarded(digestGuard(), { needsBody: true })).url, DIGEST);
    expect((await failureOf(call(streamOf('abc')))).message).to.include('make the call again');
    expect(await call(streamOf('abc'))).to.equal('abc');
  });

  it('answers on a new connection where a device hangs up after its challenge', async () => {
    const guard = digestGuard();
    const url = await listen((request, response) => {
      const refusal = guard(request);
      response.writeHead(refusal ? 401 : 200, { ...refusal, 'Content-Type': 'text/plain' });
      response.end('in', () => request.socket.end());
    });
    expect(await caller(url, DIGEST)('a')).to.equal('in');
  });

  it('refuses an unknown algorithm by name', async () => {
    const partner = await guarded(() => ({
      'WWW-Authenticate': 'Digest realm="r", nonce="n", algorithm=SHA-1',
    }));
    expect((await failureOf(caller(partner.url, DIGEST)('a'))).message).to.include('algorithm "SHA-1"');
  });

  it('reads challenges however they are set out', () => {
    const read = (...headers) =>
      challengesOf(headers).map(({ scheme, token, parameters }) => [
        scheme,
        token ?? Object.fromEntries(parameters),
      ]);
    expect(
      read('Negotiate, NTLM abc==, digest REALM = "a, \\"b\\"" nonce=n1,qop="auth"', 'Basic realm=x'),
    ).to.eql([
      ['Negotiate', {}],
      ['NTLM', 'abc=='],
      ['digest', { realm: 'a, "b"', nonce: 'n1', qop: 'auth' }],
      ['Basic', { realm: 'x' }],
    ]);
  });
});

describe("an HttpTransport of the user's own", () => {
  it('says that its credentials need trust(), and then sends them', async () => {
    const partner = await guarded(digestGuard());
    const transport = new HttpTransport({ auth: DIGEST });
    const call = caller(partner.url, undefined, { transport });
    expect((await failureOf(call('a'))).message).to.include(`Call transport.trust('${partner.url}')`);
    transport.trust(partner.url);
    expect(await call('a')).to.equal('a');
    await transport.close();
  });
});
