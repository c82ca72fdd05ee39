// What the user must supply for a rule, and how to say so.
import { PhasewireError } from '@phasewire/core';
import type { Requirements } from '../settings/requirements.js';
import type { Rule } from './translate.js';

/** For each thing: its plain words, and the option that gives it. */
const NEEDS = {
  identity: ['your private key and its certificate', '`identity`'],
  recipient: [
    "the partner's certificate, to encrypt for",
    'policy.recipient, or a single one in trust.certificates',
  ],
  trust: ['the certificate or the CA of whoever signs for the partner', '`trust`'],
  login: ['a user name and a password', 'policy.usernameToken'],
  users: ['a way to look users up', '`users`'],
  token: [
    'a token from its issuer, such as a SAML assertion',
    'policy.token; WS-Trust is not supported, so fetch it yourself',
  ],
  checkToken: ['a function that judges tokens', '`checkToken`'],
  sha1: ['your consent to SHA-1', "allowLegacy: ['sha1']"],
  cbc: ['your consent to AES in CBC mode', "allowLegacy: ['cbc']"],
  https: ['an https address', 'the `address` option'],
  clientCertificate: ['a client certificate for TLS', '`tls.cert` and `tls.key`, or `tls.pfx`'],
  httpLogin: ['credentials for HTTP authentication', 'the `auth` option'],
  negotiate: ['credentials for NTLM, since Kerberos is not supported', 'the `auth` option'],
  mtom: ['the MTOM feature', 'mtom() from @phasewire/mtom'],
} as const;

/** Something that a user supplies. */
export type Need = keyof typeof NEEDS;

/** What stands between a user and a rule. */
export interface Obstacles {
  readonly unsupported: readonly string[];
  readonly missing: readonly Need[];
}

/** A need in plain words. */
export function wordsFor(need: Need): string {
  return NEEDS[need][0];
}

/** The weak algorithms of a message, which a policy never allows by itself. */
export function legacyNeeds({ sign, endorse, encrypt }: Rule['apply']): Need[] {
  const hasSha1 = [sign, endorse].some((one) => one?.digest === 'sha1' || one?.signatureHash === 'sha1');
  return [
    ...(hasSha1 ? (['sha1'] as const) : []),
    ...(encrypt?.cipher?.endsWith('cbc') ? (['cbc'] as const) : []),
  ];
}

/** What the sender of a message needs. A server encrypts for the signer, or under the request's key. */
export function sendersNeeds({ kind, symmetricKey, token, require }: Rule, apply: Rule['apply']): Need[] {
  const { sign, endorse, encrypt } = apply;
  return needsAmong({
    identity: (sign && !symmetricKey) || endorse || token?.kind === 'certificate',
    recipient: kind === 'request' && (symmetricKey ?? encrypt),
    login: require.usernameToken,
    token: require.token,
  });
}

/** What the receiver of a message needs. */
export function receiversNeeds({ kind, symmetricKey, apply }: Rule, require: Requirements): Need[] {
  const hasOwnKey = kind !== 'request' && symmetricKey !== undefined;
  // A token may vouch for the key that it names.
  const isVouchedFor = (apply.endorse ?? apply.sign)?.keyReference === 'token';
  const hasSigner = require.signed.length > 0 && (require.trustedSigner || !symmetricKey);
  return needsAmong({
    identity: require.symmetricKey || (require.encrypted.length > 0 && !hasOwnKey),
    trust: hasSigner && !isVouchedFor,
    users: require.usernameToken,
    checkToken: require.token,
  });
}

/** What a client needs of its transport. */
export function transportNeeds({ needsHttps, terms }: Rule): Need[] {
  const { httpAuthentication, needsClientCertificate, needsMtom } = terms;
  return needsAmong({
    https: needsHttps,
    clientCertificate: needsClientCertificate,
    httpLogin: httpAuthentication && httpAuthentication !== 'Negotiate',
    negotiate: httpAuthentication === 'Negotiate',
    mtom: needsMtom,
  });
}

function needsAmong(conditions: Partial<Record<Need, unknown>>): Need[] {
  return (Object.keys(conditions) as Need[]).filter((need) => conditions[need]);
}

/** How far a user is from a rule. What we lack weighs more than all that they could supply. */
export function distanceOf({ unsupported, missing }: Obstacles): number {
  return 100 * unsupported.length + missing.length;
}

/** The obstacles of several rules together. */
export function together(...all: readonly Obstacles[]): Obstacles {
  return {
    unsupported: [...new Set(all.flatMap(({ unsupported }) => unsupported))],
    missing: [...new Set(all.flatMap(({ missing }) => missing))],
  };
}

/** The first of some things that has no obstacle, or else the nearest. */
export function nearest<T>(
  things: readonly T[],
  obstaclesOf: (thing: T) => Obstacles,
): { thing?: T } & Obstacles {
  let best: ({ thing: T } & Obstacles) | undefined;
  for (const thing of things) {
    const obstacles = obstaclesOf(thing);
    if (!best || distanceOf(obstacles) < distanceOf(best)) best = { thing, ...obstacles };
    if (distanceOf(best) === 0) break;
  }
  return best ?? together();
}

/** The error for a policy that cannot be followed. `subject` says whose it is. */
export function cannotFollow(subject: string, { unsupported, missing }: Obstacles): PhasewireError {
  if (unsupported.length > 0) {
    return new PhasewireError(
      'UNSUPPORTED',
      `${subject} asks for what is not supported: ${unsupported.join('; ')}`,
    );
  }
  const list = missing.map((need) => `${NEEDS[need][0]} (${NEEDS[need][1]})`).join('; ');
  return new PhasewireError('SECURITY_FAILED', `${subject} needs what has not been given: ${list}`);
}
