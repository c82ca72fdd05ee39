// Joining modules renames what clashes. Users see the names of classes in logs and errors, so those must stay.
import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { packages, root } from '../scripts/packages.js';

describe('the built packages', () => {
  it('export each class under its own name', () => {
    const program = `
      for (const entry of process.argv.slice(1)) {
        for (const [name, value] of Object.entries(await import(entry))) {
          if (typeof value === 'function' && /^class\\b/.test(value)) console.log(name, value.name);
        }
      }`;
    const entries = packages.map(({ manifest }) => manifest.name);
    const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program, ...entries], {
      cwd: root,
    });
    const pairs = String(printed)
      .trim()
      .split('\n')
      .map((line) => line.split(' '));
    expect(pairs).to.deep.include(['Fault', 'Fault']);
    expect(pairs.filter(([exported, own]) => exported !== own)).to.eql([]);
  });
});
