import { Key } from '@phasewire/core';
import type { RequestKey } from '../encryption/request-key.js';
import type { Certificate } from '../keys/certificate.js';
import { signatureValueOf } from '../tokens/signature-confirmation.js';
import { is } from '../vocabulary.js';
import type { SecuredMessage } from './secured-message.js';

/** What the protection of a reply needs to know of its request. */
export interface RequestSecrets {
  /** For whom the reply may be encrypted. */
  readonly signer: Certificate | undefined;
  /** The symmetric key that the reply may use. */
  readonly key: RequestKey | undefined;
  readonly signatureValues: readonly Buffer[];
  readonly wasSignatureEncrypted: boolean;
  /** Whether anything that is read outside the Security header was encrypted. */
  readonly hasPlaintext: boolean;
  /** The headers that were encrypted, in whole or in part, as `{namespace}name`. */
  readonly encryptedHeaders: ReadonlySet<string>;
}

/** On a server's exchange, once its request has been verified. */
export const REQUEST_SECRETS = new Key<RequestSecrets>('secrets of the request');

/** Notes them of a request that has passed. */
export function secretsOf(secured: SecuredMessage): RequestSecrets {
  const { signature, signatures, plaintexts, header, loadedParts = [] } = secured;
  const outside = plaintexts.filter(({ parent }) => !is(secured.headerOf(parent), 'wsse:Security'));
  const headers = outside.flatMap(({ parent, elements }) =>
    parent === header ? elements : (secured.headerOf(parent) ?? []),
  );
  return {
    signer: signature?.signer,
    key: symmetricKeyOf(secured),
    signatureValues: signatures.map(({ element }) => signatureValueOf(element)),
    wasSignatureEncrypted: signatures.some(({ element }) => secured.encrypted.has(element)),
    hasPlaintext: outside.length > 0 || loadedParts.some((part) => secured.encrypted.has(part)),
    encryptedHeaders: new Set(headers.map(({ name }) => name)),
  };
}

/** A request's only key, if it has made the signature or there is none. Anyone can add a key to a signed message. */
export function symmetricKeyOf({ signature, keys }: SecuredMessage): RequestKey | undefined {
  const [first] = keys;
  if (!first || keys.size > 1 || (signature && !signature.primary.secret)) return undefined;
  return { encryptedKey: first[0], bytes: first[1] };
}
