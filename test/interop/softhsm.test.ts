// A key that SoftHSM makes, and never gives out, signs and decrypts through PKCS#11.
import { randomUUID, X509Certificate } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { expectEcho, sealing, signing } from '../../packages/ws-security/test/vault.js';
import { run } from './support/processes.js';
import { keyFiles } from './support/secured.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const PIN = '1234';
const MECHANISMS = { 'rsa-pkcs1': 'RSA-PKCS', 'rsa-pss': 'RSA-PKCS-PSS' };

describe('a key in SoftHSM', () => {
  const afterSuite = suiteCleanUps();
  let folder, env, identity;

  const tool = (...args) =>
    run({
      command: 'pkcs11-tool',
      args: ['--module', '/usr/lib/softhsm/libsofthsm2.so', '--login', '--pin', PIN, '--id', '01', ...args],
      debianPackage: 'opensc',
      env,
    });

  async function operate(input, ...args) {
    const path = join(folder, randomUUID());
    await writeFile(path, input);
    await tool(...args, '--input-file', path, '--output-file', `${path}.out`);
    return readFile(`${path}.out`);
  }

  before(async () => {
    folder = await suiteFolder(afterSuite);
    const at = (name) => join(folder, name);
    env = { SOFTHSM2_CONF: at('softhsm2.conf') };
    await mkdir(at('tokens'));
    await writeFile(env.SOFTHSM2_CONF, `directories.tokendir = ${at('tokens')}\n`);
    const args = ['--init-token', '--free', '--label', 'test', '--pin', PIN, '--so-pin', PIN];
    await run({ command: 'softhsm2-util', args, debianPackage: 'softhsm2', env });
    await tool('--keypairgen', '--key-type', 'rsa:2048');
    await tool('--read-object', '--type', 'pubkey', '--output-file', at('public.der'));
    const certify = [
      '-force_pubkey',
      at('public.der'),
      '-key',
      keyFiles('sender').key,
      '-out',
      at('cert.pem'),
    ];
    await run({
      command: 'openssl',
      args: ['x509', '-new', '-subj', '/CN=token', ...certify],
      debianPackage: 'openssl',
    });
    identity = {
      cert: new X509Certificate(await readFile(at('cert.pem'))),
      sign: (data, { hash, scheme }) =>
        operate(data, '--sign', '--mechanism', `${hash.toUpperCase()}-${MECHANISMS[scheme]}`),
      // SoftHSM knows OAEP only with SHA-1.
      decrypt: (ciphertext) =>
        operate(
          ciphertext,
          '--decrypt',
          '--mechanism',
          'RSA-PKCS-OAEP',
          '--hash-algorithm',
          'SHA-1',
          '--mgf',
          'MGF1-SHA1',
        ),
    };
  });

  for (const [name, sides] of [
    ['signs a request and decrypts its reply', () => sealing()],
    ['signs by RSA-PSS', () => signing({ sign: { padding: 'pss' } })],
  ]) {
    it(name, async () => {
      const { client, server } = sides();
      const { wire } = await expectEcho({
        client: { ...client, identity },
        server: { ...server, trust: { certificates: [identity.cert] } },
      });
      expect(wire.request).to.include(identity.cert.raw.toString('base64'));
    });
  }
});
