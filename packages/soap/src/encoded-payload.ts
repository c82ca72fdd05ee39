import type { Limits } from '@phasewire/core';
import { type DecodeOptions, type EncodeOptions, shapeOf } from '@phasewire/schema';
import { bodyElementOf, type MessageDefinition } from '@phasewire/wsdl';
import { XmlElement, XmlReader, XmlWriter } from '@phasewire/xml';
import { emptyCopy, expandReferences } from './multi-references.js';
import { readPayload, writePayload } from './payload.js';
import type { Protocol } from './protocol.js';
import { parseElements } from './written-envelope.js';

const RPC = 'http://www.w3.org/2003/05/soap-rpc';

/** Writes the content of a Body in the SOAP encoding: with `xsi:type` throughout, and without references. */
export function writeEncoded(
  definition: MessageDefinition,
  values: unknown,
  target: { protocol: Protocol; isReply: boolean; writer: XmlWriter },
  options: EncodeOptions,
): void {
  const { protocol, isReply, writer } = target;
  const inner = new XmlWriter();
  writePayload(definition, values, inner, { ...options, encoding: protocol.encoding });
  for (const element of parseElements(inner.toString())) {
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
    writer.element(element);
  }
}

/** Reads an encoded Body. Its accessors may be in any namespace, and a reply's one part may have any name. */
export function readEncoded(
  definition: MessageDefinition,
  body: XmlElement,
  source: { limits: Limits; isReply: boolean },
  options: DecodeOptions,
): unknown {
  const roots = body
    .children()
    .filter((element, position) =>
      definition.isRpc ? position === 0 : !element.attributes.some(({ local }) => local === 'id'),
    );
  const expanded = new XmlElement(
    'Body',
    {},
    roots.map((root) => expandReferences(root, body, source.limits)),
  );
  const wrapper = definition.isRpc && source.isReply ? expanded.child() : undefined;
  if (wrapper) nameResult(wrapper, definition);
  const reader = new XmlReader(expanded);
  reader.root();
  // An accessor that is left out is one that is nil (SOAP 1.1, 5.5), and the partner's schema seldom says so.
  return readPayload(
    definition,
    reader,
    { wrongNamespace: 'allow', ...(source.isReply && { missing: 'allow' }), ...options },
    source.isReply,
  );
}

function nameResult(wrapper: XmlElement, definition: MessageDefinition): void {
  wrapper.child(`{${RPC}}result`)?.remove();
  const { type } = bodyElementOf(definition);
  const content = type.kind === 'complex' ? shapeOf(type).content : undefined;
  const [part, ...otherParts] = content?.kind === 'children' ? content.layout.fields : [];
  const [result, ...otherResults] = wrapper.children();
  if (part?.kind !== 'element' || !result || otherParts.length + otherResults.length > 0) return;
  const renamed = emptyCopy(result, { ...part.element.name, prefix: '' });
  for (const node of [...result.nodes]) renamed.append(node);
  wrapper.replaceChildren(renamed);
}
