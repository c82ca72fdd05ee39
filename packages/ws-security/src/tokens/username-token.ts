import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { PhasewireError } from '@phasewire/core';
import { checkOptions, quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { newId } from '../ids.js';
import { bytesOf } from '../base64.js';
import { make, one, optional, refusal, textOf, URI } from '../vocabulary.js';
import { checkCreated, type Freshness } from './timestamp.js';

/** A UsernameToken to send. */
export interface UsernameTokenOptions {
  readonly username: string;
  readonly password: string;
  /** Sends a digest of the password, a nonce and the time, and not the password itself. */
  readonly passwordDigest?: boolean | undefined;
}

/** A user's password; or a test of one, for passwords that are stored as hashes; or undefined for an unknown user. */
export type UserSecret = string | ((password: string) => boolean | Promise<boolean>) | undefined;

/** Looks a user up. */
export type UserLookup = (username: string) => UserSecret | Promise<UserSecret>;

/** A token whose password was right. */
export interface VerifiedLogin {
  readonly username: string;
  readonly nonce: Buffer | undefined;
  readonly created: number | undefined;
}

/** Throws on options that lack something, as those from an unset environment variable do. */
export function checkTokenOptions(options: UsernameTokenOptions): UsernameTokenOptions {
  checkOptions('apply.usernameToken', options, ['username', 'password', 'passwordDigest']);
  // Devices have accounts whose password is empty.
  const { username, password }: { username: unknown; password: unknown } = options;
  if (typeof username === 'string' && username !== '' && typeof password === 'string') return options;
  throw new PhasewireError('INVALID_OPTION', 'apply.usernameToken needs a username and a password');
}

/** Makes a `wsse:UsernameToken`. */
export function makeUsernameToken(options: UsernameTokenOptions): XmlElement {
  const { username, password, passwordDigest = false } = checkTokenOptions(options);
  const nonce = randomBytes(16);
  const created = new Date().toISOString();
  const proof = passwordDigest ? digestOf(nonce, created, password) : password;
  return make('wsse:UsernameToken', { 'wsu:Id': newId('UsernameToken') }, [
    make('wsse:Username', {}, username),
    make('wsse:Password', { Type: passwordDigest ? URI.passwordDigest : URI.passwordText }, proof),
    make('wsse:Nonce', { EncodingType: URI.base64 }, nonce.toString('base64')),
    make('wsu:Created', {}, created),
  ]);
}

/** Checks a `wsse:UsernameToken`. One without a password proves nothing, and is refused. */
export async function checkUsernameToken(
  token: XmlElement,
  users: UserLookup | undefined,
  now: number | undefined,
  freshness: Freshness,
): Promise<VerifiedLogin> {
  const username = textOf(one(token, 'wsse:Username'));
  if (!users) {
    throw refusal(
      `The message has a UsernameToken for ${quote(username)}, and no users were given to check it against (\`users\`)`,
    );
  }
  const password = one(token, 'wsse:Password');
  const type = password.attribute('Type')?.trim() ?? URI.passwordText;
  if (type !== URI.passwordText && type !== URI.passwordDigest) {
    throw refusal(`A password of the type ${quote(type, 200)} is not supported`);
  }
  const proof = textOf(password);
  if (proof === '') throw refusal(`The password of ${quote(username)} is empty`);
  // A digest without both could be used again for ever.
  const child = type === URI.passwordDigest ? one : optional;
  const [nonceElement, createdElement] = [child(token, 'wsse:Nonce'), child(token, 'wsu:Created')];
  const nonce = nonceElement && bytesOf(nonceElement);
  const created = createdElement && checkCreated(createdElement, now, freshness);

  const secret = await users(username);
  if (secret && typeof secret !== 'string' && typeof secret !== 'function') {
    throw refusal(
      `users must give a password, a function that tests one, or undefined, and not a ${typeof secret}`,
    );
  }
  let isRight: unknown;
  if (typeof secret === 'function') {
    if (type === URI.passwordDigest) {
      throw refusal('A password digest can be checked only against the password itself');
    }
    isRight = await secret(proof);
  } else {
    // An unknown user costs the same work as a known one.
    const known = secret || randomBytes(32).toString('hex');
    const isDigest = type === URI.passwordDigest && nonce && createdElement;
    isRight = isDigest
      ? areEqual(proof.trim(), digestOf(nonce, textOf(createdElement).trim(), known))
      : areEqual(proof, known);
  }
  if (isRight !== true) {
    throw refusal(
      secret ? `The password of ${quote(username)} is wrong` : `The user ${quote(username)} is not known`,
    );
  }
  return { username, nonce, created };
}

/** UsernameToken Profile 1.1, 3.1: over the nonce's raw bytes. */
function digestOf(nonce: Buffer, created: string, password: string): string {
  return createHash('sha1').update(nonce).update(created).update(password).digest('base64');
}

function areEqual(first: string, second: string): boolean {
  const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hashOf(first), hashOf(second));
}
