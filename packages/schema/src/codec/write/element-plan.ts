import { suggest } from '@phasewire/core/internal';
import { formatName, type QName, type XmlWriter } from '@phasewire/xml';
import { PreparedName } from '@phasewire/xml/internal';
import {
  ANY_TYPE,
  type ComplexType,
  type ElementDeclaration,
  isSwaRef,
  type SimpleType,
  XSI_NAMESPACE,
  type XsType,
} from '../../model.js';
import { APACHE_MAP, isMisnamedArray } from '../../php-types.js';
import type { Properties } from '../../shape/occurrences.js';
import { familyOf, type Shape, shapeOf } from '../../shape/shape.js';
import { expected, ValueError } from '../../value-error.js';
import { binaryContentOf, swaRefCodec, writeBinary } from '../binary-content.js';
import { declaredCodec } from '../declared-value.js';
import type { EncodeOptions } from '../options.js';
import { isProperties, lookUpType, membersIn } from '../type-choice.js';
import { attributesWriter } from './attributes.js';
import { asProperties, childrenWriter, turnWriter } from './children.js';
import { labelledValue, nameOfLabel } from './labelled-value.js';
import { isPulled, itemsTask } from './pulled-items.js';
import { encodedTypeName, writeArrayType } from './soap-encoding.js';
import { PropertyTask, writeFormatted, writeLate, writeText, writeTree } from './tasks.js';
import type { ElementPlan, Task, Write, Writing } from './writing.js';

const XSI_TYPE = { namespace: XSI_NAMESPACE, local: 'type' };
const XSI_NIL = { namespace: XSI_NAMESPACE, local: 'nil' };

/** How one type's values are written, and its nil. */
interface TypePlan {
  readonly write: Write;
  writeNil: Write | undefined;
}

/** Works out how the elements of a declaration are written. */
export function compileElement(declaration: ElementDeclaration): ElementPlan {
  const { type } = declaration;
  if (declaration.abstract) {
    throw new ValueError(
      `the element ${formatName(declaration.name)} is abstract. Send a member of its substitution group`,
    );
  }
  const compiled = new Map<XsType, TypePlan>();
  const writerOf = (actual: XsType, isNil: boolean): Write => {
    const plan = compiled.get(actual) ?? { write: compileType(actual, declaration), writeNil: undefined };
    compiled.set(actual, plan);
    return isNil ? (plan.writeNil ??= compileNil(actual, declaration)) : plan.write;
  };
  const writeDeclared = writerOf(type, false);
  const hasProperties = isProperties(type);
  const write: Write = (writing, value) => {
    const { writer, options } = writing;
    const labelled = hasProperties ? undefined : labelledValue(value, type, options);
    if (labelled) {
      writeType(writer, labelled.name);
      return writerOf(labelled.type, labelled.value === null)(writing, labelled.value);
    }
    const object = hasProperties && typeof value === 'object' ? (value as Properties | null) : undefined;
    const isNil = value === null || object?.$nil === true;
    if (object?.$type === undefined || type.kind === 'simple') {
      if (isNil) return writerOf(type, true)(writing, value);
      if (options.encoding !== undefined) writeType(writer, encodedTypeName(type, options.encoding));
      return writeDeclared(writing, value);
    }
    const { actual, name } = labelledType(type, object, options);
    writeType(writer, name ?? (options.encoding === undefined ? undefined : actual.name));
    return writerOf(actual, isNil)(
      writing,
      isNil || isProperties(actual) ? value : asProperties(value, VALUE_ONLY, '$type').$value,
    );
  };
  const isText =
    type.kind === 'simple' &&
    !isSwaRef(type) &&
    !binaryContentOf(type, declaration, false) &&
    membersIn(type).length === 0;
  return {
    name: new PreparedName(declaration.name),
    write,
    codec: isText ? declaredCodec(type, declaration, true) : undefined,
  };
}

function writeType(writer: XmlWriter, name: QName | undefined): void {
  if (name) writer.attribute(XSI_TYPE, writer.qualify(name));
}

const VALUE_ONLY = new Set(['$value']);

