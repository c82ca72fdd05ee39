import type { Message } from '@phasewire/core';
import { peekEnvelope } from '@phasewire/soap';
import { Verified } from '@phasewire/ws-security';
import { parseXml, type XmlElement } from '@phasewire/xml';
import type { Protection } from '../views.js';

const SIGNATURE = '{http://www.w3.org/2000/09/xmldsig#}';
const ENCRYPTED = '{http://www.w3.org/2001/04/xmlenc#}EncryptedData';

/** An envelope of more characters is not parsed again to find out. */
const LARGEST = 1024 * 1024;

/** What was verified of an inbound message. */
export function verifiedOf({ exchange }: Message): Protection | undefined {
  const report = exchange.get(Verified);
  if (!report || report.signed.length + report.encrypted.length === 0) return undefined;
  const { signed, encrypted, signer } = report;
  return { isVerified: true, signed, encrypted, signer: signer?.subject.replaceAll('\n', ', ') };
}

/** What an outbound envelope says is signed and encrypted, as it stands now. */
export function appliedTo(message: Message): Protection | undefined {
  const text = peekEnvelope(message, LARGEST);
  if (text === undefined || text.length >= LARGEST || !text.includes('Security')) return undefined;
  const root = parseXml(text, { limits: { xmlElements: Infinity, xmlDepth: Infinity } });
  const ids = root
    .findAll()
    .flatMap((element) => idsOf(element).map((id) => [`#${id}`, element.local] as const));
  const names = new Map<string, string>(ids);
  const references = root
    .findAll(`${SIGNATURE}SignedInfo`)
    .flatMap((info) => info.children(`${SIGNATURE}Reference`));
  const signed = references.map((reference) => {
    const uri = reference.attribute('URI') ?? '';
    return names.get(uri) ?? (uri.startsWith('cid:') ? uri : 'an element that is encrypted');
  });
  const encrypted = root.findAll(ENCRYPTED).map(placeOf);
  return signed.length + encrypted.length > 0 ? { isVerified: false, signed, encrypted } : undefined;
}

function idsOf({ attributes }: XmlElement): string[] {
  return attributes.filter(({ local }) => /^(id|assertionid)$/i.test(local)).map(({ value }) => value);
}

function placeOf(data: XmlElement): string {
  const holder = data.parent?.local ?? '';
  const part = data.child('CipherData')?.child('CipherReference')?.attribute('URI');
  return (
    part ??
    (holder === 'Security'
      ? 'an element of the Security header'
      : holder === 'EncryptedHeader'
        ? 'a header'
        : holder)
  );
}
