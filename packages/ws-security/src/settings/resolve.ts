import { PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import {
  checkStrength,
  type CipherName,
  CIPHERS,
  type DigestName,
  DIGESTS,
  signatureMethods,
} from '../algorithms.js';
import type { Certificate } from '../keys/certificate.js';
import { KEY_REFERENCES, type KeyReference } from '../keys/key-reference.js';
import { type Identity, loadCertificates, loadIdentity } from '../keys/load-keys.js';
import { Trust } from '../keys/trust.js';
import type { Checks } from '../inbound/secured-message.js';
import type { ApplyOptions, EncryptOptions, RequireOptions, SignOptions, VerifyOptions } from './options.js';
import { checkTargets, type SecurityTarget } from './targets.js';
import { checkTokenOptions } from '../tokens/username-token.js';

/** The options for outgoing messages, checked and with their defaults. */
export interface Protection {
  readonly lifetime: number | undefined;
  readonly usernameToken: ApplyOptions['usernameToken'];
  readonly sign:
    | {
        identity: Identity;
        targets: readonly SecurityTarget[];
        keyReference: KeyReference;
        digest: DigestName;
      }
    | undefined;
  readonly encrypt:
    | {
        recipient: Certificate | 'signer';
        targets: readonly SecurityTarget[];
        keyReference: KeyReference;
        cipher: CipherName;
        oaepHash: 'sha1' | 'sha256';
      }
    | undefined;
  readonly signatureConfirmation: boolean;
  readonly encryptsFirst: boolean;
  readonly attachments: 'content' | 'complete';
}

/** The options for incoming messages, checked and with their defaults. */
export interface Requirements {
  readonly signed: readonly SecurityTarget[];
  readonly encrypted: readonly SecurityTarget[];
  readonly timestamp: boolean;
  readonly usernameToken: boolean;
  readonly signatureConfirmation: boolean;
}

/** How a server that encrypts nothing else hides what it must repeat of an encrypted request. */
export const ECHO_ENCRYPTION: Protection['encrypt'] = {
  recipient: 'signer',
  targets: [],
  keyReference: 'issuer-serial',
  cipher: 'aes-256-gcm',
  oaepHash: 'sha1',
};

/** The names in `VerifyOptions`. */
export const VERIFY_OPTIONS = ['identity', 'trust', 'users', 'allowLegacy', 'freshness'];

const FIVE_MINUTES = 300_000;

/** Reads the keys and the bounds. */
export function resolveChecks({
  identity,
  trust,
  users,
  allowLegacy = [],
  freshness = {},
}: VerifyOptions): Checks {
  checkOptions('freshness', freshness, ['maxAge', 'clockSkew', 'maxTransfer']);
  const { maxAge = FIVE_MINUTES, clockSkew = 60_000, maxTransfer = FIVE_MINUTES } = freshness;
  if (![maxAge, clockSkew, maxTransfer].every((time) => Number.isFinite(time) && time >= 0)) {
    throw invalid('Each of freshness is a number of milliseconds');
  }
  if (users !== undefined && typeof users !== 'function') {
    throw invalid("users is a function that gives a user's password: (name) => passwords.get(name)");
  }
  for (const name of allowLegacy) oneOf('allowLegacy', name, ['sha1', 'cbc', 'rsa-1024']);
  return {
    identity: identity && loadIdentity(identity),
    trust: new Trust(trust),
    users,
    allowLegacy,
    freshness: { maxAge, clockSkew, maxTransfer },
  };
}

/** Works out what is done to outgoing messages. Undefined if nothing is. */
export function resolveProtection(options: ApplyOptions, checks: Checks): Protection | undefined {
  checkOptions('apply', options, [
    'timestamp',
    'usernameToken',
    'sign',
    'encrypt',
    'order',
    'attachments',
    'signatureConfirmation',
  ]);
  const {
    timestamp = Boolean(options.sign),
    usernameToken,
    order = 'sign-then-encrypt',
    attachments = 'content',
    signatureConfirmation = false,
  } = options;
  if (typeof timestamp === 'number' && !(timestamp > 0 && Number.isFinite(timestamp))) {
    throw invalid('apply.timestamp is true, or a number of milliseconds');
  }
  if (typeof usernameToken === 'object') checkTokenOptions(usernameToken);
  const sign = options.sign ? resolveSigning(options.sign === true ? {} : options.sign, checks) : undefined;
  const encrypt = options.encrypt && resolveEncryption(options.encrypt, checks);
  const encryptsFirst =
    oneOf('apply.order', order, ['sign-then-encrypt', 'encrypt-then-sign']) === 'encrypt-then-sign';
  if (
    encrypt?.targets.some((target) => target === 'signature' || target === 'certificate') &&
    (encryptsFirst || !sign)
  ) {
    throw invalid('The signature and its certificate can be encrypted only in the order sign-then-encrypt');
  }
  if (!timestamp && !usernameToken && !sign && !encrypt && !signatureConfirmation) return undefined;
  const lifetime = timestamp === true ? FIVE_MINUTES : timestamp || undefined;
  return {
    lifetime,
    usernameToken,
    sign,
    encrypt,
    signatureConfirmation,
    encryptsFirst,
    attachments: oneOf('apply.attachments', attachments, ['content', 'complete']),
  };
}

function resolveSigning(options: SignOptions, { identity, allowLegacy }: Checks): Protection['sign'] {
  checkOptions('apply.sign', options, ['targets', 'keyReference', 'digest']);
  const {
    targets = ['timestamp', 'usernameToken', 'addressing', 'body'],
    keyReference = 'direct',
    digest = 'sha256',
  } = options;
  if (!identity) throw invalid('apply.sign needs an identity');
  if (targets.includes('signature')) throw invalid('A signature cannot sign itself');
  if (targets.includes('certificate') && keyReference !== 'direct') {
    throw invalid('Signing the certificate needs the keyReference "direct"');
  }
  signatureMethods(identity.key.asymmetricKeyType);
  return {
    identity,
    targets: checkTargets('apply.sign.targets', targets),
    keyReference: oneOf('apply.sign.keyReference', keyReference, KEY_REFERENCES),
    digest: checkStrength(oneOf('apply.sign.digest', digest, Object.keys(DIGESTS)), allowLegacy),
  };
}

function resolveEncryption(options: EncryptOptions, { allowLegacy }: Checks): Protection['encrypt'] {
  checkOptions('apply.encrypt', options, ['recipient', 'targets', 'keyReference', 'cipher', 'oaepHash']);
  const {
    targets = ['body', 'usernameToken'],
    keyReference = 'issuer-serial',
    cipher = 'aes-256-gcm',
    oaepHash = 'sha1',
  } = options;
  if (!options.recipient) throw invalid("apply.encrypt needs a recipient: a certificate, or 'signer'");
  const recipient =
    options.recipient === 'signer'
      ? 'signer'
      : loadCertificates('apply.encrypt.recipient', [options.recipient]).at(0);
  if (!recipient || (recipient !== 'signer' && recipient.x509.publicKey.asymmetricKeyType !== 'rsa')) {
    throw invalid('apply.encrypt.recipient needs an RSA key');
  }
  return {
    recipient,
    targets: checkTargets('apply.encrypt.targets', targets),
    keyReference: oneOf('apply.encrypt.keyReference', keyReference, KEY_REFERENCES),
    cipher: checkStrength(oneOf('apply.encrypt.cipher', cipher, Object.keys(CIPHERS)), allowLegacy),
    oaepHash: oneOf('apply.encrypt.oaepHash', oaepHash, ['sha1', 'sha256']),
  };
}

/** Works out what incoming messages must have. What we do ourselves, we expect in return. */
export function resolveRequirements(
  options: RequireOptions,
  protection: Protection | undefined,
  { trust, identity, users }: Checks,
): Requirements {
  checkOptions('require', options, [
    'signed',
    'encrypted',
    'timestamp',
    'usernameToken',
    'signatureConfirmation',
  ]);
  const encryptedByUs =
    protection?.encrypt?.targets.filter((target) => target === 'body' || target === 'attachments') ?? [];
  const {
    signed = Boolean(protection?.sign) || !trust.isEmpty,
    encrypted = encryptedByUs.length > 0 && encryptedByUs,
  } = options;
  const { timestamp = signed !== false, usernameToken = users !== undefined } = options;
  if (signed && trust.isEmpty) {
    throw invalid(
      'Incoming messages must be signed, so `trust` must say by whom. If they are not, say require: { signed: false }',
    );
  }
  if (encrypted && !identity) {
    throw invalid(
      'Incoming messages must be encrypted, which needs an identity. If they are not, say require: { encrypted: false }',
    );
  }
  if (usernameToken && !users) throw invalid('require.usernameToken needs `users`');
  if (protection?.encrypt?.recipient === 'signer' && !signed) {
    throw invalid('Encrypting for the signer needs signed requests');
  }
  const targets = (
    option: string,
    given: boolean | readonly SecurityTarget[],
    usual: readonly SecurityTarget[],
  ): readonly SecurityTarget[] =>
    typeof given === 'boolean' ? (given ? usual : []) : checkTargets(option, given);
  return {
    // A timestamp that is not signed can be renewed by anyone.
    signed: [
      ...targets('require.signed', signed, ['body', 'addressing']),
      ...(signed && timestamp ? (['timestamp'] as const) : []),
    ],
    encrypted: targets('require.encrypted', encrypted, ['body']),
    timestamp,
    usernameToken,
    signatureConfirmation: options.signatureConfirmation ?? false,
  };
}

function oneOf<Value extends string>(option: string, value: Value, allowed: readonly string[]): Value {
  if (allowed.includes(value)) return value;
  throw invalid(`${option} is one of ${allowed.join(', ')}, and not "${value}"`);
}

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_OPTION', problem);
}
