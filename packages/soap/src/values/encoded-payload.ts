import type { Exchange, Limits } from '@phasewire/core';
import { MemoryMeter, type Work } from '@phasewire/core/internal';
import { type DecodeOptions, Encoding, shapeOf } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { bodyElementOf } from '@phasewire/wsdl/internal';
import { XmlElement } from '@phasewire/xml';
import { adopt, attributeOf, CodecWriter, rootTag, textWithin, TreeEvents } from '@phasewire/xml/internal';
import type { ParsedEnvelope } from '../envelope/parsed-envelope.js';
import { firstRootOf, isRoot } from './encoding-attributes.js';
import { emptyCopy, expandReferences, targetsIn } from './multi-references.js';
import { readPayload, writePayload } from './literal-payload.js';
import type { Protocol } from '../envelope/protocol.js';
import { parseElements } from '../envelope/written-envelope.js';

const RPC = 'http://www.w3.org/2003/05/soap-rpc';

/** The message that a Body is written for. A sample has no exchange. */
export interface Target {
  readonly protocol: Protocol;
  readonly isReply: boolean;
  readonly exchange?: Exchange | undefined;
}

/** Writes the content of a Body in the SOAP encoding: with `xsi:type` throughout, and without references. */
export function* writeEncoded(
  definition: MessageDefinition,
  values: unknown,
  encoding: Encoding,
  { protocol, isReply, exchange }: Target,
): Work {
  const inner = new CodecWriter();
  yield* writePayload(
    definition,
    values,
    new Encoding(inner, { ...encoding.options, encoding: protocol.encoding }),
  );
  for (const element of yield* parseElements(inner.chunks, exchange)) {
    element.setAttribute(`{${protocol.namespace}}encodingStyle`, protocol.encoding, 'soap');
    const [result, ...others] = element.children();
    // SOAP 1.2 Part 2, 4.2.2: a reply names the accessor of its return value.
    if (
      isReply &&
      definition.isRpc &&
      protocol.version === '1.2' &&
      result?.namespace === '' &&
      others.length === 0
    ) {
      const pointer = new XmlElement({ namespace: RPC, local: 'result' }, {}, result.local);
      pointer.prefix = 'rpc';
      element.prepend(pointer);
    }
    yield* encoding.writeTree(element);
  }
}

/** Reads an encoded Body. Its accessors may be in any namespace, and a reply's return value may have any name. */
export function* readEncoded(
  definition: MessageDefinition,
  envelope: ParsedEnvelope,
  exchange: Exchange,
  options: DecodeOptions,
): Work<unknown> {
  yield* envelope.load();
  const { body } = envelope;
  const { limits, side } = exchange;
  const isReply = side === 'client';
  const meter = new MemoryMeter(limits, exchange);
  const targets = yield* targetsIn(body, limits, meter);
  const expanded = yield* expandReferences(body, {
    targets,
    limits,
    meter,
    isLeftOut: withoutValues(definition, body),
  });
  const wrapper = definition.isRpc && isReply ? expanded.child() : undefined;
  if (wrapper) nameResult(wrapper, definition, limits);
  const source = new TreeEvents(expanded, options.meter);
  yield* rootTag(source);
  const lenient: DecodeOptions = {
    ...encodedRules(options, isReply),
    ...options,
  };
  const values = yield* readPayload(definition, { source, ahead: [] }, lenient, isReply);
  meter.release();
  return values;
}

/** What the SOAP encoding allows, unless the options say otherwise. */
export function encodedRules({ isStrict }: DecodeOptions, isReply: boolean): DecodeOptions {
  // An accessor that a reply leaves out is nil (SOAP 1.1, 5.5), and the partner's schema seldom says so.
  return { isEncoded: true, wrongNamespace: 'allow', ...(isReply && !isStrict && { missing: 'allow' }) };
}

/** What only references lead to, and the accessors with which Axis points at its MIME-bound parts. */
function withoutValues(
  { isRpc, attachments }: MessageDefinition,
  body: XmlElement,
): (element: XmlElement) => boolean {
  const first = firstRootOf(body);
  const isPointer = (accessor: XmlElement): boolean =>
    attachments.some(({ name }) => name === accessor.local) && attributeOf(accessor, 'href') !== undefined;
  return (element) => {
    if (element.parent !== body) return isRpc && element.parent === first && isPointer(element);
    return isRpc ? element !== first : (element !== first && !isRoot(element)) || isPointer(element);
  };
}

/** The return value comes first, under any name (SOAP 1.1, 7.1), or `rpc:result` names it (SOAP 1.2 Part 2, 4.2.2). */
function nameResult(wrapper: XmlElement, definition: MessageDefinition, { xmlNameSize }: Limits): void {
  const pointer = wrapper.child(`{${RPC}}result`)?.remove();
  const { type } = bodyElementOf(definition);
  const content = type.kind === 'complex' ? shapeOf(type).content : undefined;
  const fields = content?.kind === 'children' ? content.layout.fields : [];
  const names = fields.flatMap((field) => (field.kind === 'element' ? [field.element.name] : []));
  const accessors = wrapper.children();
  const named = pointer && textWithin(pointer, xmlNameSize)?.trim().split(':').at(-1);
  const result = accessors.find(({ local }) => local === named) ?? accessors[0];
  const [name] = names;
  if (!name || !result || names.some(({ local }) => local === result.local)) return;
  if (accessors.some(({ local }) => local === name.local)) return;
  const renamed = emptyCopy(result, { ...name, prefix: '' });
  adopt(renamed, [...result.remove().nodes]);
  wrapper.prepend(renamed);
}
