// packages/ws-security/test/chains.test.ts holds us to the verdicts in these tables, and this holds the tables to OpenSSL.
import { X509Certificate } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { CHAINS, PURPOSE_CHAINS } from '../../packages/ws-security/test/chains.js';
import { NAME_CHAINS } from '../../packages/ws-security/test/name-chains.js';
import { run } from './support/processes.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

/** 112 bits of security, and policies checked with none asked for in particular. */
const OPTIONS = ['-auth_level', '2', '-policy_check', '-policy', 'anyPolicy'];

describe('openssl verify', () => {
  const afterSuite = suiteCleanUps();
  let folder;

  before(async () => {
    folder = await suiteFolder(afterSuite);
  });

  async function saved(name, certificates) {
    const path = join(folder, `${name}.pem`);
    await writeFile(path, certificates.map(({ der }) => new X509Certificate(der).toString()).join(''));
    return path;
  }

  async function accepts({ authorities, untrusted, signer }, purpose) {
    const args = ['verify', ...OPTIONS, '-purpose', purpose, '-trusted', await saved('roots', authorities)];
    if (untrusted.length > 0) args.push('-untrusted', await saved('untrusted', untrusted));
    args.push(await saved('signer', [signer]));
    try {
      await run({ command: 'openssl', args, debianPackage: 'openssl' });
      return true;
    } catch (error) {
      if (!error.message.includes('verification failed')) throw error;
      return false;
    }
  }

  for (const [chains, purposes] of [
    [[...NAME_CHAINS, ...CHAINS], ['any']],
    [PURPOSE_CHAINS, ['sslclient', 'sslserver', 'smimesign']],
  ]) {
    for (const { rule, make, reason } of chains) {
      it(`${reason ? 'refuses' : 'accepts'} ${rule}, as we do`, async () => {
        const verdicts = [];
        for (const purpose of purposes) verdicts.push(await accepts(make(), purpose));
        expect(verdicts.includes(true)).to.equal(reason === undefined);
      });
    }
  }
});
