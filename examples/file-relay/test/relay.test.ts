import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';
import { listen, quietBus, scratchFolder } from '../../../test/support/index.js';
import { publishReceiver } from '../src/receiver.js';
import { relay } from '../src/sender.js';

describe('the file relay', () => {
  it('runs its demonstration', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [
      join(import.meta.dirname, '../dist/demo.js'),
    ]);
    expect(stdout).to.include('inbox: []').and.include("outbox: [ 'note.txt', 'scan.tiff' ]");
  });

  it('moves a file to the backup only once the receiver has it whole', async () => {
    const [inbox, outbox, backup] = [scratchFolder(), scratchFolder(), scratchFolder()];
    const image = randomBytes(2_000_000);
    for (const name of ['good.png', 'blocked.png', 'odd:name']) writeFileSync(join(inbox, name), image);
    mkdirSync(join(outbox, 'blocked.png'));
    const bus = quietBus();
    publishReceiver(bus, outbox);

    const outcomes = await relay(`${await listen(createHandler(bus))}/relay`, { inbox, backup });
    expect(Object.fromEntries(outcomes)).to.include({ 'good.png': 'sent', 'odd:name': 'refused' });
    expect(outcomes.get('blocked.png')).to.include('Internal error');
    expect([inbox, backup, outbox].map((folder) => readdirSync(folder))).to.eql([
      ['blocked.png', 'odd:name'],
      ['good.png'],
      ['blocked.png', 'good.png'],
    ]);
    expect(readFileSync(join(outbox, 'good.png')).equals(image)).to.equal(true);
  });
});