/** The type that `$type` names, and its name if `xsi:type` must say it. */
function labelledType(
  declared: ComplexType,
  { $type: label, $any }: Properties,
  options: EncodeOptions,
): { actual: XsType; name: QName | undefined } {
  if (typeof label !== 'string') throw expected('the name of a type', label).within('$type');
  if (declared === ANY_TYPE) {
    const name = nameOfLabel(label);
    const actual = lookUpType(name, options.findType) ?? ANY_TYPE;
    // Like any type that no schema defines, these two may be given as XML.
    const isXml = $any !== undefined && (actual === APACHE_MAP || isMisnamedArray(name));
    return { actual: isXml ? ANY_TYPE : actual, name };
  }
  const family = familyOf(declared);
  const actual =
    family.get(label) ??
    [...family.values()].find(({ name }) => name && [name.local, formatName(name)].includes(label));
  if (!actual) {
    throw new ValueError(
      `"${label}" is not a type that may stand here. ${suggest(label, [...family.keys()])}`,
    ).within('$type');
  }
  return { actual, name: actual === declared ? undefined : actual.name };
}

function compileNil(type: XsType, { nillable }: ElementDeclaration): Write {
  if (!nillable) {
    throw new ValueError('got null, but the element is not nillable. Leave an optional one out instead');
  }
  const keys = new Set(['$nil', '$type']);
  if (type.kind === 'complex') {
    for (const { key } of shapeOf(type).attributes) keys.add(key);
    if (type.anyAttribute) keys.add('$attributes');
  }
  const writeAttributes = type.kind === 'complex' ? attributesWriter(type) : undefined;
  return (writing, value) => {
    writing.writer.attribute(XSI_NIL, 'true');
    const object = asProperties(value ?? {}, keys);
    const late = writeAttributes?.(writing, object);
    return late && writeLate(writing, late);
  };
}

function compileType(type: XsType, declaration: ElementDeclaration): Write {
  if (type.kind === 'simple') return compileText(type, declaration, false);
  const { content, attributes, keys } = shapeOf(type);
  if (content.kind === 'binary') return compileText(content.type, declaration, true);
  if (content.kind === 'array') return compileArray(content.item);
  if (type.abstract) return () => refuseAbstract(type);
  const writeContent = compileContent(content, declaration);
  const writeAttributes = attributes.length > 0 || type.anyAttribute ? attributesWriter(type) : undefined;
  return (writing, value) => {
    const object = asProperties(value, keys, '$type');
    const late = writeAttributes?.(writing, object);
    return late
      ? writeLate(writing, late, writeContent.bind(undefined, writing, object))
      : writeContent(writing, object);
  };
}

function refuseAbstract(type: ComplexType): never {
  const concrete = [...familyOf(type)].filter(([, member]) => !member.abstract).map(([label]) => label);
  throw new ValueError(
    `${type.name?.local ?? 'the type'} is abstract, so $type must name another. ${suggest('', concrete)}`,
  );
}

function compileArray(item: ElementDeclaration): Write {
  const writeItem: Write = (writing, value) => writing.element(writing.planOf(item), value);
  return (writing, items) => {
    const { writer, options } = writing;
    if (options.encoding !== undefined && (Array.isArray(items) || isPulled(writing, items))) {
      writeArrayType(item, Array.isArray(items) ? items.length : undefined, writer, options.encoding);
    }
    return itemsTask(writing, items, writeItem);
  };
}

function compileContent(
  content: Exclude<Shape['content'], { kind: 'binary' | 'array' }>,
  declaration: ElementDeclaration,
): (writing: Writing, object: Properties) => Task | undefined {
  if (content.kind === 'children') {
    return content.layout.fields.length > 0 ? childrenWriter(content.layout) : () => undefined;
  }
  if (content.kind === 'text') {
    const write = compileText(content.type, declaration, false);
    return (_outer, object) => new PropertyTask('$value', object.$value, write);
  }
  const key = `$${content.kind}`;
  const writeElement: Write = content.kind === 'mixed' ? turnWriter(content.item) : writeTree;
  const writeNode: Write = (writing, node) =>
    typeof node === 'string' ? writeText(writing, node) : writeElement(writing, node);
  return (_outer, object) =>
    new PropertyTask(key, object[key], (writing, nodes = []) => itemsTask(writing, nodes, writeNode));
}

function compileText(type: SimpleType, declaration: ElementDeclaration, labelled: boolean): Write {
  const binary = binaryContentOf(type, declaration, labelled);
  if (binary) {
    return (writing, value) =>
      writeText(writing, writeBinary(binary, value, writing.writer, writing.options));
  }
  const own = isSwaRef(type) ? undefined : declaredCodec(type, declaration, true);
  return (writing, value) => writeFormatted(writing, own ?? swaRefCodec(writing.options.binary), value);
}
