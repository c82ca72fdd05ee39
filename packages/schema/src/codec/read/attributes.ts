import { shortName } from '@phasewire/core/internal';
import { formatName, type XmlAttribute } from '@phasewire/xml';
import { intern, sameName, XML_NAMESPACE } from '@phasewire/xml/internal';
import { admits, type AttributeDeclaration, type ComplexType, XSI_NAMESPACE } from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { shapeOf } from '../../shape/shape.js';
import { at, ValueError } from '../../value-error.js';
import { impliedValue } from '../declared-value.js';
import { type ParseText, type Reading, type Tag, WEIGHTS } from './reading.js';
import { WCF_NAMESPACE } from './references.js';
import { textParser } from './simple-value.js';
import { NoValue } from './tolerance.js';

/** Reads a tag's attributes into an object. */
export type ReadAttributes = (reading: Reading, tag: Tag, object: Properties) => void;

/** A declared attribute. Its name is interned, as a scanner's are. */
interface Declared {
  readonly key: string;
  readonly local: string;
  readonly namespace: string;
  readonly attribute: AttributeDeclaration;
  readonly parse: ParseText;
}

/** Where the attributes of XML, SOAP and its extensions are, which are no part of a value: wsu:Id, soap:actor, xmime:contentType. */
const OF_PROTOCOLS = /^http:\/\/(www\.w3\.org|schemas\.xmlsoap\.org|docs\.oasis-open\.org\/ws)/;

const compiled = new WeakMap<ComplexType, ReadAttributes>();

/** How the attributes of a type are read, worked out once. */
export function attributesOf(type: ComplexType): ReadAttributes {
  let read = compiled.get(type);
  if (!read) compiled.set(type, (read = compileAttributes(type)));
  return read;
}

function compileAttributes(type: ComplexType): ReadAttributes {
  const declared = shapeOf(type).attributes.map(({ key, attribute }): Declared => {
    const parse = textParser(attribute.type, { kind: 'attribute', declaration: attribute, steps: [key] });
    return {
      key,
      local: intern(attribute.name.local),
      namespace: intern(attribute.name.namespace),
      attribute,
      parse,
    };
  });
  const weight = declared.length > 16 ? WEIGHTS.wideProperty : WEIGHTS.property;
  return (reading, tag, object) => {
    let found = 0;
    for (const one of declared) {
      const given = findAttribute(tag.attributes, one, found);
      if (given) found++;
      const value = given ? valueOf(one, given, tag, reading) : withoutAttribute(one, type, tag, reading);
      if (value === undefined) continue;
      reading.meter.take(weight);
      object[one.key] = value;
    }
    if (found < tag.attributes.length) readOthers(type, tag, object, reading);
  };
}

/** Skips or refuses an attribute that the schema lacks. One in a namespace may belong to another specification. */
export function passOver(attribute: XmlAttribute, reading: Reading): void {
  const { namespace, local } = attribute;
  if (isOfProtocol(attribute) || reading.isAnchor(attribute)) return;
  const problem = (): string => `the attribute ${shortName(formatName(attribute))} is not expected here`;
  const { tolerance } = reading;
  if (namespace !== '' && !reading.options.refusesForeignAttributes) {
    tolerance.excuseUnlessStrict('skipped', problem, 'skipped');
  } else if (tolerance.allows('unknown')) tolerance.note('skipped', problem, 'skipped', [`@${local}`]);
  else throw tolerance.refusal('unknown', problem);
}

function isOfProtocol({ namespace }: XmlAttribute): boolean {
  return (
    namespace === XSI_NAMESPACE ||
    namespace === XML_NAMESPACE ||
    namespace === WCF_NAMESPACE ||
    OF_PROTOCOLS.test(namespace)
  );
}

/** They mostly come in the schema's order, so the search starts at the `likeliest` place. */
function findAttribute(
  attributes: Tag['attributes'],
  { local, namespace }: Declared,
  likeliest: number,
): XmlAttribute | undefined {
  for (let step = 0; step < attributes.length; step++) {
    const place = likeliest + step;
    const candidate = attributes[place < attributes.length ? place : place - attributes.length];
    if (candidate?.local === local && candidate.namespace === namespace) return candidate;
  }
  return undefined;
}

function valueOf(
  { key, attribute, parse }: Declared,
  given: XmlAttribute,
  { scope }: Tag,
  reading: Reading,
): unknown {
  let value;
  try {
    value = parse(reading, given.value, scope);
  } catch (error) {
    // The refusal of a deviation has its path already.
    throw error instanceof ValueError && error.path !== '' ? error : at(error, key);
  }
  if (!(value instanceof NoValue)) return value;
  reading.tolerance.excuseAbsence(value, !attribute.required, [key]);
  return value.isEmpty ? impliedValue(attribute.type, attribute) : undefined;
}

function withoutAttribute(one: Declared, type: ComplexType, tag: Tag, reading: Reading): unknown {
  const { key, attribute } = one;
  const { tolerance } = reading;
  const given = tag.attributes.find(
    (candidate) => candidate.local === one.local && isMisplaced(candidate, type, tag),
  );
  if (given) {
    const problem = `expected the attribute ${formatName(attribute.name)}, got ${shortName(formatName(given))}`;
    tolerance.excuse(
      tolerance.allows('irregular') ? 'irregular' : 'wrongNamespace',
      problem,
      'read all the same',
      [key],
    );
    return valueOf(one, given, tag, reading);
  }
  if (attribute.required) {
    tolerance.excuse('missing', 'the attribute is required, but missing', 'read without it', [key]);
  }
  return impliedValue(attribute.type, attribute);
}

/** Whether an attribute is one that a type declares and the tag lacks, in the wrong namespace. */
function isMisplaced(given: XmlAttribute, { attributes, anyAttribute }: ComplexType, tag: Tag): boolean {
  if (isOfProtocol(given) || (anyAttribute && admits(anyAttribute, given.namespace))) return false;
  const [only, other] = attributes.filter(({ name }) => name.local === given.local);
  return (
    only !== undefined &&
    !other &&
    tag.attributes.every((rival) => rival === given || rival.local !== given.local || isOfProtocol(rival)) &&
    !sameName(only.name, given)
  );
}

function readOthers(type: ComplexType, tag: Tag, object: Properties, reading: Reading): void {
  for (const given of tag.attributes) {
    if (given.namespace === XSI_NAMESPACE || type.attributes.some(({ name }) => sameName(name, given))) {
      continue;
    }
    if (!type.anyAttribute || !admits(type.anyAttribute, given.namespace)) {
      if (!isMisplaced(given, type, tag)) passOver(given, reading);
      continue;
    }
    // Each new key is a string of its own, and gives the object a shape of its own.
    reading.meter.take(
      WEIGHTS.object + 2 * (WEIGHTS.wideProperty + given.namespace.length + given.local.length),
    );
    const property = { value: given.value, enumerable: true, writable: true, configurable: true };
    // Defined and not assigned, because an attribute may be called __proto__.
    Object.defineProperty((object.$attributes ??= {}), formatName(given), property);
  }
}
