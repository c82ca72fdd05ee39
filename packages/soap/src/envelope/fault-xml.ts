import { Fault, type FaultOptions, PhasewireError } from '@phasewire/core';
import type { MemoryMeter, Work } from '@phasewire/core/internal';
import { formatName, parseName, type QName, type XmlElement, type XmlWriter } from '@phasewire/xml';
import {
  attributeOf,
  countedText,
  findInTree,
  isLocalName,
  startOfText,
  textWithin,
  toXmlText,
  XML_NAMESPACE,
} from '@phasewire/xml/internal';
import { type Protocol, protocolOf } from './protocol.js';

const IN_SOAP_12 = new Map([
  ['Client', 'Sender'],
  ['Server', 'Receiver'],
]);
const FROM_SOAP_12 = new Map([...IN_SOAP_12].map(([code, renamed]) => [renamed, code]));
const STANDARD_CODES = ['Client', 'Server', 'MustUnderstand', 'VersionMismatch', 'DataEncodingUnknown'];

/** No fault has more codes or longer ones, unless it is meant to fill our memory. */
const MOST_CODES = 100;
const LONGEST_CODE = 16 * 1024;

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
export function* readFault(
  element: XmlElement,
  meter: MemoryMeter,
): Work<{ message: string; options: FaultOptions; detail: XmlElement | undefined }> {
  const textOf = (holder: XmlElement | undefined): string | undefined =>
    holder && countedText(holder, meter).trim();
  const holder = element.child('Code');
  const codes = holder
    ? yield* findInTree(holder, ({ local }) => local === 'Value')
    : element.children('faultcode');
  if (codes.length > MOST_CODES) {
    throw new PhasewireError('INVALID_ENVELOPE', `The fault has over ${MOST_CODES} codes`);
  }
  const read: string[] = [];
  for (const value of codes) {
    read.push(...readCode(value));
    yield;
  }
  const [code = 'Server', ...subcodes] = read;
  return {
    message: textOf(reasonIn(element)) || 'The fault gives no reason',
    options: {
      code,
      subcodes,
      actor: textOf(firstOf(element, 'faultactor', 'Role', 'Node')),
      received: true,
    },
    detail: firstOf(element, 'detail', 'Detail'),
  };
}

/** The element that has a Fault's reason, in English if there is a choice. */
export function reasonIn(fault: XmlElement): XmlElement | undefined {
  const texts = fault.child('Reason')?.children('Text') ?? [];
  const english = texts.find((text) => attributeOf(text, 'lang', XML_NAMESPACE)?.startsWith('en'));
  return english ?? texts[0] ?? firstOf(fault, 'faultstring', 'Reason');
}

function firstOf(parent: XmlElement, ...names: string[]): XmlElement | undefined {
  return names.map((name) => parent.child(name)).find(Boolean);
}

function readCode(element: XmlElement): string[] {
  const text = textWithin(element, LONGEST_CODE)?.trim();
  // The fault and its reason are still the partner's answer.
  if (text === undefined) return [`${startOfText(element, LONGEST_CODE).trim()}…`];
  const name = element.scope.resolve(text);
  const [first = '', ...dotted] = text.slice(text.indexOf(':') + 1).split('.');
  const code = FROM_SOAP_12.get(first) ?? first;
  const isSoaps = !name || !text.includes(':') || protocolOf(name.namespace);
  if (isSoaps && STANDARD_CODES.includes(code)) return [code, ...dotted];
  return [name ? formatName(name) : text];
}
