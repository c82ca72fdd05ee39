import { Fault, type Interceptor, type Message, Phase } from '@phasewire/core';
import { plainHeaders, resultOf, type Work } from '@phasewire/core/internal';
import type { ElementDeclaration } from '@phasewire/schema';
import { readTreeValue, XSI_NAMESPACE } from '@phasewire/schema/internal';
import { DeclaredFault } from '@phasewire/wsdl';
import { formatName, type XmlElement } from '@phasewire/xml';
import { attributeOf, isBlank, sameName } from '@phasewire/xml/internal';
import { decodeOptions, meterOf } from '../values/codec-options.js';
import { readFault } from '../envelope/fault-xml.js';
import { envelopeOf, inboundEnvelope } from '../envelope/message-envelope.js';
import { expandReferences, targetsIn } from '../values/multi-references.js';
import { isNamed } from '../values/literal-payload.js';
import { encodedRules } from '../values/encoded-payload.js';
import { followingReferences } from '../values/literal-references.js';
import { DEFINITION } from '../settings.js';

/** Reads a Fault element into the error that the caller gets: a declared one, where its detail fits. */
export const unmarshalFault: Interceptor = {
  id: 'soap.unmarshal-fault',
  phase: Phase.UNMARSHAL,
  async handleMessage(message) {
    await resultOf(inboundEnvelope(message).load(), message.exchange);
    const { body } = envelopeOf(message);
    const read = await resultOf(readFault(body.child('Fault') ?? body, meterOf(message)), message.exchange);
    const options = { ...read.options, status: message.status, headers: plainHeaders(message.headers) };
    const detail = read.detail?.nodes.filter((node) =>
      typeof node === 'string' ? !isBlank(node) : node.kind === 'element',
    );
    try {
      const declared = await resultOf(decodeDeclared(message, read.detail), message.exchange);
      message.exchange.fault = declared
        ? new DeclaredFault(declared.name, declared.value, read.message, {
            ...options,
            element: declared.element,
          })
        : new Fault(read.message, { ...options, detail });
    } catch (cause) {
      // The partner's error matters more than what is wrong with its detail.
      message.exchange.fault = new Fault(read.message, { ...options, detail, cause });
    }
  },
};

function* decodeDeclared(
  message: Message,
  detail: XmlElement | undefined,
): Work<{ name: string; element: string; value: unknown } | undefined> {
  const { faults = [], input } = message.get(DEFINITION) ?? {};
  // A detail may quote the fault of a service further on.
  const given = { ...decodeOptions(message), readSkipped: undefined };
  const options = { ...(input?.isEncoded && encodedRules(given, true)), ...given };
  const expanded = detail && input?.isEncoded ? yield* expandDetail(message, detail) : detail;
  for (const [index, entry] of (expanded?.children() ?? []).entries()) {
    if (index % 256 === 255) yield;
    // Faults whose parts are given by type often share one part name, so xsi:type is asked first.
    const fault =
      faults.find(({ element }) => hasTypeOf(entry, element)) ??
      faults.find(({ element }) => isNamed(entry, element.name, options));
    if (!fault) continue;
    return {
      name: fault.name,
      element: formatName(fault.element.name),
      value: yield* followingReferences(
        message.exchange,
        options,
        () => entry,
        (given) => readTreeValue(fault.element, entry, given),
      ),
    };
  }
  return undefined;
}

function* expandDetail(message: Message, detail: XmlElement): Work<XmlElement> {
  const [{ limits }, meter] = [message.exchange, meterOf(message)];
  const targets = yield* targetsIn(envelopeOf(message).body, limits, meter);
  return yield* expandReferences(detail, { targets, limits, meter });
}

function hasTypeOf(entry: XmlElement, { name, type }: ElementDeclaration): boolean {
  const written = entry.scope.resolve(attributeOf(entry, 'type', XSI_NAMESPACE) ?? '');
  return (
    name.namespace === '' && written !== undefined && type.name !== undefined && sameName(written, type.name)
  );
}
