import { createHash, randomBytes } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { startDepot } from '../../examples/depot/src/server.js';
import { run } from './support/processes.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

for (const adapter of ['express', 'http']) {
  describe(`curl -F sends a form to the Depot, on ${adapter}`, () => {
    const afterSuite = suiteCleanUps();
    const content = randomBytes(3_000_000);
    let depot, sent, stored;

    before(async () => {
      sent = await suiteFolder(afterSuite);
      stored = await suiteFolder(afterSuite);
      depot = await startDepot({ adapter, folder: stored });
      afterSuite(() => depot.stop());
    });

    for (const [order, name] of [
      ['last', 'résumé 日本.txt'],
      ['first', "l'été 100%.bin"],
    ]) {
      it(`keeps accents and every byte, with the file ${order}`, async () => {
        await writeFile(join(sent, name), content);
        const fields = ['title=Crème brûlée', 'revision=2', `archive=@${join(sent, name)}`];
        const form = (order === 'last' ? fields : fields.reverse()).flatMap((field) => ['-F', field]);
        const args = ['-sS', '--noproxy', '*', ...form, `${depot.url}/api/files`];
        const [line] = await run({ command: 'curl', args, debianPackage: 'curl' });
        const sha256 = createHash('sha256').update(content).digest('hex');
        expect(JSON.parse(line)).to.eql({
          title: 'Crème brûlée',
          revision: '2',
          name,
          size: content.length,
          sha256,
        });
        expect((await readFile(join(stored, name))).equals(content)).to.equal(true);
      });
    }
  });
}
