import { fromXml, toXml, ValueError } from '@phasewire/schema';
import { expect } from 'chai';
import {
  attribute,
  choice,
  element,
  expectBothWays,
  MANY,
  OPTIONAL,
  rootOf,
  sequence,
  XSI,
} from '../schemas.js';

const [a, b, c] = ['a', 'b', 'c'].map((name) => element(name));
/** A document whose children are named by the letters, and numbered from 1. */
const children = (letters) =>
  `<r>${[...letters].map((name, index) => `<${name}>${index + 1}</${name}>`).join('')}</r>`;

describe('content models', () => {
  for (const [rule, model, letters, value] of [
    ['are written in schema order', sequence([a, b]), 'ab', { b: 2, a: 1 }],
    [
      'leave out what is absent, but for arrays',
      sequence([element('a', OPTIONAL), element('b', MANY)]),
      '',
      { b: [] },
    ],
    ['have one item as an array', sequence([element('a', 'maxOccurs="2"')]), 'a', { a: [1] }],
    ['have an array where the enclosing group repeats', sequence([a], MANY), 'a', { a: [1] }],
    [
      'flatten groups that do not repeat',
      sequence([a, choice([sequence([b, c]), element('d')])]),
      'abc',
      { a: 1, b: 2, c: 3 },
    ],
    [
      'keep the order of a repeated choice',
      choice([a, b], MANY),
      'baab',
      { $choice: [{ b: 1 }, { a: 2 }, { a: 3 }, { b: 4 }] },
    ],
    [
      'flatten choices in an endless choice',
      choice([choice([element('a', MANY), b]), c], MANY),
      'aac',
      { $choice: [{ a: 1 }, { a: 2 }, { c: 3 }] },
    ],
    [
      'keep the turns of a sequence apart',
      sequence([a, element('b', OPTIONAL)], MANY),
      'aab',
      { $sequence: [{ a: 1 }, { a: 2, b: 3 }] },
    ],
    [
      'nest repeated groups',
      sequence([a, choice([b, c], MANY)], MANY),
      'acba',
      {
        $sequence: [
          { a: 1, $choice: [{ c: 2 }, { b: 3 }] },
          { a: 4, $choice: [] },
        ],
      },
    ],
    ['number a name that comes twice', sequence([a, b, a]), 'aba', { a: 1, b: 2, a_2: 3 }],
    ['share a name between branches', choice([sequence([a, c]), sequence([b, c])]), 'bc', { b: 1, c: 2 }],
    [
      'pass over a name in a group that was not begun',
      sequence([sequence([b, a], OPTIONAL), a]),
      'a',
      { a_2: 1 },
    ],
    [
      'pass over a name in a branch that was not taken',
      sequence([choice([sequence([b, a]), c], OPTIONAL), a]),
      'a',
      { a_2: 1 },
    ],
    [
      'leave a group for a name that cannot begin a turn',
      sequence([sequence([a, b], MANY), b]),
      'abb',
      { $sequence: [{ a: 1, b: 2 }], b: 3 },
    ],
    [
      'leave a group that is full',
      sequence([choice([a, b], 'minOccurs="2" maxOccurs="2"'), a]),
      'aba',
      { $choice: [{ a: 1 }, { b: 2 }], a: 3 },
    ],
    [
      'begin a turn where a name cannot come next',
      sequence([a, sequence([b, a], OPTIONAL)], MANY),
      'aa',
      { $sequence: [{ a: 1 }, { a: 2 }] },
    ],
    [
      'begin a turn where a branch has ended',
      choice([sequence([a, b]), sequence([b, c]), c], MANY),
      'abc',
      { $choice: [{ a: 1, b: 2 }, { c: 3 }] },
    ],
    [
      'begin a turn where an inner group is full',
      sequence([choice([a, b], 'maxOccurs="2"'), element('c', OPTIONAL)], MANY),
      'aba',
      { $sequence: [{ $choice: [{ a: 1 }, { b: 2 }] }, { $choice: [{ a: 3 }] }] },
    ],
  ]) {
    it(rule, () => {
      expectBothWays(rootOf(model), children(letters), value);
    });
  }

  it('are received in any order', () => {
    for (const model of [sequence([a, b]), `<xs:all>${a}${b}</xs:all>`]) {
      expect(fromXml(rootOf(model), children('ba'))).to.eql({ b: 1, a: 2 });
    }
    expect(fromXml(rootOf(sequence([a, b], MANY)), children('baba'))).to.eql({
      $sequence: [
        { b: 1, a: 2 },
        { b: 3, a: 4 },
      ],
    });
  });

  it('do not give a late element to a wildcard', () => {
    expect(fromXml(rootOf(sequence([a, b, `<xs:any ${MANY}/>`])), children('ba'))).to.eql({
      a: 2,
      b: 1,
      $any: [],
    });
  });

  it('give a wildcard its element, although a later one has the name', () => {
    const value = fromXml(rootOf(sequence(['<xs:any/>', a])), children('aa'));
    expect([String(value.$any), value.a]).to.eql(['<a>1</a>', 2]);
  });

  it('keep turns apart where elements may be missing', () => {
    expect(fromXml(rootOf(sequence([a, b, c], MANY)), children('bcac'), { missing: 'allow' })).to.eql({
      $sequence: [
        { b: 1, c: 2 },
        { a: 3, c: 4 },
      ],
    });
  });

  for (const [what, model, letters, value, problem] of [
    ['two branches of a choice', choice([a, b]), 'ab', { a: 1, b: 2 }, 'cannot be given together'],
    ['no branch of a choice', choice([a, b]), '', {}, 'one of a, b is required'],
    ['half of an optional group', sequence([a, b], OPTIONAL), 'a', { a: 1 }, 'b: the element b is required'],
    ['half of a turn', sequence([a, b], MANY), 'a', { $sequence: [{ a: 1 }] }, '$sequence[0].b: '],
    ['too many items', sequence([element('a', 'maxOccurs="2"')]), 'aaa', { a: [1, 2, 3] }, 'at most 2'],
    [
      'too few items in an optional group',
      sequence([element('a', 'minOccurs="2" maxOccurs="3"')], OPTIONAL),
      'a',
      { a: [1] },
      'at least 2',
    ],
  ]) {
    it(`refuse ${what}`, () => {
      expect(() => fromXml(rootOf(model), children(letters))).to.throw(problem);
      expect(() => toXml(rootOf(model), value)).to.throw(problem);
    });
  }

  it('keep apart the elements of two branches that differ in being nillable', () => {
    const root = rootOf(choice([sequence([a, c]), sequence([b, element('c', 'nillable="true"')])]));
    expectBothWays(root, `<r ${XSI}><b>1</b><c xsi:nil="true"/></r>`, { b: 1, c_2: null });
  });

  it('mark an attribute that has the name of an element', () => {
    expectBothWays(rootOf(sequence([a]) + attribute('a')), '<r a="2"><a>1</a></r>', { a: 1, '@a': 2 });
  });

  it('mark names that every object has', () => {
    const root = rootOf(
      sequence([element('__proto__'), element('constructor', OPTIONAL)]) + attribute('toString'),
    );
    expectBothWays(root, '<r toString="2"><__proto__>1</__proto__></r>', { $__proto__: 1, $toString: 2 });
    expectBothWays(root, children(['__proto__', 'constructor']), { $__proto__: 1, $constructor: 2 });
  });
});

describe('a type that holds itself inside many repeated groups', () => {
  let content = element('r', OPTIONAL, 'R');
  for (let level = 0; level < 40; level++) {
    content = sequence([element(`e${level}`, OPTIONAL), content], MANY);
  }

  it('is read and written, however deep its groups and elements nest together', () => {
    const text = `${'<r>'.repeat(249)}<r/>${'</r>'.repeat(249)}`;
    const root = rootOf(content);
    expect(String(toXml(root, fromXml(root, text)))).to.equal(text);
  });

  it('names the path of a mistake at the bottom', () => {
    const text = `${'<r>'.repeat(250)}<e0>x</e0>${'</r>'.repeat(250)}`;
    const turns = '$sequence[0].'.repeat(40);
    expect(() => fromXml(rootOf(content), text))
      .to.throw(ValueError)
      .with.property('path', `${`${turns}r.`.repeat(249)}${turns}e0`);
  });
});
