// How a request must be protected. Every standard suite needs `allowLegacy`, which alone would let any weaker one in.
import { CIPHERS, type CipherName } from '../algorithms.js';
import { keySize } from '../crypto/content-cipher.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import type { Requirements } from '../settings/requirements.js';
import { coversBody } from '../settings/targets.js';
import { refusal } from '../vocabulary.js';
import type { Rule } from './translate.js';

/** Throws unless a request has the algorithms, the order and the keys of a rule, or those that the user has `applied` instead. */
export function checkManner(
  rule: Rule,
  { signed, encrypted }: Requirements,
  secured: SecuredMessage,
  applied: Rule['apply'],
): void {
  const { sign, encrypt, derivedKeys, order } = rule.apply;
  if (sign && signed.length > 0) checkDigests(rule, secured, applied);
  if (encrypt && encrypted.length > 0) checkCiphers(rule, secured, applied);
  if (rule.symmetricKey && derivedKeys && secured.derivedKeys.size === 0) {
    throw refusal('The message uses its key directly, and its policy requires derived keys');
  }
  if (![signed, encrypted, rule.require.signed, rule.require.encrypted].every(coversBody)) return;
  // Whoever signs ciphertext need not know what it says, and could have copied it from another sender's request.
  const found = secured.wasBodyEncryptedFirst ? 'encrypt-then-sign' : 'sign-then-encrypt';
  if (found !== order && found !== applied.order) {
    throw refusal(`The Body is protected in the order ${found}, and its policy requires the other`);
  }
}

function checkDigests(
  { terms: { suite } }: Rule,
  { algorithms }: SecuredMessage,
  { sign }: Rule['apply'],
): void {
  if (suite.name && suite.digest !== 'sha1' && sign?.digest !== 'sha1' && algorithms.has('sha1')) {
    throw refusal(
      `The message has SHA-1 digests, which are weaker than those of its policy's suite ${suite.name}`,
    );
  }
}

function checkCiphers(
  { terms: { suite } }: Rule,
  { algorithms }: SecuredMessage,
  { encrypt }: Rule['apply'],
): void {
  const isWeaker = (cipher: CipherName): boolean =>
    keySize(cipher) < keySize(suite.cipher) || (cipher.endsWith('cbc') && suite.cipher.endsWith('gcm'));
  const weaker = [...algorithms]
    .filter(isCipher)
    .find((cipher) => cipher !== encrypt?.cipher && isWeaker(cipher));
  if (suite.name && weaker) {
    throw refusal(
      `The message is encrypted by ${weaker.toUpperCase()}, which is weaker than its policy's suite ${suite.name}`,
    );
  }
}

function isCipher(name: string): name is CipherName {
  return Object.hasOwn(CIPHERS, name);
}
