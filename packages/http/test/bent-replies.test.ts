import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { deflateRawSync, deflateSync } from 'node:zlib';
import { createRestClient } from '@phasewire/rest';
import { createRawSoapClient, createSoapClient } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, listen } from '../../../test/support/index.js';
import { envelope, wsdl } from '../../soap/test/partner-wsdl.js';
import { startPartner } from './company-network.js';

const WSDL = wsdl({
  schema: '<element name="Ask" type="string"/>',
  operations: { ask: { input: ['p=@Ask'], output: ['p=@Ask'] } },
});
const BODY = envelope('1.1', '<t:Ask>a\n\nb</t:Ask>');
const LENGTH = `Content-Length: ${BODY.length}`;
const CHUNKS = `${BODY.length.toString(16)}\r\n${BODY}\r\n0\r\n\r\n`;
const OK = 'HTTP/1.1 200 OK';

/** A partner that answers each request with these pieces, one packet each. */
async function answering(...pieces) {
  const sockets = [];
  const answer = async (socket) => {
    for (const piece of pieces) await sleep(1, socket.write(piece));
  };
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket);
    socket.on('error', () => undefined).on('data', () => answer(socket));
  });
  const address = await listen(server);
  return { address, sockets, client: await createSoapClient(WSDL, { address }) };
}

describe("a reply's head", () => {
  it('may follow interim replies that were not asked for, which break no rule', async () => {
    const interim = ['100 Continue', '102 Processing', '103 Early Hints\r\nLink: </a>', '100 Continue'];
    const { client } = await answering(
      ...interim.map((line) => `HTTP/1.1 ${line}\r\n\r\n`),
      `${OK}\r\n${LENGTH}\r\n\r\n${BODY}`,
    );
    expect(await client.request('ask', '?')).to.deep.include({ result: 'a\n\nb', deviations: [] });
  });

  for (const [how, pieces] of Object.entries({
    everywhere: [`${OK}\n${LENGTH}\n\n${BODY}`],
    'among CRLFs, a byte at a time': [...`${OK}\r\nA: b\n${LENGTH}\r\n\n`, BODY],
    'after an interim reply': [`HTTP/1.1 100 Continue\n\n${OK}\n${LENGTH}\n\n${BODY}`],
    'before chunks': [`${OK}\nTransfer-Encoding: chunked\n\n${CHUNKS}`],
  })) {
    it(`may have bare LFs ${how}, which are reported and end the connection`, async () => {
      const { client, sockets, address } = await answering(...pieces);
      const { result, deviations } = await client.request('ask', '?');
      expect(result).to.equal('a\n\nb');
      expect(deviations.map(({ found }) => found).join()).to.include('bare LF');
      if (!sockets[0].closed) await once(sockets[0], 'close');
      const strict = await createSoapClient(WSDL, { address, validation: 'strict' });
      expect((await failureOf(strict.call('ask', '?'))).message).to.include('bare LF');
    });
  }

  for (const [what, reply] of Object.entries({
    'a length beside chunks': `${OK}\n${LENGTH}\nTransfer-Encoding: chunked\n\n${CHUNKS}`,
    'two lengths': `${OK}\n${LENGTH}\nContent-Length: 1\n\n${BODY}`,
    'a bare CR': `${OK}\nA: b\r${LENGTH}\n\n${BODY}`,
    'a chunk longer than its size': `${OK}\nTransfer-Encoding: chunked\n\n1\r\n${BODY}\r\n0\r\n\r\n`,
    'another protocol': 'SSH-2.0-Partner\r\n',
  })) {
    it(`is refused with ${what}, as an answer that is not HTTP`, async () => {
      const error = await failureOf((await answering(reply)).client.call('ask', '?'));
      expect(error.code).to.equal('NETWORK_ERROR');
      expect(error.message).to.include('answered with something that is not valid HTTP');
    });
  }

  it('cannot switch protocols', async () => {
    const { client } = await answering('HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: other\r\n\r\n');
    expect((await failureOf(client.call('ask', '?'))).message).to.include('HTTP 101');
  });
});

