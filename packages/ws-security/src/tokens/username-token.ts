import { isUtf8 } from 'node:buffer';
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { checkOptions, quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { newId } from '../ids.js';
import { bytesOf } from '../base64.js';
import { invalid, make, one, optional, refusal, textOf, URI } from '../vocabulary.js';
import { checkCreated, type Freshness } from './timestamp.js';

/** A UsernameToken to send. */
export interface UsernameTokenOptions {
  readonly username: string;
  /** Bytes serve partners that digest a hash of the password. */
  readonly password: string | Uint8Array;
  /** Sends a digest of the password, a nonce and the time, and not the password itself. */
  readonly passwordDigest?: boolean | undefined;
  /** `false` leaves the Nonce out. */
  readonly nonce?: boolean | undefined;
  /** `false` leaves Created out. */
  readonly created?: boolean | undefined;
}

/** A user's password; or a test of one, for passwords that are stored as hashes; or undefined for an unknown user. */
export type UserSecret = string | Uint8Array | ((password: string) => boolean | Promise<boolean>) | undefined;

/** Looks a user up. */
export type UserLookup = (username: string) => UserSecret | Promise<UserSecret>;

/** A token whose password was right. */
export interface VerifiedLogin {
  readonly username: string;
  readonly isDigest: boolean;
  readonly nonce: Buffer | undefined;
  readonly created: number | undefined;
}

/** Throws on options that lack something, as those from an unset environment variable do. */
export function checkTokenOptions(options: UsernameTokenOptions): UsernameTokenOptions {
  checkOptions('apply.usernameToken', options, [
    'username',
    'password',
    'passwordDigest',
    'nonce',
    'created',
  ]);
  // Devices have accounts whose password is empty.
  const { username, password }: { username: unknown; password: unknown } = options;
  if (typeof username !== 'string' || username === '' || !isPassword(password)) {
    throw invalid('apply.usernameToken needs a username and a password');
  }
  return options;
}

function isPassword(given: unknown): given is string | Uint8Array {
  return typeof given === 'string' || ArrayBuffer.isView(given);
}

/** Makes a `wsse:UsernameToken` for a time. */
export function makeUsernameToken(options: UsernameTokenOptions, now: number): XmlElement {
  const { username, password, passwordDigest = false } = checkTokenOptions(options);
  const nonce = randomBytes(options.nonce === false ? 0 : 16);
  const created = options.created === false ? '' : new Date(now).toISOString();
  const proof = passwordDigest ? digestOf(nonce, created, password) : asText(password);
  return make('wsse:UsernameToken', { 'wsu:Id': newId('UsernameToken') }, [
    make('wsse:Username', {}, username),
    make('wsse:Password', { Type: passwordDigest ? URI.passwordDigest : URI.passwordText }, proof),
    ...(nonce.length > 0 ? [make('wsse:Nonce', { EncodingType: URI.base64 }, nonce.toString('base64'))] : []),
    ...(created ? [make('wsu:Created', {}, created)] : []),
  ]);
}

function asText(password: string | Uint8Array): string {
  if (typeof password === 'string') return password;
  if (isUtf8(password)) return Buffer.from(password).toString();
  throw invalid('A password whose bytes are not UTF-8 can be sent only with passwordDigest: true');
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

  const isDigest = type === URI.passwordDigest;
  const digested =
    isDigest && nonce && createdElement ? { nonce, created: textOf(createdElement).trim() } : undefined;
  await checkPassword(users, { username, proof, digested });
  return { username, isDigest, nonce, created };
}

/** Throws unless a proof is a user's password, or else its digest with what was `digested`. */
export async function checkPassword(
  users: UserLookup,
  login: { username: string; proof: string; digested?: { nonce: Buffer; created: string } | undefined },
): Promise<void> {
  const { username, proof, digested } = login;
  const secret = await users(username);
  if (secret && !isPassword(secret) && typeof secret !== 'function') {
    throw refusal(
      `users must give a password, a function that tests one, or undefined, and not a ${typeof secret}`,
    );
  }
  let isRight: unknown;
  if (typeof secret === 'function') {
    if (digested) throw refusal('A password digest can be checked only against the password itself');
    isRight = await secret(proof);
  } else {
    // An unknown user costs the same work as a known one.
    const known = secret?.length ? secret : randomBytes(32).toString('hex');
    isRight = digested
      ? areEqual(proof.trim(), digestOf(digested.nonce, digested.created, known))
      : areEqual(proof, known);
  }
  if (isRight !== true) {
    throw refusal(
      secret ? `The password of ${quote(username)} is wrong` : `The user ${quote(username)} is not known`,
    );
  }
}

/** UsernameToken Profile 1.1, 3.1: over the nonce's raw bytes. */
function digestOf(nonce: Buffer, created: string, password: string | Uint8Array): string {
  return createHash('sha1').update(nonce).update(created).update(password).digest('base64');
}

function areEqual(first: string, second: string | Uint8Array): boolean {
  const hashOf = (text: string | Uint8Array): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(hashOf(first), hashOf(second));
}
