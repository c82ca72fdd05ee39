import { formatName, NamespaceScope, type QName } from '@phasewire/xml';
import { builtInName, type SimpleType } from '../model.js';
import { at, expected, ValueError } from '../value-error.js';
import { BUILT_IN_CODECS } from './built-ins.js';
import { type FacetCheck, facetChecks } from './facets.js';
import { otherSpellings } from './spellings.js';
import { collapseSpace, type Qualifier, replaceSpace, type TextCodec } from './text-codec.js';

/** A simple type's codec, and its facets on their own for values that are never text. */
export interface SimpleCodec extends TextCodec {
  readonly checks?: readonly FacetCheck[];
}

const checking = new WeakMap<SimpleType, SimpleCodec>();
const trusting = new WeakMap<SimpleType, SimpleCodec>();

/** The codec of a simple type, compiled once. */
export function simpleCodec(type: SimpleType, checkFacets = true): SimpleCodec {
  const cache = checkFacets ? checking : trusting;
  let codec = cache.get(type);
  if (!codec) cache.set(type, (codec = compile(type, checkFacets)));
  return codec;
}

function compile(type: SimpleType, checkFacets: boolean): SimpleCodec {
  switch (type.variety) {
    case 'built-in': {
      const codec = BUILT_IN_CODECS.get(type.name.local);
      if (!codec) throw expected('a built-in type', type.name.local);
      return codec;
    }
    case 'restriction':
      return restriction(type, checkFacets);
    case 'list':
      return list(simpleCodec(type.item, checkFacets));
    case 'union':
      return union(type, checkFacets);
  }
}

function restriction(type: SimpleType & { variety: 'restriction' }, checkFacets: boolean): SimpleCodec {
  const base = simpleCodec(type.base, checkFacets);
  const isName = ['QName', 'NOTATION'].includes(builtInName(type) ?? '');
  // XML Schema 1.0, 4.3.1.3: a qualified name has any length that is asked of it.
  const facets = isName
    ? { ...type.facets, length: undefined, minLength: undefined, maxLength: undefined }
    : type.facets;
  const checks = checkFacets ? facetChecks(facets, simpleCodec(type.base, false)) : [];
  const { whiteSpace = 'preserve' } = type.facets;
  if (checks.length === 0 && whiteSpace === 'preserve') return base;
  const normalize = { preserve: String, replace: replaceSpace, collapse: collapseSpace }[whiteSpace];
  const parse = (text: string, scope: NamespaceScope): unknown => {
    const value = base.parse(normalize(text), scope);
    const written = typeof value === 'string' && !isName ? value : collapseSpace(text);
    for (const check of checks) check(value, written);
    return value;
  };
  return {
    compare: base.compare,
    checks: [...(base.checks ?? []), ...checks],
    parse,
    format(value, qualifier) {
      const recorder = new PrefixRecorder(qualifier);
      const text = normalize(base.format(value, recorder));
      try {
        parse(text, recorder.scope);
        return text;
      } catch (error) {
        const spellings = facets.patterns ? otherSpellings(type, value, text) : [];
        const fitting = spellings.find((spelling) => accepts(parse, spelling));
        if (fitting === undefined) throw error;
        return fitting;
      }
    },
  };
}

function accepts(parse: TextCodec['parse'], text: string): boolean {
  try {
    parse(text, NamespaceScope.EMPTY);
    return true;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

/** Notes the prefixes that formatting used, so that the text can be parsed again for checking. */
export class PrefixRecorder implements Qualifier {
  scope = NamespaceScope.EMPTY;

  constructor(private readonly qualifier: Qualifier) {}

  qualify(name: QName): string {
    const text = this.qualifier.qualify(name);
    const prefix = text.slice(0, Math.max(0, text.indexOf(':')));
    if (this.scope.namespaceOf(prefix) !== name.namespace) {
      this.scope = new NamespaceScope(this.scope, new Map([[prefix, name.namespace]]));
    }
    return text;
  }
}

function list(item: TextCodec): TextCodec {
  const each = <Given, Made>(items: readonly Given[], convert: (given: Given) => Made): Made[] =>
    Array.from(items, (given, index) => {
      try {
        return convert(given);
      } catch (error) {
        throw at(error, index);
      }
    });
  return {
    parse: (text, scope) => each(text.match(/[^ \t\r\n]+/g) ?? [], (word) => item.parse(word, scope)),
    format(value, qualifier) {
      if (!Array.isArray(value)) throw expected('an array', value);
      return each(value, (given) => {
        const word = item.format(given, qualifier);
        if (word === '' || /[ \t\r\n]/.test(word)) throw expected('a list item without white space', given);
        return word;
      }).join(' ');
    },
  };
}

function union(type: SimpleType & { variety: 'union' }, checkFacets: boolean): TextCodec {
  // Facets decide which member a value belongs to, so they are tried even where they are not enforced.
  const members = [true, ...(checkFacets ? [] : [false])].flatMap((check) =>
    type.members.map((member) => simpleCodec(member, check)),
  );
  const wanted = type.members
    .map((member) => member.name?.local ?? builtInName(member) ?? 'a list')
    .join(' or ');
  const first = <Made>(given: unknown, convert: (member: TextCodec) => Made): Made => {
    for (const member of members) {
      try {
        return convert(member);
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
      }
    }
    throw expected(type.name ? `${formatName(type.name)} (${wanted})` : wanted, given);
  };
  const parse: TextCodec['parse'] = (text, scope) => first(text, (member) => member.parse(text, scope));
  return {
    parse,
    format(value, qualifier) {
      const exact = members.find((member) => givesBack(member, value, qualifier));
      const text = exact
        ? exact.format(value, qualifier)
        : first(value, (member) => member.format(value, qualifier));
      // An earlier xs:boolean would take the numbers 0 and 1 for its own.
      const isTaken =
        typeof value !== 'boolean' &&
        /^[01]$/.test(text) &&
        typeof parse(text, NamespaceScope.EMPTY) === 'boolean';
      return isTaken && typeof value !== 'string' && accepts(parse, `0${text}`) ? `0${text}` : text;
    },
  };
}

/** A member that takes a value unchanged is preferred: "007" is a string, although xs:long would accept it. */
function givesBack(member: TextCodec, value: unknown, qualifier: Qualifier): boolean {
  try {
    return Object.is(member.parse(member.format(value, qualifier), NamespaceScope.EMPTY), value);
  } catch {
    return false;
  }
}
