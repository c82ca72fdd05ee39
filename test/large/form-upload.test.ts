// Needs `npm run build` first, and Linux, whose /proc has the peak memory of a process.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { startServer } from '../interop/support/processes.js';
import { suiteCleanUps, suiteFolder } from '../interop/support/suite.js';
import { peakMemory } from './support/peak-memory.js';

const MIB = 2 ** 20;
const SIZE = 2 ** 30;
const MOST_MIB = 200;

function* form(fields, hash) {
  const head = (name) => `--edge\r\nContent-Disposition: form-data; name="${name}"`;
  for (const name of fields) yield `${head(name)}\r\n\r\n1\r\n`;
  yield `${head('archive')}; filename="large.txt"\r\nContent-Type: text/plain\r\n\r\n`;
  const block = randomBytes(MIB);
  for (let sent = 0; sent < SIZE; sent += MIB) {
    hash.update(block);
    yield block;
  }
  yield '\r\n--edge--\r\n';
}

// Without the optional field, the Depot must look for it behind the file.
for (const [way, fields] of [
  ['streams', ['title', 'revision']],
  ['is spooled', ['title']],
]) {
  describe(`A form with 1 GiB that ${way} goes to the built Depot`, () => {
    const afterSuite = suiteCleanUps();
    const hash = createHash('sha256');
    let stored, peak;

    before(async () => {
      const depot = await startServer(afterSuite, {
        command: process.execPath,
        args: [fileURLToPath(new URL('../../examples/depot/dist/serve.js', import.meta.url))],
        debianPackage: 'nodejs',
        env: { PORT: '0', DEPOT_DIR: await suiteFolder(afterSuite) },
      });
      const headers = { 'Content-Type': 'multipart/form-data; boundary=edge' };
      const sending = request(`${depot.url}/api/files`, { method: 'POST', headers });
      const [[response]] = await Promise.all([
        once(sending, 'response'),
        pipeline(form(fields, hash), sending),
      ]);
      stored = await json(response);
      peak = await peakMemory(depot.pid);
      console.log(`Peak resident memory: Depot ${peak.toFixed(1)} MiB`);
    });

    it('stores the bytes that were generated', () => {
      expect(stored).to.include({ size: SIZE, sha256: hash.digest('hex') });
    });

    it(`keeps the Depot within ${MOST_MIB} MiB`, () => {
      expect(peak).to.be.at.most(MOST_MIB);
    });
  });
}
