// What a policy asks of a request's tokens, beyond what the options of `require` can say.
import type { XmlElement } from '@phasewire/xml';
import type { SecuredMessage } from '../inbound/secured-message.js';
import type { RequireOptions } from '../settings/options.js';
import { isCertificateToken, subjectCertificateOf } from '../tokens/foreign-token.js';
import { all, refusal } from '../vocabulary.js';
import { MessageTerms } from './message-terms.js';
import type { SupportingToken, Token } from './terms.js';
import type { Rule } from './translate.js';

/** Throws unless each token of a request is as a rule says. What the user's `require` has switched off is passed over. */
export function checkTokens(
  { terms }: Rule,
  { signed, encrypted }: RequireOptions,
  secured: SecuredMessage,
): void {
  const { supporting, signer, endorser, isProtected } = new MessageTerms(terms, 'request');
  const mustSign = signed !== false;
  for (const one of supporting) {
    const { token } = one;
    if (token.kind === 'password') checkLogin(token, secured);
    if (token.kind !== 'certificate' || !token.isIn.request) continue;
    const isSigned = one.isSigned && isProtected && mustSign;
    const isEncrypted = one.isEncrypted && isProtected && encrypted !== false;
    checkCertificate({ ...one, isSigned, isEncrypted }, secured);
  }
  if (mustSign && [signer, endorser?.token].some((token) => token?.kind === 'foreign')) checkHolder(secured);
}

function checkLogin({ hasNonce, hasCreated }: Token, { login }: SecuredMessage): void {
  if (login && hasNonce && !login.nonce) {
    throw refusal('The UsernameToken has no Nonce, which its policy requires');
  }
  if (login && hasCreated && login.created === undefined) {
    throw refusal('The UsernameToken has no Created, which its policy requires');
  }
}

/** An endorser has proved itself by its signature, so its certificate need travel only to be signed or encrypted. */
function checkCertificate(
  { isSigned, isEncrypted, isEndorsing }: SupportingToken,
  secured: SecuredMessage,
): void {
  if (isEndorsing && !isSigned && !isEncrypted) return;
  const { security, signed, encrypted } = secured;
  // Metro signs a token by way of a reference that only names it.
  const isNamed = all(security, 'wsse:SecurityTokenReference').some((reference) => signed.has(reference));
  const tests: readonly [string, (token: XmlElement) => boolean][] = [
    ['certificate', isCertificateToken],
    ['signed certificate', (token) => !isSigned || isNamed || secured.isSigned(token)],
    ['encrypted certificate', (token) => !isEncrypted || encrypted.has(token)],
  ];
  let tokens = all(security, 'wsse:BinarySecurityToken');
  for (const [what, passes] of tests) {
    tokens = tokens.filter(passes);
    if (tokens.length === 0) {
      throw refusal(`The message has no ${what} as a supporting token, which its policy requires`);
    }
  }
}

/** Otherwise any trusted signer could pass for the subject of a token that it has seen. */
function checkHolder({ token, signatures }: SecuredMessage): void {
  if (!token || signatures.some((signature) => signature.token === token.element)) return;
  const holder =
    token.certificate ??
    (token.element.find('SubjectConfirmation')?.find('X509Certificate') &&
      subjectCertificateOf(token.element));
  if (holder && signatures.some(({ signer }) => signer?.der.equals(holder.der))) return;
  throw refusal("The message is not signed with its token's key, which its policy requires");
}
