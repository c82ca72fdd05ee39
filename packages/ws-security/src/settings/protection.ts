import { checkOptions } from '@phasewire/core/internal';
import { checkStrength, type CipherName, CIPHERS } from '../algorithms.js';
import { keySize } from '../crypto/content-cipher.js';
import type { Checks } from './checks.js';
import type { Certificate } from '../keys/certificate.js';
import { KEY_REFERENCES, type KeyReference } from '../keys/key-reference.js';
import { loadCertificates } from '../keys/load-keys.js';
import type { DerivationPrefix } from '../tokens/derived-key-token.js';
import { copyOfToken } from '../tokens/foreign-token.js';
import { checkTokenOptions } from '../tokens/username-token.js';
import { invalid } from '../vocabulary.js';
import type { ApplyOptions, EncryptOptions, SymmetricKeyOptions } from './options.js';
import { FIVE_MINUTES, oneOf } from './resolve.js';
import { resolveSigning, type Signing } from './signing.js';
import { checkTargets, type SecurityTarget } from './targets.js';

/** Where a message's secret key comes from. */
export interface Keying {
  readonly recipient: Certificate | 'signer' | 'request';
  readonly keyReference: KeyReference;
  readonly oaepHash: 'sha1' | 'sha256';
  /** In bytes. */
  readonly size: number;
  /** Whether it signs too, and serves the reply. */
  readonly isSymmetric: boolean;
}

/** The options for outgoing messages, checked and with their defaults. */
export interface Protection {
  readonly lifetime: number | undefined;
  readonly usernameToken: ApplyOptions['usernameToken'];
  readonly token: ApplyOptions['token'];
  readonly sign: Signing | undefined;
  readonly endorse: Signing | undefined;
  readonly encrypt: { readonly targets: readonly SecurityTarget[]; readonly cipher: CipherName } | undefined;
  readonly key: Keying | undefined;
  readonly derivation: DerivationPrefix | undefined;
  readonly signatureConfirmation: boolean;
  readonly encryptsFirst: boolean;
  readonly layout: NonNullable<ApplyOptions['layout']>;
  readonly attachments: 'content' | 'complete';
}

/** What is encrypted unless the user says. */
export const ENCRYPTED_BY_DEFAULT: readonly SecurityTarget[] = ['body', 'usernameToken', 'token'];

/** The names in `ApplyOptions`. */
export const APPLY_OPTIONS = [
  'timestamp',
  'usernameToken',
  'token',
  'sign',
  'endorse',
  'encrypt',
  'symmetricKey',
  'derivedKeys',
  'order',
  'layout',
  'attachments',
  'signatureConfirmation',
];

/** Works out what is done to outgoing messages. Undefined if nothing is. */
export function resolveProtection(options: ApplyOptions, checks: Checks): Protection | undefined {
  checkOptions('apply', options, APPLY_OPTIONS);
  const { timestamp = Boolean(options.sign), usernameToken, token, symmetricKey, derivedKeys } = options;
  const {
    order = 'sign-then-encrypt',
    layout = 'lax',
    attachments = 'content',
    signatureConfirmation = false,
  } = options;
  if (typeof timestamp === 'number' && !(timestamp > 0 && Number.isFinite(timestamp))) {
    throw invalid('apply.timestamp is true, or a number of milliseconds');
  }
  checkCredentials(options);
  const encrypt = options.encrypt && resolveEncryption(options.encrypt, checks);
  const protection: Protection = {
    lifetime: timestamp === true ? FIVE_MINUTES : timestamp || undefined,
    usernameToken,
    token,
    sign: options.sign ? resolveSigning(symmetricKey ? 'hmac' : 'sign', options.sign, checks) : undefined,
    endorse: options.endorse ? resolveSigning('endorse', options.endorse, checks) : undefined,
    encrypt,
    key: resolveKey(options, encrypt && keySize(encrypt.cipher)),
    derivation:
      derivedKeys &&
      (oneOf('apply.derivedKeys', derivedKeys, ['1.3', '2005/02']) === '1.3' ? 'wsc' : 'wsc2005'),
    signatureConfirmation,
    encryptsFirst:
      oneOf('apply.order', order, ['sign-then-encrypt', 'encrypt-then-sign']) === 'encrypt-then-sign',
    layout: oneOf('apply.layout', layout, ['lax', 'strict', 'timestamp-last']),
    attachments: oneOf('apply.attachments', attachments, ['content', 'complete']),
  };
  checkCombination(protection);
  return [timestamp, usernameToken, token, protection.sign, encrypt, signatureConfirmation].some(Boolean)
    ? protection
    : undefined;
}

