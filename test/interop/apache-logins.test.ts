// Apache httpd guards our own service: mod_auth_digest for Digest, and mod_auth_gssapi with gss-ntlmssp for NTLM.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { expect } from 'chai';
import { ca, fixture } from '../../packages/http/test/company-network.js';
import { Bank, NOTE } from '../../packages/retry/test/partners.js';
import { afterTest, failureOf, quietBus, until } from '../support/index.js';
import { freePort, missingPeer } from './support/processes.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const MODULES = '/usr/lib/apache2/modules';
const PASSWORD = 'pässword';

function configuration(folder, ports, service) {
  const modules =
    'mpm_event authn_core authn_file authz_core authz_user auth_digest auth_gssapi proxy proxy_http ssl';
  const guarded = (path, settings) => `<Location /${path}/>
    ${settings}
    Require valid-user
    ProxyPass ${service}/
  </Location>`;
  const ntlm = `AuthType GSSAPI
    AuthName gate
    GssapiAllowedMech ntlmssp
    GssapiConnectionBound On`;
  return `${modules.replace(/\S+ ?/g, (name) => `LoadModule ${name.trim()}_module ${MODULES}/mod_${name.trim()}.so\n`)}
  ServerName 127.0.0.1
  Listen 127.0.0.1:${ports.plain}
  Listen 127.0.0.1:${ports.secure}
  ${process.getuid() === 0 ? 'User nobody\nGroup nogroup' : ''}
  DefaultRuntimeDir ${folder}
  PidFile ${folder}/pid
  ErrorLog ${folder}/errors
  <VirtualHost 127.0.0.1:${ports.secure}>
    SSLEngine On
    SSLCertificateFile ${folder}/server.pem
    SSLCertificateKeyFile ${folder}/server.key
  </VirtualHost>
  ${guarded('digest', `AuthType Digest\nAuthName gate\nAuthUserFile ${folder}/digest-users`)}
  ${guarded('brief', `AuthType Digest\nAuthName gate\nAuthUserFile ${folder}/digest-users\nAuthDigestNonceLifetime 1`)}
  ${guarded('ntlm', ntlm)}
  `;
}

describe('Apache httpd', () => {
  const afterSuite = suiteCleanUps();
  const done = [];
  let folder, origins;

  before(async () => {
    if (!existsSync(`${MODULES}/mod_auth_gssapi.so`)) {
      throw missingPeer('mod_auth_gssapi', 'libapache2-mod-auth-gssapi');
    }
    const bus = quietBus({ features: [mtom()] });
    const file = async ({ content }) => ({
      note: String(done[done.push((await content.bytes()).length) - 1]),
    });
    publishSoap(
      bus,
      Bank,
      { pay: (input) => (done.push(input.note), input), file },
      { only: ['pay', 'file'] },
    );
    const service = createServer(createHandler(bus)).listen(0, '127.0.0.1');
    await once(service, 'listening');
    afterSuite(() => service.close().closeAllConnections());
    folder = await suiteFolder(afterSuite);
    chmodSync(folder, 0o755);
    const ports = { plain: await freePort(), secure: await freePort() };
    origins = [`http://127.0.0.1:${ports.plain}`, `https://127.0.0.1:${ports.secure}`];
    const files = {
      'httpd.conf': configuration(folder, ports, `http://127.0.0.1:${service.address().port}`),
      'digest-users': `ada:gate:${createHash('md5').update(`ada:gate:${PASSWORD}`).digest('hex')}\n`,
      'ntlm-users': `CORP:ada:${PASSWORD}\n`,
      'server.pem': fixture('server.pem'),
      'server.key': fixture('server.key'),
    };
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    const env = { ...process.env, NTLM_USER_FILE: join(folder, 'ntlm-users') };
    // As it ends, Apache signals its whole process group.
    const options = { env, stdio: ['ignore', 'inherit', 'inherit'], detached: true };
    const apache = spawn('/usr/sbin/apache2', ['-f', join(folder, 'httpd.conf'), '-DFOREGROUND'], options);
    const ended = once(apache, 'exit');
    afterSuite(() => apache.kill() && ended);
    await Promise.race([until(() => existsSync(join(folder, 'pid'))), ended]);
    expect(apache.exitCode).to.equal(null);
  });

  beforeEach(() => (done.length = 0));

  async function clientOf(base, auth) {
    const options = { address: `${base}/Bank`, auth, tls: { ca }, features: [mtom()] };
    const client = await createSoapClient(`${base}/Bank?wsdl`, options);
    afterTest(() => client.close());
    return client;
  }

  for (const [path, scheme, username] of [
    ['digest', 'digest', 'ada'],
    ['ntlm', 'ntlm', 'CORP\\ada'],
  ]) {
    const auth = { scheme, username, password: PASSWORD };

    it(`lets us in with ${path}, for the WSDL and for concurrent calls, over HTTP and HTTPS`, async () => {
      for (const origin of origins) {
        const client = await clientOf(`${origin}/${path}`, auth);
        const notes = Array.from({ length: 8 }, (_, n) => ({ note: `call ${n}` }));
        for (let round = 0; round < 2; round++) {
          expect(await Promise.all(notes.map((note) => client.call('pay', note)))).to.eql(notes);
        }
      }
      expect(done).to.have.length(32);
    });

    it(`takes a stream once behind ${path}`, async () => {
      const content = Readable.from(Array(80).fill(Buffer.alloc(65_536)));
      expect(await (await clientOf(`${origins[0]}/${path}`, auth)).call('file', { content })).to.eql({
        note: '5242880',
      });
      expect(done).to.have.length(1);
    });

    it(`logs one refusal of a wrong password with ${path}`, async () => {
      const refusals = () =>
        readFileSync(join(folder, 'errors'), 'utf8').match(
          /password mismatch|gss_accept_sec_context\(\) failed/g,
        )?.length ?? 0;
      const before = refusals();
      expect(
        (await failureOf(clientOf(`${origins[0]}/${path}`, { ...auth, password: 'wrong' }))).message,
      ).to.include('401');
      expect(refusals() - before).to.equal(1);
    });
  }

  it('gives a new nonce for a stale one', async () => {
    const client = await clientOf(`${origins[0]}/brief`, {
      scheme: 'digest',
      username: 'ada',
      password: PASSWORD,
    });
    await new Promise((resolve) => setTimeout(resolve, 1200));
    expect([await client.call('pay', NOTE), done]).to.eql([NOTE, ['rent']]);
  });
});
