import { toXml, ValueError, xs } from '@phasewire/schema';
import { expect } from 'chai';

const written = (pattern, text) => toXml(xs.element('r', xs.restrict(xs.string, { pattern })), text).text;

describe('a pattern with a large count', () => {
  it('is checked to the character where it repeats one class', () => {
    expect(written('[a-z]{2,4000}', 'a'.repeat(4000))).to.have.length(4000);
    for (const wrong of ['a', 'a'.repeat(4001), 'aB']) {
      expect(() => written('[a-z]{2,4000}', wrong)).to.throw('a match for the pattern');
    }
  });

  it('is checked in its other parts', () => {
    expect(written('x-\\d{2,100000}', 'x-12')).to.equal('x-12');
    expect(() => written('x-\\d{2,100000}', 'x-1')).to.throw('a match for the pattern');
  });

  it('keeps an upper bound of 1,000 among other parts', () => {
    expect(written('x.{0,1000}', 'x'.repeat(1001))).to.have.length(1001);
    expect(() => written('x.{0,1000}', 'x'.repeat(1002))).to.throw('a match for the pattern');
  });

  for (const pattern of ['xa{4294967296}', 'a{4294967296,}', '((a{1000}){1000}){1000}', '(){4294967296}']) {
    it(`is refused where it would fill the memory, as ${pattern} would`, () => {
      expect(() => written(pattern, 'a')).to.throw('its counts come to over 100000');
    });
  }

  for (const [atom, text] of [
    ['a', 'a'],
    ['(ab|c)', 'ab'],
    ['\\(', '('],
    ['[a-z-[y]]', 'q'],
  ]) {
    it(`takes each count in a wide range of ${atom}, and no other`, () => {
      const fits = (count) => {
        try {
          return Boolean(written(`x${atom}{3,25}y`, `x${text.repeat(count)}y`));
        } catch (error) {
          expect(error.message).to.include('a match for the pattern');
          return false;
        }
      };
      const counts = Array.from({ length: 30 }, (_, count) => count);
      expect(counts.filter(fits)).to.eql(counts.slice(3, 26));
    });
  }

  it('refuses a value whose check would exhaust the stack', () => {
    expect(() => written('(a{0,100}){0,100}', 'a')).to.throw(ValueError, 'repeats too much to be checked');
  });

  it('is not seen in braces inside a class', () => {
    expect(written('[{1,4000}]+', '40')).to.equal('40');
  });
});
