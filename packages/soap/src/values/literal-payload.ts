import type { Parameter } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { ValueError } from '@phasewire/schema';
import {
  decodeChildren,
  decodeElement,
  type DecodeOptions,
  encodeChildren,
  encodeElement,
  type EncodeOptions,
  shapeOf,
} from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { bodyElementOf } from '@phasewire/wsdl/internal';
import { formatName, type QName, XmlElement, type XmlReader, type XmlWriter } from '@phasewire/xml';

/** Writes the content of a Body. An XmlElement goes as it is, whatever the operation. */
export function writePayload(
  definition: MessageDefinition | undefined,
  values: unknown,
  writer: XmlWriter,
  options: EncodeOptions,
): void {
  if (values instanceof XmlElement) {
    writer.element(values);
  } else if (!definition) {
    throw new ValueError(
      'expected an XmlElement: without an operation from a contract, values have no schema',
    );
  } else if ('children' in definition.body) {
    encodeChildren(definition.body.children, values ?? {}, writer, options);
  } else {
    const { element } = definition.body;
    encodeElement(
      element,
      values === undefined && element.type.kind === 'complex' ? {} : values,
      writer,
      options,
    );
  }
}

/** Reads the content of a Body, through its end tag. Without a definition, the value is the Body's element. */
export function readPayload(
  definition: MessageDefinition | undefined,
  reader: XmlReader,
  options: DecodeOptions,
  isReply: boolean,
): unknown {
  if (definition && 'children' in definition.body) {
    return decodeChildren(definition.body.children, reader, options);
  }
  const element = definition && 'element' in definition.body ? definition.body.element : undefined;
  const tag = reader.nextChild();
  // The name of an rpc reply's wrapper is only a convention (SOAP 1.1, 7.1).
  const takesAnyName = isReply && definition?.isRpc === true;
  if (element && !(tag && (takesAnyName || isNamed(tag, element.name, options)))) {
    throw new ValueError(
      `expected the element ${formatName(element.name)} in the Body, got ${tag ? shortName(formatName(tag)) : 'nothing'}`,
    );
  }
  if (!tag) return undefined;
  const values = element ? decodeElement(element, reader, tag, options) : reader.element(tag);
  for (let other; (other = reader.nextChild());) {
    reader.skip();
    if (!element || options.unknown !== 'skip') {
      throw new ValueError(`the Body has a second element, ${shortName(formatName(other))}`);
    }
  }
  return values;
}

/** Stacks differ on the namespace of a part that is given by its type, to which the WSDL gives none. */
export function isNamed(found: QName, wanted: QName, { wrongNamespace }: DecodeOptions): boolean {
  return (
    found.local === wanted.local &&
    (found.namespace === wanted.namespace || wanted.namespace === '' || wrongNamespace === 'allow')
  );
}

/** The properties of a message's values. */
export function parametersOf(message: MessageDefinition): Parameter[] {
  const { type } = bodyElementOf(message);
  return [
    ...(type.kind === 'complex' ? [...shapeOf(type).keys] : []).map((name) => ({ name, source: 'body' })),
    ...message.headers.map(({ name }) => ({ name, source: 'header' })),
    ...message.attachments.map(({ name }) => ({ name, source: 'attachment' })),
  ];
}
