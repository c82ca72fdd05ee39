import { createPrivateKey } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startDepot } from '../../../examples/depot/src/server.js';
import { afterTest, listen, scratchFolder } from '../../../test/support/index.js';
import { phasewire } from './run.js';

const DEPOT = join(import.meta.dirname, '../../../examples/depot');
const WSDL = join(DEPOT, 'depot.wsdl');
const ABC = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';

const pem = (name) => join(DEPOT, 'keys', `${name}.pem`);
const identity = (owner) => ['--key', pem(`${owner}.key`), '--cert', pem(`${owner}.cert`)];
const trust = (owner) => ['--trust', pem(`${owner}.cert`)];
const SIGN = ['--sign', ...identity('sender'), ...trust('receiver')];
const ENCRYPT = ['--encrypt-for', pem('receiver.cert')];
const AS_RECEIVER = [...identity('receiver'), ...trust('sender')];

function fileOf(content) {
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, content);
  return file;
}

function upload(endpoint, ...flags) {
  const input = ['--input', '{"name":"confidential"}', '--file', `content=${fileOf('abc')}`];
  return phasewire(
    'call',
    WSDL,
    'upload',
    '--port',
    'DepotSoap11',
    '--endpoint',
    endpoint,
    ...input,
    ...flags,
  );
}

async function depotAt(path) {
  const depot = await startDepot();
  afterTest(() => depot.stop());
  return depot.url + path;
}

/** Uploads to a server that keeps the request, with its type, and gives an unprotected reply. */
async function capture(...flags) {
  let request;
  const url = await listen(async (incoming, outgoing) => {
    const body = Buffer.concat(await incoming.toArray()).toString('latin1');
    request = { body, type: incoming.headers['content-type'] };
    outgoing
      .writeHead(200, { 'content-type': 'text/xml' })
      .end(
        '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>' +
          '<uploadResponse xmlns="urn:example:depot"><size>3</size><sha256/></uploadResponse></s:Body></s:Envelope>',
      );
  });
  const result = await upload(url, ...flags);
  return { ...request, result };
}

function inspect({ body, type }, ...flags) {
  return phasewire('inspect', fileOf(Buffer.from(body, 'latin1')), '--content-type', type, ...flags);
}

function expectFailure(result, reason) {
  expect(result).to.include({ status: 1, stdout: '' });
  expect(result.stderr).to.match(reason).and.not.include('confidential');
}

describe('phasewire call, with WS-Security', () => {
  it('signs for /depot-signed, with a key that has a passphrase', async () => {
    const key = createPrivateKey(readFileSync(pem('sender.key')));
    const locked = fileOf(
      key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'open' }),
    );
    const result = await upload(
      await depotAt('/depot-signed'),
      ...SIGN,
      '--key',
      locked,
      '--key-passphrase',
      'open',
    );
    expect(result).to.include({ status: 0, stderr: '' });
    expect(JSON.parse(result.stdout)).to.include({ sha256: ABC });
  });

  it('sends a file to /depot-secure, and fetches it decrypted', async () => {
    const endpoint = await depotAt('/depot-secure');
    expect(await upload(endpoint, ...SIGN, ...ENCRYPT)).to.include({ status: 0, stderr: '' });
    const { stdout } = await phasewire(
      ...['call', WSDL, 'download', '--port', 'DepotSoap11', '--endpoint', endpoint],
      ...['--input', '{"name":"confidential"}', '--save', scratchFolder(), ...SIGN, ...ENCRYPT],
    );
    expect(readFileSync(JSON.parse(stdout).content.file, 'utf8')).to.equal('abc');
  });

  it('refuses a reply from a signer that it does not trust', async () => {
    const endpoint = await depotAt('/depot-signed');
    expectFailure(
      await upload(endpoint, '--sign', ...identity('sender'), ...trust('sender')),
      /CN=receiver.* not trusted/,
    );
  });

  it('refuses an unprotected reply, unless told to accept it', async () => {
    expectFailure((await capture(...SIGN)).result, /no Security header/);
    expect((await capture(...SIGN, ...ENCRYPT, '--unprotected-reply')).result).to.include({ status: 0 });
  });

  it('sends a password as text, or a digest in its place, and a timestamp when asked', async () => {
    const text = await capture('--user', 'ada:se:same');
    expect(text.result).to.include({ status: 0 });
    expect(text.body).to.include('#PasswordText">se:same<').and.not.include('Timestamp');
    const digest = await capture('--user', 'ada:se:same', '--password-digest', '--timestamp');
    expect(digest.body).to.include('#PasswordDigest').and.include(':Timestamp').and.not.include('se:same');
  });

  it('prints the protected envelope in a dry run, and sends nothing', async () => {
    const { body, result } = await capture(...SIGN, ...ENCRYPT, '--dry-run');
    expect(body).to.equal(undefined);
    expect(result.stdout).to.include(':SignatureValue').and.not.include('confidential');
  });

  it('sends nothing when a flag lacks the one that it needs', async () => {
    for (const [flags, reason] of [
      [['--sign'], /--sign needs --key/],
      [['--sign', '--key', pem('sender.key')], /--key and --cert go together/],
      [['--cert', pem('sender.cert')], /--key and --cert go together/],
      [['--password-digest'], /--password-digest needs --user/],
    ]) {
      const { body, result } = await capture(...flags);
      expectFailure(result, reason);
      expect(body).to.equal(undefined);
    }
  });
});

