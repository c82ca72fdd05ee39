import type { XmlElement } from '@phasewire/xml';
import { newId } from '../ids.js';
import { bytesOf } from '../base64.js';
import { all, make, one, refusal } from '../vocabulary.js';

/** The value of a `ds:Signature`. */
export function signatureValueOf(signature: XmlElement): Buffer {
  return bytesOf(one(signature, 'ds:SignatureValue'));
}

/** The confirmations of a request's signatures, or of its having none (SOAP Message Security 1.1, 8.5.1). */
export function makeConfirmations(values: readonly Buffer[]): XmlElement[] {
  return (values.length > 0 ? values : [undefined]).map((value) =>
    make('wsse11:SignatureConfirmation', { 'wsu:Id': newId('SC'), Value: value?.toString('base64') }),
  );
}

/**
 * Throws unless each confirmation is of a signature that was sent, or of none where none was, and unless none is
 * left out where there are any (8.5.2). Gives them.
 */
export function checkConfirmations(security: XmlElement | undefined, sent: readonly Buffer[]): XmlElement[] {
  const confirmations = all(security, 'wsse11:SignatureConfirmation');
  const values = confirmations.map((confirmation) =>
    Buffer.from(confirmation.attribute('Value') ?? '', 'base64'),
  );
  const isAmong = (value: Buffer, others: readonly Buffer[]): boolean =>
    others.some((other) => other.equals(value));
  for (const value of values) {
    if (sent.length > 0 ? isAmong(value, sent) : value.length === 0) continue;
    throw refusal(
      value.length === 0
        ? 'The SignatureConfirmation is for a request without a signature, so the message answers another'
        : 'The SignatureConfirmation is of a signature that was not sent, so the message answers another request',
    );
  }
  if (values.length > 0 && !sent.every((value) => isAmong(value, values))) {
    throw refusal('One signature of the request has no SignatureConfirmation');
  }
  return confirmations;
}
