// What the type of a message says of streaming.
import { PhasewireError } from '@phasewire/core';
import { quote, suggest } from '@phasewire/core/internal';
import { ANY_TYPE, builtInName, type ElementDeclaration, isSwaRef, type XsType } from '../model.js';
import type { Field } from '../shape/layout.js';
import { familyOf, shapeOf } from '../shape/shape.js';

type ElementField = Field & { kind: 'element' };

/** The keys in a path such as `order.line`, which must lead through single elements to a repeated one. */
export function keysOfRows({ type }: ElementDeclaration, path: string, owner: string): string[] {
  const keys = follow(type, path);
  if (keys) return keys;
  const paths = pathsOfRows(type);
  const advice =
    paths.length > 0
      ? suggest(path, paths)
      : 'There are none. A list in one element, or an element in a repeated group, cannot stream: ask for the message whole';
  throw new PhasewireError(
    'INVALID_OPTION',
    `${quote(path)} is not the path of a repeated element in ${owner}. ${advice}`,
  );
}

/** A key may have dots of its own. */
function follow(type: XsType, path: string): string[] | undefined {
  for (const field of elementFieldsOf(type)) {
    if (field.key === path && holdsRows(field)) return [path];
    if (field.repeated || !path.startsWith(`${field.key}.`)) continue;
    const inner = follow(field.element.type, path.slice(field.key.length + 1));
    if (inner) return [field.key, ...inner];
  }
  return undefined;
}

/** The shortest way to each repeated element. */
function pathsOfRows(root: XsType): string[] {
  const paths: string[] = [];
  const prefixes = new Map([[root, '']]);
  for (const [type, prefix] of prefixes) {
    for (const field of elementFieldsOf(type)) {
      if (holdsRows(field)) paths.push(prefix + field.key);
      else if (!prefixes.has(field.element.type)) prefixes.set(field.element.type, `${prefix}${field.key}.`);
    }
  }
  return paths;
}

function holdsRows({ repeated, element: { type } }: ElementField): boolean {
  return repeated || (type.kind === 'complex' && type.arrayItem !== undefined);
}

function elementFieldsOf(type: XsType): ElementField[] {
  if (type.kind === 'simple') return [];
  return [...familyOf(type).values()].flatMap((member) => {
    const { content } = shapeOf(member);
    return content.kind === 'children'
      ? content.layout.fields.filter((field) => field.kind === 'element')
      : [];
  });
}

/** The kinds of binary content that the values of a type may hold, at any depth. */
export interface BinaryKinds {
  readonly base64: boolean;
  readonly swaRef: boolean;
}

const known = new WeakMap<XsType, BinaryKinds>();

/** The binary content that an element may hold, worked out once. */
export function binaryKindsOf({ type: root }: ElementDeclaration): BinaryKinds {
  let kinds = known.get(root);
  if (kinds) return kinds;
  const reached = new Set([root]);
  // A Set's iteration reaches what is added on the way.
  for (const type of reached) for (const inner of typesIn(type)) reached.add(inner);
  const simple = [...reached].filter((type) => type.kind === 'simple');
  kinds = {
    base64: reached.has(ANY_TYPE) || simple.some((type) => builtInName(type) === 'base64Binary'),
    swaRef: simple.some(isSwaRef),
  };
  known.set(root, kinds);
  return kinds;
}

function typesIn(type: XsType): XsType[] {
  if (type.kind === 'simple') return [];
  const { content, attributes } = shapeOf(type);
  const others = [
    ...(type.subtypes ?? []),
    ...attributes.map(({ attribute }) => attribute.type).filter(isSwaRef),
  ];
  if (content.kind === 'any') return others;
  if (content.kind === 'array') return [...others, content.item.type];
  if ('type' in content) return [...others, content.type];
  return [
    ...others,
    ...(content.kind === 'mixed' ? content.item : content.layout).fields.flatMap(typesOfField),
  ];
}

function typesOfField(field: Field): XsType[] {
  if (field.kind === 'group') return field.item.fields.flatMap(typesOfField);
  return field.kind === 'element' ? [field.element.type] : [];
}
