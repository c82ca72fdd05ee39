import { domainToASCII } from 'node:url';
import { AsnConvert } from '@peculiar/asn1-schema';
import { type AttributeValue, id_ce_subjectAltName, Name } from '@peculiar/asn1-x509';
import type { Certificate } from './certificate.js';
import { type DerValue, readSequence, readValues } from './der.js';
import { canonicalName, formatDistinguishedName } from './distinguished-name.js';

/** A name of a certificate, or the base of a name constraint (RFC 5280, 4.2.1.6). */
export interface GeneralName {
  /** Such as `dNSName`. A constraint concerns only the names of its own form. */
  readonly form: string;
  /** What is compared: text, a canonical distinguished name, or else bytes in hexadecimal. */
  readonly value: string;
  /** What an error says, if that is not the value. */
  readonly shown?: string;
}

const COMMON_NAME = '2.5.4.3';
const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';
/** 1.3.6.1.5.5.7.8.9, an e-mail address beyond ASCII (RFC 8398). */
const SMTP_UTF8_MAILBOX = '2b06010505070809';
const UTF8_STRING = 0x0c;

/** Decodes a GeneralName. */
export function readGeneralName({ tag, content }: DerValue): GeneralName {
  switch (tag) {
    case 0xa0:
      return readOtherName(content);
    case 0x81:
      return { form: 'rfc822Name', value: content.toString('latin1') };
    case 0x82:
      return { form: 'dNSName', value: content.toString('latin1') };
    case 0xa3:
      return { form: 'x400Address', value: content.toString('hex') };
    case 0xa4:
      return directoryName(AsnConvert.parse(content, Name));
    case 0xa5:
      return { form: 'ediPartyName', value: content.toString('hex') };
    case 0x86:
      return { form: 'URI', value: content.toString('latin1') };
    case 0x87:
      return { form: 'iPAddress', value: content.toString('hex'), shown: formatAddress(content) };
    case 0x88:
      return { form: 'registeredID', value: content.toString('hex') };
    default:
      throw new Error(`A name has the unknown tag ${tag}`);
  }
}

/** All that name constraints apply to: a certificate's subject, the e-mail addresses in it, and its alternative names. */
export function namesOf(certificate: Certificate, { isSigner }: { isSigner: boolean }): GeneralName[] {
  const extension = certificate.extensionBytes(id_ce_subjectAltName);
  const alternatives = extension ? readSequence(extension).map(readGeneralName) : [];
  const attributes = Array.from(certificate.subjectName).flatMap((components) => Array.from(components));
  const valuesOf = (oid: string): AttributeValue[] =>
    attributes.filter(({ type }) => type === oid).map(({ value }) => value);
  const addresses = valuesOf(EMAIL_ADDRESS).map(({ ia5String }) => {
    if (ia5String === undefined) throw new Error('The emailAddress of a subject is no IA5String');
    return { form: 'rfc822Name', value: ia5String };
  });
  // As in OpenSSL, the CN of a signer that has no dNSName stands in for one.
  const usesCommonName = isSigner && !alternatives.some(({ form }) => form === 'dNSName');
  return [
    ...(attributes.length > 0 ? [directoryName(certificate.subjectName)] : []),
    ...addresses,
    ...alternatives,
    ...(usesCommonName ? valuesOf(COMMON_NAME).flatMap((value) => asHostName(value.toString())) : []),
  ];
}

function directoryName(name: Name): GeneralName {
  return { form: 'directoryName', value: canonicalName(name), shown: formatDistinguishedName(name) };
}

function readOtherName(content: Buffer): GeneralName {
  const [type, wrapper] = readValues(content);
  if (!type || !wrapper) throw new Error('An otherName lacks its type or its value');
  const oid = type.content.toString('hex');
  if (oid !== SMTP_UTF8_MAILBOX) return { form: `otherName ${oid}`, value: wrapper.content.toString('hex') };
  const [mailbox] = readValues(wrapper.content);
  if (mailbox?.tag !== UTF8_STRING) throw new Error('An SmtpUTF8Mailbox is no UTF8String');
  const shown = mailbox.content.toString();
  const hostStart = shown.lastIndexOf('@') + 1;
  const value = shown.slice(0, hostStart) + domainToASCII(shown.slice(hostStart));
  return { form: 'rfc822Name', value, shown };
}

/** A CN looks like a host if it has two labels or more, of letters, digits, underscores and inner hyphens. */
function asHostName(commonName: string): GeneralName[] {
  const value = commonName.replace(/(?<!\0)\0+$/, '');
  if (value.includes('\0')) throw new Error('A CN has a NUL in it');
  const labels = value.split('.');
  const isHost = labels.length > 1 && labels.every((label) => /^(?!-)[\w-]+(?<!-)$/.test(label));
  return isHost ? [{ form: 'dNSName', value }] : [];
}

function formatAddress(bytes: Buffer): string {
  return bytes.length === 4 ? bytes.join('.') : bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
}
