import { Fault, type FaultOptions } from '@phasewire/core';
import type { Work } from '@phasewire/core/internal';
import { formatName, parseName, type QName, type XmlElement, type XmlWriter } from '@phasewire/xml';
import { isLocalName, toXmlText, XML_NAMESPACE } from '@phasewire/xml/internal';
import { type Protocol, protocolOf } from './protocol.js';

const IN_SOAP_12 = new Map([
  ['Client', 'Sender'],
  ['Server', 'Receiver'],
]);
const FROM_SOAP_12 = new Map([...IN_SOAP_12].map(([code, renamed]) => [renamed, code]));
const STANDARD_CODES = ['Client', 'Server', 'MustUnderstand', 'VersionMismatch', 'DataEncodingUnknown'];

/** The HTTP status of a fault: its own, or that of SOAP 1.1 (6.2) or SOAP 1.2 Part 2 (7.5.2.2). */
export function statusOf(fault: Fault, { version }: Protocol): number {
  return fault.status ?? (version === '1.2' && codesOf(fault).code === 'Client' ? 400 : 500);
}

/** Writes a Fault element. `writeDetail` fills its detail, if it has one. */
export function* writeFault(
  fault: Fault,
  protocol: Protocol,
  writer: XmlWriter,
  writeDetail: Work | undefined,
): Work {
  const { namespace, version } = protocol;
  const start = (local: string): XmlWriter =>
    writer.start({ namespace: version === '1.1' ? '' : namespace, local });
  const { code, subcodes } = codesOf(fault);
  const reason = toXmlText(fault.message);
  writer.start({ namespace, local: 'Fault' });
  if (version === '1.1') {
    // SOAP 1.1 has no subcodes. WS-Addressing and WS-Security put theirs in the code's place; others follow a dot.
    const dotted = { namespace, local: [code, ...subcodes.map(({ local }) => local)].join('.') };
    start('faultcode')
      .text(writer.qualify(subcodes.find((subcode) => subcode.namespace !== '') ?? dotted))
      .end();
    start('faultstring').text(reason).end();
  } else {
    const levels = [{ namespace, local: IN_SOAP_12.get(code) ?? code }, ...subcodes];
    for (const [depth, name] of levels.entries()) {
      start(depth === 0 ? 'Code' : 'Subcode');
      start('Value').text(writer.qualify(name)).end();
    }
    for (let open = levels.length; open > 0; open--) writer.end();
    start('Reason');
    start('Text').attribute({ namespace: XML_NAMESPACE, local: 'lang' }, 'en').text(reason).end().end();
  }
  if (fault.actor !== undefined) {
    start(version === '1.1' ? 'faultactor' : 'Role')
      .text(toXmlText(fault.actor))
      .end();
  }
  if (writeDetail) {
    start(version === '1.1' ? 'detail' : 'Detail');
    yield* writeDetail;
    writer.end();
  }
  writer.end();
}

/** A standard code and the finer ones. An application's own code becomes a subcode of Server. */
function codesOf(fault: Fault): { code: string; subcodes: QName[] } {
  const [first = '', ...dotted] = fault.code.startsWith('{') ? [fault.code] : fault.code.split('.');
  const code = FROM_SOAP_12.get(first) ?? first;
  const isStandard = STANDARD_CODES.includes(code);
  const finer = [...(isStandard ? dotted : [fault.code]), ...fault.subcodes];
  // A code such as "404" is no XML name, and must not stop the fault.
  const subcodes = finer.map((name) =>
    parseName(name.startsWith('{') || isLocalName(name) ? name : `_${name.replace(/[^\w.-]/g, '_')}`),
  );
  return { code: isStandard ? code : 'Server', subcodes };
}

/** What a Fault element says. Its children are found in any namespace, since partners qualify them either way. */
export function readFault(element: XmlElement): {
  message: string;
  options: FaultOptions;
  detail: XmlElement | undefined;
} {
  const child = (...names: string[]): XmlElement | undefined =>
    names.map((name) => element.child(name)).find(Boolean);
  const codes = element.child('Code')?.findAll('Value') ?? element.children('faultcode');
  const [code = 'Server', ...subcodes] = codes.flatMap(readCode);
  const texts = element.child('Reason')?.children('Text') ?? [];
  const reason =
    texts.find((text) => text.attribute(`{${XML_NAMESPACE}}lang`)?.startsWith('en')) ??
    texts[0] ??
    child('faultstring', 'Reason');
  return {
    message: reason?.text.trim() || 'The fault gives no reason',
    options: { code, subcodes, actor: child('faultactor', 'Role', 'Node')?.text.trim(), received: true },
    detail: child('detail', 'Detail'),
  };
}

function readCode(element: XmlElement): string[] {
  const text = element.text.trim();
  const name = element.scope.resolve(text);
  const [first = '', ...dotted] = text.slice(text.indexOf(':') + 1).split('.');
  const code = FROM_SOAP_12.get(first) ?? first;
  const isSoaps = !name || !text.includes(':') || protocolOf(name.namespace);
  if (isSoaps && STANDARD_CODES.includes(code)) return [code, ...dotted];
  return [name ? formatName(name) : text];
}
