import { Key } from '@phasewire/core';
import type { XmlElement } from '@phasewire/xml';
import { newId } from '../ids.js';
import { bytesOf } from '../base64.js';
import { all, make, one, refusal } from '../vocabulary.js';

/** On a client's exchange: the value of its request's signature. */
export const SENT_SIGNATURE = new Key<Buffer>('signature that was sent');

/** The value of a `ds:Signature`. */
export function signatureValueOf(signature: XmlElement): Buffer {
  return bytesOf(one(signature, 'ds:SignatureValue'));
}

/** The confirmation of a request's signature, or of its having none (SOAP Message Security 1.1, 8.5.1). */
export function makeConfirmation(value: Buffer | undefined): XmlElement {
  return make('wsse11:SignatureConfirmation', { 'wsu:Id': newId('SC'), Value: value?.toString('base64') });
}

/** Throws unless each confirmation is of the signature that was sent, or of none where none was (8.5.2). Gives them. */
export function checkConfirmations(security: XmlElement | undefined, sent: Buffer | undefined): XmlElement[] {
  const confirmations = all(security, 'wsse11:SignatureConfirmation');
  for (const confirmation of confirmations) {
    const value = confirmation.attribute('Value') ?? '';
    if (Buffer.from(value, 'base64').equals(sent ?? Buffer.alloc(0))) continue;
    throw refusal(
      value === ''
        ? 'The SignatureConfirmation is for a request without a signature, so the message answers another'
        : 'The SignatureConfirmation is of a signature that was not sent, so the message answers another request',
    );
  }
  return confirmations;
}
