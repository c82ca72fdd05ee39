import { expect } from 'chai';
import { compile } from 'xspattern';
import { compilePattern } from '../../src/simple/pattern.js';
import { scrambled } from './types.js';

describe('a pattern whose repeats can start in many places', () => {
  const text = scrambled(6000, ['a', 'a', 'b', '😀']);
  const characters = [...text];

  // Each of these means the same in JavaScript.
  for (const pattern of [
    '.*a.{1000}',
    '.*b.{20,23}',
    '.*a.{15}b.{0,5}',
    '.*a.{14}b[^b]{5,}',
    '.*(a.{17}|b.{12,13})a?',
    '.*a.{13}(b[^b]{5,6})*',
    '.*b.{12}a.{6}a.{1,150}b',
  ]) {
    it(`matches as JavaScript does with ${pattern}`, () => {
      const [ours, theirs] = [compilePattern(pattern), new RegExp(`^(?:${pattern})$`, 'u')];
      const texts = Array.from({ length: 150 }, (_, index) =>
        characters.slice(0, 6000 - 40 * index).join(''),
      );
      const wanted = texts.map((given) => theirs.test(given));
      expect(texts.map((given) => ours(given))).to.eql(wanted);
      expect(wanted).to.include(true).and.include(false);
    });
  }
});

describe('a pattern with a large maximum', () => {
  it('holds it on texts of any length, in any order', () => {
    const matches = compilePattern('(x|yyy)a{2,150}(bc){0,120}');
    for (const [as, pairs] of [
      [150, 0],
      [151, 0],
      [2, 121],
      [2, 120],
      [150, 120],
      [151, 120],
      [1, 5],
      [2, 0],
    ]) {
      for (const start of ['x', 'yyy']) {
        const fits = as >= 2 && as <= 150 && pairs <= 120;
        expect(matches(start + 'a'.repeat(as) + 'bc'.repeat(pairs))).to.equal(fits);
      }
    }
  });
});

describe('a class of characters', () => {
  const edges = [
    0x80, 0x100, 0x3400, 0x4dc0, 0x4e00, 0x4e10, 0x4e20, 0xa000, 0xac00, 0xd7a4, 0x20000, 0x2a6e0,
  ];
  const characters = edges.flatMap((edge) => [1, 0, -1, -2].map((step) => String.fromCodePoint(edge + step)));

  for (const atom of [
    '\\p{L}',
    '\\w',
    '\\p{IsCJKUnifiedIdeographs}',
    '[\\p{Lo}-[\u4e10-\u4e1f]]',
    '[^a-\u4e10]',
  ]) {
    it(`takes what xspattern takes for ${atom}`, () => {
      const [ours, theirs] = [compilePattern(atom), compile(atom)];
      expect(characters.filter((given) => ours(given))).to.eql(characters.filter((given) => theirs(given)));
    });
  }

  it('checks a text of all the ideographs, or of a whole plane, within the budget', () => {
    const range = (first, length) =>
      Array.from({ length }, (_, index) => String.fromCodePoint(first + index)).join('');
    expect(compilePattern('[\\p{L}\\p{N}]*')(range(0x4e00, 0x5200) + range(0xac00, 11_172))).to.equal(true);
    expect(compilePattern('[^<>]*')(range(0x10000, 0x20000))).to.equal(true);
  });
});
