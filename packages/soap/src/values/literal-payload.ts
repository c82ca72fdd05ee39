import type { Parameter } from '@phasewire/core';
import { shortName, type Work } from '@phasewire/core/internal';
import { type ElementDeclaration, ValueError } from '@phasewire/schema';
import {
  type Arrival,
  type DecodeOptions,
  Decoding,
  type Encoding,
  NoValue,
  shapeOf,
  type ValueReader,
} from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { bodyElementOf } from '@phasewire/wsdl/internal';
import { formatName, type QName, type StartTag, XmlElement } from '@phasewire/xml';
import { SKIP, TreeReader } from '@phasewire/xml/internal';
import type { BodyContent } from '../envelope/parsed-envelope.js';

/** Writes the content of a Body. An XmlElement goes as it is, whatever the operation. */
export function writePayload(
  definition: MessageDefinition | undefined,
  values: unknown,
  encoding: Encoding,
): Work {
  if (values instanceof XmlElement) return encoding.writeTree(values);
  if (!definition) {
    throw new ValueError(
      'expected an XmlElement: without an operation from a contract, values have no schema',
    );
  }
  if ('children' in definition.body) return encoding.writeChildren(definition.body.children, values ?? {});
  const { element } = definition.body;
  return encoding.writeElement(
    element,
    values === undefined && element.type.kind === 'complex' ? {} : values,
  );
}

/** Reads the content of a Body, through its end tag. Without a definition, the value is the Body's element. */
export function readPayload(
  definition: MessageDefinition | undefined,
  { source, ahead }: BodyContent,
  options: DecodeOptions,
  isReply: boolean,
  arrival?: Arrival,
): Work<unknown> {
  const decoding = new Decoding(source, options, arrival);
  const body = definition?.body;
  if (body && 'children' in body) return decoding.run(decoding.children(body.children), ahead);
  return decoding.run(
    new PayloadReader(decoding, body?.element, { isReply, isRpc: definition?.isRpc === true }),
    ahead,
  );
}

/** Whether a message has no values in its Body. */
export function isVoid(definition: MessageDefinition): boolean {
  return hasNoValues(bodyElementOf(definition));
}

function hasNoValues({ type }: ElementDeclaration): boolean {
  return (
    type.kind === 'complex' && shapeOf(type).content.kind === 'children' && shapeOf(type).keys.size === 0
  );
}

/** Reads the one element of a Body: by its declaration, or else as a tree. */
class PayloadReader implements ValueReader {
  #children = 0;
  #values: unknown;

  constructor(
    private readonly decoding: Decoding,
    private readonly element: ElementDeclaration | undefined,
    private readonly message: { readonly isReply: boolean; readonly isRpc: boolean },
  ) {}

  child(tag: StartTag): ValueReader {
    const { decoding, element } = this;
    if (++this.#children > 1) {
      const problem = `the Body has a second element, ${shortName(formatName(tag))}`;
      if (!element) throw new ValueError(problem);
      decoding.tolerance.excuse('unknown', problem, 'skipped');
      return decoding.options.readSkipped?.(tag, decoding.source) ?? SKIP;
    }
    if (!element) return TreeReader.of(decoding.source, tag);
    // The name of an rpc reply's wrapper is only a convention (SOAP 1.1, 7.1).
    if (!(this.message.isReply && this.message.isRpc) && !isNamed(tag, element.name, {})) {
      const problem = wrongPayload(element, shortName(formatName(tag)));
      if (tag.local !== element.name.local) throw problem;
      decoding.tolerance.excuse('wrongNamespace', problem, 'read all the same');
    }
    return decoding.element(element, tag);
  }

  take(value: unknown): void {
    if (value instanceof NoValue) this.decoding.tolerance.excuseAbsence(value, false);
    else if (this.#children === 1) this.#values = value;
  }

  text(): void {}

  end(): unknown {
    const { decoding, element } = this;
    if (!element || this.#children > 0) return this.#values;
    if (!this.message.isReply || !hasNoValues(element)) throw wrongPayload(element, 'nothing');
    decoding.tolerance.excuse('irregular', wrongPayload(element, 'nothing'), 'read as an empty result');
    return {};
  }
}

function wrongPayload({ name }: ElementDeclaration, found: string): ValueError {
  return new ValueError(`expected the element ${formatName(name)} in the Body, got ${found}`);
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
