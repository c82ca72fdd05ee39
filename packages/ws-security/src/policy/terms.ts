// What one alternative of a policy says, whoever sends the message and whatever they have.
import type { CipherName, DigestName } from '../algorithms.js';
import type { KeyReference } from '../keys/key-reference.js';
import type { ApplyOptions } from '../settings/options.js';
import type { SecurityTarget } from '../settings/targets.js';

/** A token assertion (WS-SecurityPolicy 1.2, 5). */
export interface Token {
  /** `foreign` is one that someone else has issued. */
  readonly kind: 'certificate' | 'password' | 'foreign';
  readonly name: string;
  /** Whether it travels in requests, and in replies. */
  readonly isIn: { readonly request: boolean; readonly reply: boolean };
  /** How it is named where it does not travel. */
  readonly reference: KeyReference | undefined;
  readonly isPath: boolean;
  readonly isHashed: boolean;
  readonly hasNonce: boolean;
  readonly hasCreated: boolean;
  /** Whether its key is a secret that only its issuer can give. */
  readonly hasIssuedSecret: boolean;
  readonly derivedKeys: ApplyOptions['derivedKeys'];
}

/** A token beside those of the binding (8). */
export interface SupportingToken {
  readonly token: Token;
  readonly isSigned: boolean;
  readonly isEncrypted: boolean;
  readonly isEndorsing: boolean;
  /** What its own assertions name. */
  readonly signed: readonly SecurityTarget[];
  readonly encrypted: readonly SecurityTarget[];
}

/** An algorithm suite (6.1). */
export interface Suite {
  /** Undefined where the policy names none. */
  readonly name?: string;
  readonly digest: DigestName;
  /** That of a certificate's signature, and that of an HMAC. */
  readonly signatureHash: DigestName;
  readonly hmacHash: DigestName;
  readonly cipher: CipherName;
  readonly bits: 128 | 192 | 256;
  readonly isInclusive: boolean;
  /** Why its cipher, or its key transport, is refused. */
  readonly cipherFlaw?: string | undefined;
  readonly transportFlaw?: string | undefined;
}

/** The tokens of one party of a binding. */
export interface Party {
  signing?: Token | undefined;
  encryption?: Token | undefined;
}

/** One alternative, read. */
export interface Terms {
  binding?: 'transport' | 'symmetric' | 'asymmetric';
  suite: Suite;
  layout?: ApplyOptions['layout'];
  /** The binding's assertions that have no content, such as IncludeTimestamp, and those of Wss10 and Wss11. */
  readonly flags: string[];
  readonly initiator: Party;
  /** Under a symmetric binding, the message's key is encrypted for this. */
  readonly recipient: Party;
  readonly supporting: SupportingToken[];
  readonly signed: SecurityTarget[];
  readonly encrypted: SecurityTarget[];
  readonly requiredHeaders: SecurityTarget[];
  /** The form in which attachments are signed, where the policy names one. */
  attachments?: ApplyOptions['attachments'];
  needsHttps?: boolean;
  needsClientCertificate?: boolean;
  httpAuthentication?: string;
  needsMtom?: boolean;
  readonly isVendors: boolean;
  /** What we lack, each as a phrase. */
  readonly unsupported: string[];
}
