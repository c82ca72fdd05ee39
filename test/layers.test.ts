import { join } from 'node:path';
import { expect } from 'chai';
import { Linter } from 'eslint';
import { layers } from '../scripts/layers.js';

const root = join(import.meta.dirname, '..');
const config = { plugins: { phasewire: { rules: { layers } } }, rules: { 'phasewire/layers': 'error' } };
const lint = (code) =>
  new Linter({ cwd: root })
    .verify(code, config, join(root, 'packages/schema/src/a.js'))
    .map(({ message }) => message);

describe('the layers rule', () => {
  it('allows a lower layer, Node and the package itself', () => {
    expect(lint('import "@phasewire/xml"; import "node:fs"; import "./b.js"')).to.eql([]);
  });

  for (const [code, problem] of [
    ['import "@phasewire/soap"', 'not in a layer below'],
    ['export * from "@phasewire/http"', 'not in a layer below'],
    ['import("@phasewire/xml/src/parser.js")', "round the package's index"],
    ['import "../../xml/src/parser.js"', 'out of its package'],
    ['import "saxes"', 'not a dependency'],
  ]) {
    it(`refuses ${code}`, () => expect(lint(code).join()).to.include(problem));
  }
});
