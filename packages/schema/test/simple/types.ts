// Short ways to make simple types, and to convert their values without a document around them.
import { simpleCodec } from '@phasewire/schema/internal';
import { NamespaceScope } from '@phasewire/xml';
import { builtIn } from '../../src/simple/built-ins.js';

const typeOf = (type) => (typeof type === 'string' ? builtIn(type) : type);

export const restrict = (base, facets) => ({
  kind: 'simple',
  variety: 'restriction',
  base: typeOf(base),
  facets,
});
export const matching = (pattern) => restrict('string', { patterns: [pattern] });
export const listOf = (item) => ({ kind: 'simple', variety: 'list', item: typeOf(item) });
export const unionOf = (...members) => ({ kind: 'simple', variety: 'union', members: members.map(typeOf) });

export const codecFor = (type, checkFacets = true) => simpleCodec(typeOf(type), checkFacets);
export const parse = (type, text, checkFacets = true) =>
  codecFor(type, checkFacets).parse(text, NamespaceScope.EMPTY);
export const format = (type, value) => codecFor(type).format(value, { qualify: ({ local }) => local });

/** Letters in no order, the same on each run. */
export function scrambled(length, letters = ['a', 'b']) {
  let seed = 1;
  const next = () => (seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0) >>> 16;
  return Array.from({ length }, () => letters[next() % letters.length]).join('');
}
