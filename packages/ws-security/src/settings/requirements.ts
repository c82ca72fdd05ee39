import { checkOptions } from '@phasewire/core/internal';
import type { Checks } from './checks.js';
import { invalid } from '../vocabulary.js';
import type { RequireOptions } from './options.js';
import type { Protection } from './protection.js';
import { checkTargets, type SecurityTarget } from './targets.js';

/** The options for incoming messages, checked and with their defaults. */
export interface Requirements {
  readonly signed: readonly SecurityTarget[];
  readonly encrypted: readonly SecurityTarget[];
  readonly timestamp: boolean;
  readonly usernameToken: boolean;
  readonly passwordDigest: boolean;
  readonly token: boolean;
  readonly trustedSigner: boolean;
  readonly endorsed: boolean;
  readonly signatureConfirmation: boolean;
  /** Whether a request must bring the key for its reply. */
  readonly symmetricKey: boolean;
  /** Whether a reply to a request with a MessageID must have a signed RelatesTo, if nothing else ties it. */
  readonly relatesTo: boolean;
}

/** The names in `RequireOptions`. */
export const REQUIRE_OPTIONS = [
  'signed',
  'encrypted',
  'timestamp',
  'usernameToken',
  'passwordDigest',
  'token',
  'trustedSigner',
  'endorsed',
  'signatureConfirmation',
];

/** Works out what incoming messages must have. What we do ourselves, we expect in return. */
export function resolveRequirements(
  options: RequireOptions,
  protection: Pick<Protection, 'sign' | 'encrypt' | 'key'> | undefined,
  { trust, identity, users, checkToken }: Checks,
): Requirements {
  checkOptions('require', options, REQUIRE_OPTIONS);
  const { sign, encrypt, key } = protection ?? {};
  const sendsKey = key?.isSymmetric === true && key.recipient !== 'request';
  const encryptedByUs =
    encrypt?.targets.filter((target) => /^(body|bodyOnly|attachments)$/.test(target)) ?? [];
  const { signed = Boolean(sign) || !trust.isEmpty, encrypted = encryptedByUs.length > 0 && encryptedByUs } =
    options;
  const {
    timestamp = signed !== false,
    usernameToken = users !== undefined,
    passwordDigest = false,
  } = options;
  const { token = checkToken !== undefined, trustedSigner = !sendsKey, endorsed = false } = options;
  if (((signed && trustedSigner) || endorsed) && trust.isEmpty && !checkToken) {
    throw invalid(
      key?.isSymmetric
        ? 'An HMAC proves no identity, so `trust` must say who may endorse it. To serve anyone, say require: { trustedSigner: false }'
        : 'Incoming messages must be signed, so `trust` must say by whom. If they are not, say require: { signed: false }',
    );
  }
  if (encrypted && !sendsKey && !identity?.unwrap) {
    throw invalid(
      `Incoming messages must be encrypted, which needs ${identity ? 'identity.decrypt' : 'an identity'}. If they are not, say require: { encrypted: false }`,
    );
  }
  if (key?.recipient === 'request' && !identity?.unwrap) {
    throw invalid("Answering under the request's key needs an identity that can decrypt it");
  }
  if ((usernameToken || passwordDigest) && !users) throw invalid('require.usernameToken needs `users`');
  if (token && !checkToken) throw invalid('require.token needs `checkToken`');
  if (key?.recipient === 'signer' && !signed) {
    throw invalid('Encrypting for the signer needs signed requests');
  }
  return {
    // A timestamp that is not signed can be renewed by anyone.
    signed: [
      ...targetsOf('require.signed', signed, ['body', 'addressing']),
      ...(signed && timestamp ? (['timestamp'] as const) : []),
    ],
    encrypted: targetsOf('require.encrypted', encrypted, ['body']),
    timestamp,
    usernameToken,
    passwordDigest,
    token,
    trustedSigner,
    endorsed,
    signatureConfirmation: options.signatureConfirmation ?? false,
    symmetricKey: key?.recipient === 'request',
    relatesTo: signed !== false,
  };
}

/** The targets that a requirement means. `true` means the usual ones. */
export function targetsOf(
  option: string,
  given: boolean | readonly SecurityTarget[],
  usual: readonly SecurityTarget[],
): readonly SecurityTarget[] {
  return typeof given === 'boolean' ? (given ? usual : []) : checkTargets(option, given);
}

/** Whether a message needs a Security header. */
export function requiresAnything(requirements: Requirements): boolean {
  const { signed, encrypted, timestamp, usernameToken, token, endorsed } = requirements;
  return signed.length + encrypted.length > 0 || timestamp || usernameToken || token || endorsed;
}
