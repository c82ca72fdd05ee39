import { membersOf, type SimpleType } from '../model.js';
import { expected } from '../value-error.js';
import { BUILT_IN_CODECS } from './built-ins.js';
import { type Codec, codecOf } from './conversion.js';
import type { FacetCheck } from './facet-check.js';
import { list } from './list.js';
import { restriction } from './restriction.js';
import type { TextCodec } from './text-codec.js';
import { union } from './union.js';

export { PrefixRecorder } from './qualified-name.js';

/** A simple type's codec, and its facets on their own for values that are never text. */
export interface SimpleCodec extends TextCodec {
  readonly checks?: readonly FacetCheck[];
}

const checking = new WeakMap<SimpleType, Codec>();
const trusting = new WeakMap<SimpleType, Codec>();

/** The codec of a simple type, compiled once. */
export function simpleCodec(type: SimpleType, checkFacets = true): SimpleCodec {
  return compiled(type, checkFacets);
}

function compiled(type: SimpleType, checkFacets: boolean): Codec {
  const cache = checkFacets ? checking : trusting;
  const known = cache.get(type);
  if (known) return known;
  // The oldest base first, so that each step finds that of its own ready.
  const bases: SimpleType[] = [];
  for (let step = type; step.variety === 'restriction' && !cache.has(step.base); step = step.base) {
    bases.push(step.base);
  }
  for (const base of bases.reverse()) cache.set(base, compile(base, checkFacets));
  const codec = compile(type, checkFacets);
  cache.set(type, codec);
  return codec;
}

function compile(type: SimpleType, checkFacets: boolean): Codec {
  switch (type.variety) {
    case 'built-in': {
      const codec = BUILT_IN_CODECS.get(type.name.local);
      if (!codec) throw expected('a built-in type', type.name.local);
      return codec;
    }
    case 'restriction':
      return restriction(
        type,
        compiled(type.base, checkFacets),
        checkFacets ? compiled(type.base, false) : undefined,
      );
    case 'list':
      return codecOf(list(compiled(type.item, checkFacets)), checkFacets);
    case 'union':
      return codecOf(union(type, membersToTry(membersOf(type), checkFacets)), checkFacets);
  }
}

/** Facets decide which member a value belongs to, so they are tried even where they are not enforced. */
function membersToTry(members: readonly SimpleType[], checkFacets: boolean): Codec[] {
  const checked = members.map((member) => compiled(member, true));
  const trusted = new Set(checkFacets ? [] : members.map((member) => compiled(member, false)));
  // Members that differ only in their facets all give the same value.
  return [...(trusted.size === 1 ? trusted : new Set([...checked, ...trusted]))];
}
