import { messageOf } from '@phasewire/core/internal';
import { formatName, type NamespaceScope, type QName } from '@phasewire/xml';
import { type Facets, membersOf, type SimpleType, unrestricted, XMIME_NAMESPACE } from '../model.js';
import { builtIn } from '../simple/built-ins.js';
import { simpleCodec } from '../simple/compile.js';
import { parseInSchema } from '../simple/facets.js';
import { collapseSpace } from '../simple/text-codec.js';
import { ValueError } from '../value-error.js';
import type { Components } from './components.js';
import type { Definition } from './definition.js';
import { withinExtent } from './simple-extent.js';

const SIZES = ['length', 'minLength', 'maxLength', 'totalDigits', 'fractionDigits'];
const OTHER_FACETS = ['minInclusive', 'maxInclusive', 'minExclusive', 'maxExclusive', 'whiteSpace'];

/** No value of these can be wrong for a string, so a code list need not be compiled until it is used. */
const ALWAYS_FIT_STRINGS = new Set(['enumeration', 'length', 'minLength', 'maxLength']);

/** Reads an `xs:simpleType`. */
export function readSimpleType(
  definition: Definition,
  name: QName | undefined,
  components: Components,
): SimpleType {
  components.readSourcesOf(definition);
  return withinExtent(readVariety(definition, name, components), definition);
}

function readVariety(definition: Definition, name: QName | undefined, components: Components): SimpleType {
  const common = {
    kind: 'simple',
    name,
    documentation: definition.documentation,
    expectedContentTypes: definition.raw('expectedContentTypes', XMIME_NAMESPACE),
  } as const;
  const body = definition.child('restriction', 'list', 'union');
  if (!body) throw definition.error('xs:simpleType has no restriction, list or union');
  if (body.kind === 'list') {
    return { ...common, variety: 'list', item: simpleTypeIn(body, 'itemType', components) };
  }
  if (body.kind === 'union') {
    const named = body.references('memberTypes').map((member) => namedSimpleType(member, body, components));
    const inline = body.children('simpleType').map((member) => readSimpleType(member, undefined, components));
    return { ...common, variety: 'union', members: [...named, ...inline] };
  }
  return { ...restrict(simpleTypeIn(body, 'base', components), body, components), ...common };
}

/** The simple type that an attribute of a definition names, or that is written inside it. */
export function simpleTypeIn(definition: Definition, attribute: string, components: Components): SimpleType {
  const name = definition.reference(attribute);
  if (name) return namedSimpleType(name, definition, components);
  const inline = definition.child('simpleType');
  return inline ? readSimpleType(inline, undefined, components) : builtIn('anySimpleType');
}

/** Applies the facets of an `xs:restriction`. */
export function restrict(
  base: SimpleType,
  restriction: Definition,
  components: Components,
): SimpleType & { variety: 'restriction' } {
  const facets: Record<string, unknown> = {};
  const enumeration = restriction.children('enumeration').map((facet) => valueIn(facet, 'value', base) ?? '');
  const patterns = restriction.children('pattern').map((facet) => facet.raw('value') ?? '');
  if (enumeration.length > 0) facets.enumeration = enumeration;
  if (patterns.length > 0) facets.patterns = patterns;
  for (const facet of restriction.children(...SIZES)) facets[facet.kind] = facet.count('value', 0);
  for (const facet of restriction.children(...OTHER_FACETS)) facets[facet.kind] = facet.required('value');
  if (![undefined, 'preserve', 'replace', 'collapse'].includes((facets as Facets).whiteSpace)) {
    throw restriction.error('whiteSpace must be preserve, replace or collapse');
  }
  const restricted = (kept: Facets): SimpleType & { variety: 'restriction' } =>
    withinExtent({ kind: 'simple', variety: 'restriction', base, facets: kept }, restriction);
  const type = restricted(facets);
  const isPlain =
    base === builtIn('string') && Object.keys(facets).every((name) => ALWAYS_FIT_STRINGS.has(name));
  const problem = isPlain ? undefined : problemWith(type);
  if (problem === undefined) return type;
  // Such as a pattern in .NET's dialect. The user cannot mend it, and the partner still checks its own rule.
  components.warn(`${restriction.place}: some of these facets are not checked. ${problem}`);
  const sound = Object.entries(facets).filter(([name, value]) => !problemWith(restricted({ [name]: value })));
  return restricted(Object.fromEntries(sound));
}

function problemWith(type: SimpleType): string | undefined {
  try {
    simpleCodec(type);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** The `default` or `fixed` of a declaration. One that its type lacks would fail every message, so it only warns. */
export function declaredValueIn(
  definition: Definition,
  attribute: 'default' | 'fixed',
  type: SimpleType | undefined,
  components: Components,
): string | undefined {
  try {
    const value = valueIn(definition, attribute, type);
    if (value !== undefined && type) parseInSchema(value, simpleCodec(type));
    return value;
  } catch (error) {
    components.warn(`${definition.place}: the ${attribute} value is ignored. ${messageOf(error)}`);
    return undefined;
  }
}

/** A value that the schema gives. A QName is resolved here, where its prefix has a meaning. */
function valueIn(
  definition: Definition,
  attribute: string,
  type: SimpleType | undefined,
): string | undefined {
  const value = definition.raw(attribute);
  return value !== undefined && type ? withNamesResolved(value, type, definition) : value;
}

function withNamesResolved(text: string, type: SimpleType, definition: Definition): string {
  if (!holdsNames(type)) return text;
  const root = unrestricted(type);
  if (root.variety === 'built-in') return formatName(definition.resolve(text));
  if (root.variety === 'list') {
    const words = collapseSpace(text).split(' ').filter(Boolean);
    return words.map((word) => withNamesResolved(word, root.item, definition)).join(' ');
  }
  const { scope } = definition.node;
  const member = membersOf(root).find((candidate) => takes(candidate, text, scope));
  return member ? withNamesResolved(text, member, definition) : text;
}

function holdsNames(type: SimpleType): boolean {
  const root = unrestricted(type);
  if (root.variety === 'built-in') return ['QName', 'NOTATION'].includes(root.name.local);
  return root.variety === 'list' ? holdsNames(root.item) : membersOf(root).some(holdsNames);
}

function takes(type: SimpleType, text: string, scope: NamespaceScope): boolean {
  try {
    simpleCodec(type).parse(text, scope);
    return true;
  } catch (error) {
    if (error instanceof ValueError) return false;
    throw error;
  }
}

function namedSimpleType(name: QName, from: Definition, components: Components): SimpleType {
  const type = components.type(name, from);
  const simple = type.kind === 'simple' ? type : type.text;
  if (!simple) throw from.error(`${formatName(name)} is not a simple type`);
  return simple;
}
