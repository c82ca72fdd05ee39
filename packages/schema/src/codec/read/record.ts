// Reads an element whose attributes and children are all plain texts in one step. Anything unusual, such as a missing
// child or a text that its type refuses, leaves the element unread, for the general readers to excuse or refuse.
import {
  expectedAttribute,
  type ExpectedRecord,
  type ExpectedTag,
  MOST_EXPECTED,
} from '@phasewire/xml/internal';
import { type Declaration, isSwaRef, type SimpleType, type XsType } from '../../model.js';
import type { Slot } from '../../shape/layout.js';
import type { Properties } from '../../shape/occurrences.js';
import { type Shape, shapeOf } from '../../shape/shape.js';
import type { TextCodec } from '../../simple/text-codec.js';
import { ValueError } from '../../value-error.js';
import { binaryContentOf } from '../binary-content.js';
import { declaredCodec, impliedValue } from '../declared-value.js';
import { Placement } from './placement.js';
import { type Reading, type ReadRecord, WEIGHTS } from './reading.js';

/** An attribute or a child. */
interface Member {
  readonly key: string;
  readonly kind: 'attribute' | 'element';
  readonly type: SimpleType;
  readonly declaration: Declaration;
  readonly isRequired: boolean;
  /** Made when it is first needed, since most optional members never come. */
  codec: TextCodec | undefined;
}

const compiled = new WeakMap<XsType, ReadRecord | null>();

/** How the elements of a type are read in one step. It is null for a type that is no record. */
export function recordOf(type: XsType): ReadRecord | null {
  let read = compiled.get(type);
  if (read === undefined) compiled.set(type, (read = compileRecord(type)));
  return read;
}

function compileRecord(type: XsType): ReadRecord | null {
  if (type.kind === 'simple' || type.abstract) return null;
  const { content, attributes } = shapeOf(type);
  const slots = content.kind === 'children' ? content.layout.plainSlots : undefined;
  if (content.kind !== 'children' || !slots || Math.max(slots.length, attributes.length) > MOST_EXPECTED) {
    return null;
  }
  const placement = Placement.of(content.layout);
  const members = [...attributes.map(attributeMember), ...slots.map(childMember)];
  const children = slots.map(({ field }) =>
    field.kind === 'element' ? placement.soleField(field.element.name, undefined) : undefined,
  );
  if (!members.every((member) => member !== undefined) || !children.every((child) => child !== undefined)) {
    return null;
  }
  const expected = {
    attributes: attributes.map(({ attribute }) => expectedAttribute(attribute.name.local)),
    children,
  };
  return (reading, tag) => readRecord(reading, tag, expected, members);
}

function attributeMember({ key, attribute }: Shape['attributes'][number]): Member | undefined {
  const { name, type, required } = attribute;
  if (name.namespace !== '' || name.local === 'href' || name.local === 'xmlns' || isSwaRef(type)) {
    return undefined;
  }
  return { key, kind: 'attribute', type, declaration: attribute, isRequired: required, codec: undefined };
}

function childMember({ field, min, max }: Slot): Member | undefined {
  if (field.kind !== 'element' || field.repeated || min > 1 || max < 1) return undefined;
  const { element } = field;
  const { type } = element;
  if (type.kind !== 'simple' || isSwaRef(type) || binaryContentOf(type, element, false)) return undefined;
  return {
    key: field.key,
    kind: 'element',
    type,
    declaration: element,
    isRequired: min > 0,
    codec: undefined,
  };
}

function readRecord(
  { source, meter }: Reading,
  tag: ExpectedTag,
  expected: ExpectedRecord,
  members: readonly Member[],
): Properties | undefined {
  const texts = source.peek?.(tag, expected);
  if (!texts) return undefined;
  const { scope } = source;
  const firstChild = expected.attributes.length;
  const each = WEIGHTS.text + (members.length > 16 ? WEIGHTS.wideProperty : WEIGHTS.property);
  const object: Properties = {};
  let weight = WEIGHTS.object;
  try {
    for (let index = 0, member; index < members.length && (member = members[index]); index++) {
      const text = index < firstChild ? texts.attribute(index) : texts.child(index - firstChild);
      if (text === undefined && member.isRequired) return undefined;
      if (text === undefined) {
        const implied = index < firstChild ? impliedValue(member.type, member.declaration) : undefined;
        if (implied === undefined) continue;
        object[member.key] = implied;
      } else {
        const codec = (member.codec ??= declaredCodec(member.type, member.declaration, true, member.kind));
        // The general readers pause after such a value.
        if (codec.isSlow) return undefined;
        if (codec.weigh) weight += codec.weigh(text, scope);
        object[member.key] = codec.parse(text, scope);
      }
      weight += each;
    }
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
  meter.take(weight);
  texts.accept();
  return object;
}