describe('an idle connection', () => {
  const reply = `${OK}\r\n${LENGTH}\r\n\r\n${BODY}`;

  it('is dropped when something comes on it, which answers no request', async () => {
    const { client, sockets } = await answering(reply);
    await client.call('ask', '?');
    await sleep(5);
    sockets[0].write(reply.replace('a\n\nb', 'fake'));
    await once(sockets[0], 'close');
    expect(await client.call('ask', '?')).to.equal('a\n\nb');
  });

  it('is not used when the partner closed it while the process was busy', async () => {
    const { client, sockets } = await answering(reply);
    await client.call('ask', '?');
    await sleep(5);
    sockets[0].destroy();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    expect(await client.call('ask', '?')).to.equal('a\n\nb');
  });

  it('keeps no process alive, and has not loaded undici', async () => {
    const { address } = await answering(reply);
    const program = `
      import { createRequire } from 'node:module';
      import { createRawSoapClient } from '@phasewire/soap';
      await createRawSoapClient('${address}').dispatch('<a/>');
      const loaded = Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes('undici'));
      setImmediate(() => console.log(loaded, process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout/.test(kind))));`;
    const flags = ['--conditions=phasewire-source', '--import=tsx', '--input-type=module', '-e', program];
    expect((await promisify(execFile)(process.execPath, flags)).stdout).to.equal('[] []\n');
  });
});

describe('a deflated reply', () => {
  const deflated = (bytes) =>
    answering(
      `${OK}\r\nContent-Encoding: deflate\r\nContent-Length: ${bytes.length}\r\n\r\n`,
      bytes.subarray(0, 1),
      bytes.subarray(1),
    );

  it('is read with its zlib header, and without it as a deviation', async () => {
    for (const [deflate, done] of [
      [deflateSync, []],
      [deflateRawSync, ['read as raw deflate']],
    ]) {
      const { result, deviations } = await (await deflated(deflate(BODY))).client.request('ask', '?');
      expect([result, deviations.map((one) => one.done)]).to.eql(['a\n\nb', done]);
    }
  });

  it('may be a WSDL', async () => {
    const { address } = await deflated(deflateRawSync(WSDL));
    expect((await createSoapClient(address)).call).to.be.a('function');
  });

  it('is refused when it is cut short', async () => {
    const { client } = await deflated(deflateRawSync(BODY).subarray(0, -4));
    expect(await failureOf(client.call('ask', '?'))).to.include({ code: 'MALFORMED_ENCODING' });
  });
});

describe('a demand for credentials', () => {
  for (const [status, challenges, words] of [
    [401, ['Negotiate', 'NTLM'], /401.*asks for Negotiate or NTLM authentication.*`auth`/],
    [401, ['Digest realm="a, Fake b", qop = "auth", Basic realm=x'], /for Digest or Basic auth.*`auth`/],
    [401, ['Bearer error="invalid_token"'], /for Bearer auth.*`auth.bearer`/],
    [401, [], /names no scheme.*`auth`/],
    [407, ['NTLM', 'Basic realm="x"'], /407.*proxy asks for NTLM or Basic auth.*`proxy`/],
  ]) {
    it(`names the schemes and the option, for ${status} with [${challenges}]`, async () => {
      const name = status === 401 ? 'WWW-Authenticate' : 'Proxy-Authenticate';
      const url = await listen((_, response) => response.writeHead(status, { [name]: challenges }).end('No'));
      const calls = [
        createRawSoapClient(url).dispatch('<a/>'),
        loadWsdl(url),
        createRestClient(url).request('GET', '/'),
        createRawSoapClient(url, { proxy: url }).dispatch('<a/>'),
      ];
      for (const error of await Promise.all(calls.map(failureOf))) expect(error.message).to.match(words);
    });
  }

  it('can be met with an empty password', async () => {
    const partner = await startPartner();
    await loadWsdl(partner.wsdl, { auth: { username: 'admin', password: '' } });
    expect(partner.seen[0].authorization).to.equal('Basic YWRtaW46');
  });
});