/** Throws on a login or a token that could never be sent. */
export function checkCredentials({
  usernameToken,
  token,
}: Pick<ApplyOptions, 'usernameToken' | 'token'>): void {
  if (typeof usernameToken === 'object') checkTokenOptions(usernameToken);
  if (token !== undefined && typeof token !== 'function') copyOfToken(token);
}

function checkCombination({ sign, endorse, encrypt, key, derivation, token }: Protection): void {
  const references = [sign, endorse].map((signing) => signing?.signer?.keyReference);
  if (endorse && !sign) throw invalid('apply.endorse signs the signature of apply.sign, which is missing');
  if (key?.isSymmetric && !sign && !encrypt) {
    throw invalid('apply.symmetricKey needs apply.sign or apply.encrypt');
  }
  if (derivation && !key) throw invalid('apply.derivedKeys needs apply.symmetricKey or apply.encrypt');
  if (references.includes('token') && !token) throw invalid('The keyReference "token" needs apply.token');
  if (
    !sign &&
    encrypt?.targets.some((target) => ['signature', 'certificate', 'signingToken'].includes(target))
  ) {
    throw invalid('Encrypting the signature or its certificate needs apply.sign');
  }
  if (key?.isSymmetric && encrypt?.targets.includes('signingToken')) {
    throw invalid('A key cannot encrypt itself');
  }
  const isCertificateSigned = [sign, endorse].some((signing) => signing?.targets.includes('certificate'));
  if (isCertificateSigned && !references.includes('direct') && !references.includes('pki-path')) {
    throw invalid('Signing the certificate needs the keyReference "direct"');
  }
}

function resolveEncryption(options: EncryptOptions, { allowLegacy }: Checks): Protection['encrypt'] {
  checkOptions('apply.encrypt', options, ['recipient', 'targets', 'keyReference', 'cipher', 'oaepHash']);
  const { targets = ENCRYPTED_BY_DEFAULT, cipher = 'aes-256-gcm' } = options;
  return {
    targets: checkTargets('apply.encrypt.targets', targets),
    cipher: checkStrength(oneOf('apply.encrypt.cipher', cipher, Object.keys(CIPHERS)), allowLegacy),
  };
}

function resolveKey(
  { symmetricKey, encrypt, derivedKeys }: ApplyOptions,
  cipherKeySize = 32,
): Keying | undefined {
  if (!symmetricKey) {
    return (
      encrypt && {
        ...transportOf('apply.encrypt', encrypt, 'signer'),
        size: cipherKeySize,
        isSymmetric: false,
      }
    );
  }
  checkOptions('apply.symmetricKey', symmetricKey, ['recipient', 'keyReference', 'oaepHash', 'bits']);
  if (encrypt?.recipient ?? encrypt?.keyReference ?? encrypt?.oaepHash) {
    throw invalid(
      'With apply.symmetricKey, the recipient, keyReference and oaepHash go there, and not in apply.encrypt',
    );
  }
  const size = oneOf('apply.symmetricKey.bits', symmetricKey.bits ?? 8 * cipherKeySize, [128, 192, 256]) / 8;
  if (encrypt && !derivedKeys && size !== cipherKeySize) {
    throw invalid('apply.symmetricKey.bits must be those of the cipher, unless apply.derivedKeys is on');
  }
  return { ...transportOf('apply.symmetricKey', symmetricKey, 'request'), size, isSymmetric: true };
}

/** `word` is what a server says in place of a certificate. */
function transportOf(
  name: string,
  {
    recipient: given,
    keyReference = 'issuer-serial',
    oaepHash = 'sha1',
  }: EncryptOptions | SymmetricKeyOptions,
  word: 'signer' | 'request',
): Omit<Keying, 'size' | 'isSymmetric'> {
  if (!given) throw invalid(`${name} needs a recipient: a certificate, or '${word}'`);
  const recipient = given === word ? word : loadCertificates(`${name}.recipient`, [given]).at(0);
  if (!recipient || (typeof recipient !== 'string' && recipient.x509.publicKey.asymmetricKeyType !== 'rsa')) {
    throw invalid(`${name}.recipient needs an RSA key`);
  }
  return {
    recipient,
    keyReference: oneOf(`${name}.keyReference`, keyReference, KEY_REFERENCES),
    oaepHash: oneOf(`${name}.oaepHash`, oaepHash, ['sha1', 'sha256']),
  };
}
