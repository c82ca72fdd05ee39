import { type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { type Envelope, envelopeOf } from '@phasewire/soap';
import type { OperationDefinition } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';

const ENVELOPES = [
  '{http://schemas.xmlsoap.org/soap/envelope/}Envelope',
  '{http://www.w3.org/2003/05/soap-envelope}Envelope',
];

/** Whether an input starts as XML does, after any byte-order mark and in any charset. */
export function isXml(input: string | Buffer): boolean {
  const start = typeof input === 'string' ? input : input.toString('latin1', 0, 1000).replaceAll('\0', '');
  return /^[\s\xbb\xbf\xef\xfe\xff]*</.test(start);
}

/** Throws unless an envelope, or the content of its Body, is that of an operation. */
export function checkPayload(root: XmlElement, { name, input }: OperationDefinition): void {
  const payload = ENVELOPES.includes(root.name) ? root.child('Body')?.child() : root;
  const wanted = input.payloadName?.local;
  // Of several parts, or of a substitution group, the first element may be another.
  if (wanted === undefined || !('element' in input.body) || payload?.local === wanted) return;
  throw new PhasewireError(
    'INVALID_VALUE',
    `The XML is no request of ${name}: expected the element ${wanted}, got ${shortName(payload?.local ?? 'none')}`,
  );
}

/** Adds the next one only where it is needed: with an interceptor after MARSHAL, a large file would be loaded. */
export const expectEnvelope: Interceptor = {
  id: 'cli.expect-envelope',
  phase: Phase.PRE_MARSHAL,
  handleMessage({ values, chain }) {
    if (!(values instanceof XmlElement) || !ENVELOPES.includes(values.name)) return;
    const handleMessage = (message: Message): void => moveInto(envelopeOf(message), values);
    chain.add({ id: 'cli.open-envelope', phase: Phase.POST_MARSHAL, handleMessage });
  },
};

/** An input that is a whole envelope gives its headers and its Body to the client's own, whatever its SOAP version. */
function moveInto(envelope: Envelope, given: XmlElement): void {
  const { namespace } = envelope.root;
  const copyOf = (element: XmlElement): XmlElement => {
    const copy = element.clone();
    for (const { local, value } of copy.attributes.filter((own) => own.namespace === given.namespace)) {
      copy
        .setAttribute(`{${given.namespace}}${local}`, undefined)
        .setAttribute(`{${namespace}}${local}`, value);
    }
    return copy;
  };
  const body = given.child('Body');
  envelope.body.replaceChildren(...(body?.children() ?? []).map(copyOf));
  for (const header of given.child('Header')?.children() ?? []) envelope.header.append(copyOf(header));
  const style = `{${given.namespace}}encodingStyle`;
  const encoding = body?.attribute(style) ?? given.attribute(style);
  if (encoding !== undefined) envelope.body.child()?.setAttribute(`{${namespace}}encodingStyle`, encoding);
}
