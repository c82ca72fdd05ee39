import { Key, type Message } from '@phasewire/core';
import type { Envelope } from '../envelope/envelope.js';
import { SETTINGS } from '../settings.js';

/**
 * On a call: it is given the password or fixed token of the client's `auth`, and the passwords, keys and tokens that
 * the request's SOAP headers have, so that a feature can keep them out of what it shows.
 */
export const SecretObserver = new Key<(secret: string) => void>('SecretObserver');

const PASSWORD = /(password|passwd|pwd|secret)$/i;
/** A short value under such a name is rather an id, such as a PartitionKey. */
const TOKEN = /(key|token)$/i;
const SHORTEST_TOKEN = 8;

/** Tells the observer, if there is one, of the secrets with which a request leaves. */
export function showSecrets(message: Message, envelope: Envelope): void {
  const observe = message.get(SecretObserver);
  if (!observe) return;
  const { auth } = message.require(SETTINGS).options;
  if (auth && 'password' in auth) {
    observe(auth.password);
    observe(Buffer.from(`${auth.username}:${auth.password}`).toString('base64'));
  } else if (typeof auth?.bearer === 'string') observe(auth.bearer);
  for (const element of envelope.headers.flatMap((header) => [header, ...header.findAll()])) {
    if (element.child()) continue;
    const [{ local }, text] = [element, element.text.trim()];
    if (PASSWORD.test(local) || (TOKEN.test(local) && text.length >= SHORTEST_TOKEN)) observe(text);
  }
}
