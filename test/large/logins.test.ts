// Needs `npm run build` first, and Linux.
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { publishSoap } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { digestGuard, ntlmGuard } from '../../packages/http/test/login-guards.js';
import { run } from '../interop/support/processes.js';
import { listen, quietBus } from '../support/index.js';

const SIZE = 2 ** 30;
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

async function upload({ content }) {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of content) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { size, sha256: hash.digest('hex') };
}

describe('An MTOM upload of 1 GiB', () => {
  for (const [scheme, guard] of Object.entries({ ntlm: ntlmGuard(), digest: digestGuard() })) {
    it(`goes once behind ${scheme}, within 200 MiB`, async () => {
      const bus = quietBus({ features: [mtom()] });
      publishSoap(
        bus,
        await loadWsdl(pathOf('../../examples/depot/depot.wsdl')),
        { upload },
        { only: ['upload'] },
      );
      const handler = createHandler(bus);
      const sockets = new Set();
      const url = await listen((request, response) => {
        sockets.add(request.socket);
        const refusal = guard(request);
        if (refusal) request.resume().on('end', () => response.writeHead(401, refusal).end());
        else handler(request, response);
      });
      const args = [pathOf('support/upload-with-login.js'), `${url}/depot`, scheme, String(SIZE)];
      const [line] = await run({
        command: process.execPath,
        args,
        debianPackage: 'nodejs',
        patience: 270_000,
      });
      const { sha256, stored, peak } = JSON.parse(line);
      expect(stored).to.eql({ size: SIZE, sha256 });
      expect([...sockets].reduce((sum, { bytesRead }) => sum + bytesRead, 0)).to.be.within(SIZE, SIZE * 1.01);
      expect(peak).to.be.at.most(200);
    });
  }
});
