import { ValueError } from '@phasewire/schema';
import { NamespaceScope } from '@phasewire/xml';
import { expect } from 'chai';
import { codecFor, format, listOf, matching, parse, restrict, scrambled, unionOf } from './types.js';

/** Every "a" starts a count of its own here, and no counter can share them. */
const COSTLY = '.*a(..){500}';
const LONG = scrambled(100_000);

describe('the work on one value', () => {
  it('ends in an error that names the way out, which works', () => {
    expect(() => parse(matching(COSTLY), LONG)).to.throw(ValueError, 'set validation.facets to "allow"');
    expect(parse(matching(COSTLY), LONG, false)).to.equal(LONG);
  });

  it('is bounded in what is sent, and starts afresh with the next value', () => {
    const type = matching(COSTLY);
    expect(() => format(type, LONG)).to.throw(ValueError, 'Shorten the value');
    expect(format(type, `a${'b'.repeat(1000)}`)).to.have.length(1001);
  });

  it('is shared by the items of a list', () => {
    const item = `${scrambled(100)}a${scrambled(1000)}`;
    expect(parse(listOf(matching(COSTLY)), item)).to.eql([item]);
    expect(() => parse(listOf(matching(COSTLY)), `${item} `.repeat(100))).to.throw('too much work');
  });

  it('never passes a value that could not be checked on to the next member of a union', () => {
    expect(() => parse(unionOf(matching(COSTLY), 'hexBinary'), LONG, false)).to.throw('member of a union');
    expect(parse(unionOf(matching(COSTLY), matching('x')), LONG, false)).to.equal(LONG);
  });

  it('is bounded where each item of a list tries many members', () => {
    const members = Array.from({ length: 1000 }, (_, index) =>
      restrict('int', { enumeration: [`${index}`] }),
    );
    const type = listOf(unionOf(...members));
    expect(parse(type, '999 0')).to.eql([999, 0]);
    expect(() => parse(type, '999 '.repeat(10_000))).to.throw(ValueError, 'too much work');
  });

  it('is bounded where a list has many huge integers', () => {
    const digits = '7'.repeat(10_000);
    expect(format(listOf('integer'), parse(listOf('integer'), digits))).to.equal(digits);
    expect(() => parse(listOf('integer'), `${digits} `.repeat(1000))).to.throw(ValueError, 'so many digits');
    expect(() => format('integer', 1n << 10_000_000n)).to.throw(ValueError, 'so many digits');
  });

  it('goes to the lengths of all steps before a pattern', () => {
    const type = restrict(matching(COSTLY), { maxLength: 2000 });
    expect(() => parse(type, LONG)).to.throw('a length of 0 to 2000, got 100000');
    expect(() => format(type, LONG)).to.throw('a length of 0 to 2000, got 100000');
  });

  it('goes to the length of a list before the patterns of its items', () => {
    const type = restrict(listOf(matching(COSTLY)), { maxLength: 1 });
    expect(() => parse(type, `${LONG} ${LONG}`)).to.throw('a length of 0 to 1, got 2');
  });

  for (const [pattern, piece, times] of [
    ['[a-z]+( [a-z]+)*', 'a b', 1_000_000],
    ['x.{20,}', 'x€😀', 1_000_000],
    ['(.|\\n){1,100000000}', 'ab\n', 1_000_000],
    ['([0-9a-f]{32},)*', `${'0f'.repeat(16)},`, 100_000],
    ['(.{0,998}\\n)*', `${'a'.repeat(998)}\n`, 1000],
    ['(\\w{1,30}\\s?){1,2000}', 'ordinary words ', 1000],
    ['.*a.{1000}', 'a', 1_000_000],
  ]) {
    it(`is enough for a long value of ${pattern}`, () => {
      expect(parse(matching(pattern), piece.repeat(times))).to.have.length(piece.length * times);
    });
  }
});

describe('a long list', () => {
  it('is written with one space between all of its items', () => {
    const numbers = Array.from({ length: 8193 }, (_, index) => index);
    expect(format(listOf('int'), numbers)).to.equal(numbers.join(' '));
    expect(parse(listOf('int'), ` ${numbers.join('\n\t')} `)).to.eql(numbers);
  });

  it('has an object of its own for each item', () => {
    const [first, second] = parse(listOf(unionOf('int', 'hexBinary')), `${'ab'.repeat(5000)} `.repeat(2));
    expect(first).to.eql(second).and.not.equal(second);
  });
});

describe('a codec', () => {
  const weigh = (type, text, scope?) => codecFor(type).weigh(text, scope);

  it('has no weight and is not slow where values are small and quick', () => {
    for (const type of [
      'string',
      'int',
      'long',
      'decimal',
      'boolean',
      'dateTime',
      restrict('int', { minInclusive: '1' }),
    ]) {
      expect([codecFor(type).weigh, Boolean(codecFor(type).isSlow)]).to.eql([undefined, false]);
    }
  });

  it('is slow with a pattern, a union or a big integer anywhere in its type', () => {
    for (const type of [matching('a'), unionOf('int', 'date'), 'integer']) {
      for (const outer of [
        type,
        listOf(type),
        restrict(type, { enumeration: type.facets ? ['a'] : ['1'] }),
      ]) {
        expect(codecFor(outer).isSlow).to.equal(true);
      }
    }
  });

  it('weighs a list by its items, also through a restriction and a union', () => {
    for (const type of [listOf('int'), 'NMTOKENS', unionOf('int', listOf('int'))]) {
      expect(weigh(type, '1 '.repeat(1000))).to.be.within(8000, 64_000);
      expect(weigh(type, `1${' '.repeat(2000)}`)).to.be.below(300);
    }
    expect(weigh(listOf('base64Binary'), 'AA '.repeat(1000))).to.be.above(500_000);
  });

  it('weighs one list of millions of items as more than a small heap', () => {
    expect(weigh(listOf('int'), '1 '.repeat(5_000_000))).to.be.above(512 * 2 ** 20);
  });

  it('weighs the copy that white space makes, and only that', () => {
    for (const type of ['token', restrict('string', { whiteSpace: 'collapse' })]) {
      expect(weigh(type, 'a\n'.repeat(10_000))).to.be.at.least(20_000);
      expect(weigh(type, 'a b'.repeat(10_000))).to.equal(0);
    }
  });

  it('weighs the namespace behind a short prefix', () => {
    const scope = new NamespaceScope(NamespaceScope.EMPTY, new Map([['p', 'u'.repeat(4000)]]));
    expect(weigh(listOf('QName'), 'p:a '.repeat(100), scope)).to.be.above(400_000);
  });
});
