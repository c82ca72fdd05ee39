import { Key } from '@phasewire/core';
import type { Certificate } from '../keys/certificate.js';
import { signatureValueOf } from '../tokens/signature-confirmation.js';
import { is } from '../vocabulary.js';
import type { SecuredMessage } from './secured-message.js';

/** What the protection of a reply needs to know of its request. */
export interface RequestSecrets {
  /** For whom the reply may be encrypted. */
  readonly signer: Certificate | undefined;
  readonly signatureValue: Buffer | undefined;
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
  const { signature, plaintexts, header, loadedParts = [] } = secured;
  const outside = plaintexts.filter(({ parent }) => !is(secured.headerOf(parent), 'wsse:Security'));
  const headers = outside.flatMap(({ parent, elements }) =>
    parent === header ? elements : (secured.headerOf(parent) ?? []),
  );
  return {
    signer: signature?.signer,
    signatureValue: signature && signatureValueOf(signature.element),
    wasSignatureEncrypted: signature !== undefined && secured.encrypted.has(signature.element),
    hasPlaintext: outside.length > 0 || loadedParts.some((part) => secured.encrypted.has(part)),
    encryptedHeaders: new Set(headers.map(({ name }) => name)),
  };
}
