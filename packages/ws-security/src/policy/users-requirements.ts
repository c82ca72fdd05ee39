import type { ApplyOptions, RequireOptions } from '../settings/options.js';
import { ENCRYPTED_BY_DEFAULT } from '../settings/protection.js';
import { type Requirements, targetsOf } from '../settings/requirements.js';
import type { SecurityTarget } from '../settings/targets.js';
import type { Rule } from './translate.js';

/**
 * A rule's requirements with the user's own. A policy is the partner's text, so it takes nothing away from what the
 * user requires, or applies and so expects in return. Only the user's own `false` does.
 */
export function withUsersRequirements(
  { require: ruled, terms, kind }: Rule,
  own: RequireOptions,
  applied: ApplyOptions,
): Requirements {
  const encryptedByUs = applied.encrypt
    ? (applied.encrypt.targets ?? ENCRYPTED_BY_DEFAULT).filter(isContent)
    : [];
  const {
    signed = applied.sign ? true : undefined,
    encrypted = encryptedByUs.length > 0 ? encryptedByUs : undefined,
  } = own;
  const isTimed = Boolean(own.signed) || (signed === true && !terms.binding);
  const timestamp = own.timestamp ?? (signed !== false && (ruled.timestamp || isTimed));
  const allSigned = joined(ruled.signed, 'signed', signed, ['body', 'addressing']);
  const untimed = allSigned.filter((target) => target !== 'timestamp');
  return {
    signed: allSigned.length > 0 && timestamp ? [...untimed, 'timestamp'] : untimed,
    encrypted: joined(ruled.encrypted, 'encrypted', encrypted, ['body']),
    timestamp,
    usernameToken: own.usernameToken ?? ruled.usernameToken,
    passwordDigest: own.passwordDigest ?? ruled.passwordDigest,
    token: own.token ?? ruled.token,
    // Anyone can make an HMAC for a server, so that is no signature in the sense of the user's `signed`.
    trustedSigner: own.trustedSigner ?? (ruled.trustedSigner || (kind === 'request' && Boolean(own.signed))),
    endorsed: own.endorsed ?? (signed !== false && ruled.endorsed),
    signatureConfirmation: own.signatureConfirmation ?? (signed !== false && ruled.signatureConfirmation),
    symmetricKey: ruled.symmetricKey,
    relatesTo: signed === undefined ? ruled.relatesTo : signed !== false,
  };
}

function isContent(target: SecurityTarget): boolean {
  return target === 'body' || target === 'bodyOnly' || target === 'attachments';
}

function joined(
  ruled: readonly SecurityTarget[],
  name: string,
  own: boolean | readonly SecurityTarget[] | undefined,
  usual: readonly SecurityTarget[],
): SecurityTarget[] {
  return own === false ? [] : [...new Set([...ruled, ...targetsOf(`require.${name}`, own ?? false, usual)])];
}
