import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';
import { listen, scratchFolder } from '../../../test/support/index.js';
import {
  asymmetric,
  desk,
  ENCRYPTED,
  LOGIN,
  oneOf,
  password,
  SIGNED,
  sp,
  suite,
  symmetric,
  transport,
  wsdlWith,
} from '../../ws-security/test/policies.js';
import { phasewire } from './run.js';

const key = (name) => join(import.meta.dirname, '../../ws-security/test/fixtures/keys', name);
const USER = ['--user', `${LOGIN.username}:${LOGIN.password}`];

function saved(text, name = 'desk.wsdl') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}

describe('call --policy', () => {
  it('protects a call as the policy says, with a key from a legacy PKCS#12 file', async () => {
    const places = { binding: asymmetric() + password(), operation: SIGNED + ENCRYPTED };
    const address = `${await listen(createHandler((await desk(places)).bus))}/desk`;
    const { status, stdout, stderr } = await phasewire(
      ...[
        'call',
        saved(wsdlWith(places)),
        'ask',
        '--input',
        '{"text":"hi"}',
        '--endpoint',
        address,
        '--policy',
        ...USER,
      ],
      ...[
        '--key',
        key('rc4.pfx'),
        '--key-passphrase',
        'secret',
        '--trust',
        key('server.cert.pem'),
        '--allow-legacy',
      ],
    );
    expect([status, stderr, JSON.parse(stdout)]).to.eql([0, '', { text: 'hi' }]);
  });

  it("makes WCF's HMAC-SHA256 without a key of its own", async () => {
    const wsdl = saved(wsdlWith({ binding: symmetric([]), operation: SIGNED }));
    const { stdout } = await phasewire(
      ...['call', wsdl, 'ask', '--dry-run', '--policy', '--sign', '--signature-hash', 'sha256'],
      ...['--trust', key('server.cert.pem')],
    );
    expect(stdout).to.include('#hmac-sha256');
  });

  it('names the flags for all that is missing', async () => {
    const wsdl = saved(wsdlWith({ binding: transport() + asymmetric() + password() }));
    const { status, stderr } = await phasewire(
      'call',
      wsdl,
      'ask',
      '--policy',
      '--endpoint',
      'http://127.0.0.1:1/',
    );
    expect(status).to.equal(1);
    for (const flag of [
      '--key and --cert',
      '--encrypt-for, or a single --trust',
      '--user',
      '--allow-legacy',
      '--trust',
      '--endpoint',
    ]) {
      expect(stderr).to.include(`(${flag})`);
    }
  });

  it('takes a token, another hash, a bare password and a clock offset', async () => {
    const binding =
      asymmetric(suite('Basic256Sha256Rsa15')) + password('') + sp('SignedSupportingTokens', 'SamlToken');
    const token = saved('<Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ID="_1"/>', 'token.xml');
    const { stdout } = await phasewire(
      ...[
        'call',
        saved(wsdlWith({ binding })),
        'ask',
        '--dry-run',
        '--policy',
        '--token',
        token,
        '--signature-hash',
        'sha256',
      ],
      ...[...USER, '--omit-nonce', '--omit-created', '--clock-offset', '-86400'],
      ...[
        '--key',
        key('client.key.pem'),
        '--cert',
        key('client.cert.pem'),
        '--trust',
        key('server.cert.pem'),
      ],
    );
    expect(stdout).to.match(/<\/wsse:Password><\/wsse:UsernameToken>.*#rsa-sha256.*URI="#_1"/);
    expect(Date.parse(/Created>([^<]+)/.exec(stdout)[1])).to.be.below(Date.now() - 86_399_000);
    const inspected = await phasewire(
      'inspect',
      saved(stdout, 'request.xml'),
      '--trust',
      key('client.cert.pem'),
      ...USER,
      '--clock-offset',
      '-86400',
    );
    expect(inspected.stdout).to.include('signed: Timestamp, Assertion');
    expect(inspected.stderr).to.include('has not been checked');
  });
});

describe('describe', () => {
  it('says what a policy requires, what to supply, and what is not supported', async () => {
    const operation = oneOf(transport() + password(), symmetric([], suite('Basic128Rsa15')));
    const { stdout } = await phasewire('describe', saved(wsdlWith({ operation })));
    expect(stdout).to.include(
      [
        'Security policy of port Desk, for ask',
        '  Alternative 1',
        '    Calls go over HTTPS.',
        '    Requests have a timestamp and a UsernameToken with the password.',
        '    Replies have a timestamp.',
        '    You supply:',
        '      an https address',
        '      a user name and a password',
        '  Alternative 2',
      ].join('\n'),
    );
    expect(stdout).to.match(
      /Not supported:\n +key transport by RSA 1\.5.*\n\nTo follow a policy, add --policy/,
    );
  });
});