describe('phasewire inspect, with WS-Security', () => {
  it('shows the decrypted root and part, and who protected what', async () => {
    const request = await capture(...SIGN, ...ENCRYPT, '--user', 'ada:sesame');
    expect(request.body).not.to.match(/confidential|sesame/);
    const { stdout } = await inspect(request, ...AS_RECEIVER, '--user', 'ada:sesame', '--json');
    const { root, attachments, security } = JSON.parse(stdout);
    expect(root).to.include('>confidential<');
    expect(attachments).to.have.length(1);
    expect(attachments[0]).to.include({ size: 3, sha256: ABC });
    expect(security).to.include({ signer: 'O=Depot demonstration, CN=sender', username: 'ada' });
    expect(security.signed).to.include.members(['Body', 'Timestamp', 'UsernameToken']);
    expect(security.encrypted).to.include.members(['Body', 'UsernameToken']);
  });

  it('says in words what was not protected', async () => {
    const { stdout } = await inspect(await capture(...SIGN), ...trust('sender'));
    expect(stdout).to.match(
      /Security:\n {2}signed: .*Body.*\n {2}encrypted: nothing\n {2}signer: .*CN=sender/,
    );
  });

  it('gives the reason and no content for an altered body or part, and for a stranger', async () => {
    const request = await capture(...SIGN);
    for (const [from, to] of [
      ['>confidential<', '>confidential!<'],
      ['\r\n\r\nabc\r\n', '\r\n\r\nabd\r\n'],
    ]) {
      expectFailure(
        await inspect({ ...request, body: request.body.replace(from, to) }, ...trust('sender')),
        /digest/,
      );
    }
    expectFailure(await inspect(request, ...trust('receiver')), /not trusted/);
    expectFailure(await inspect(request), /trust/);
  });

  it('gives the reason and no content without the right key', async () => {
    const request = await capture(...SIGN, ...ENCRYPT);
    expectFailure(await inspect(request, ...trust('sender')), /key/);
    expectFailure(await inspect(request, ...identity('sender'), ...trust('sender')), /CN=receiver/);
  });

  it('gives the reason and no content for a wrong password', async () => {
    const request = await capture('--user', 'ada:sesame', '--password-digest');
    expectFailure(await inspect(request, '--user', 'ada:other'), /password of "ada" is wrong/);
  });

  it('accepts an expired timestamp only with --ignore-time', async () => {
    const { body, type } = await capture('--timestamp');
    const expired = { type, body: body.replace(/(?<=:(Created|Expires)>)\d{4}/g, '2004') };
    expectFailure(await inspect(expired), /expired|old/);
    expect(await inspect(expired, '--ignore-time')).to.include({ status: 0 });
  });
});
