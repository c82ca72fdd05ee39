import type { Exchange } from '@phasewire/core';
import type { CipherName, DigestName, LegacyAlgorithm } from '../algorithms.js';
import type { KeyReference } from '../keys/key-reference.js';
import type { ExternalIdentityOptions } from '../keys/external-identity.js';
import type { IdentityOptions, Pkcs12IdentityOptions } from '../keys/identity.js';
import type { CertificateSource } from '../keys/load-keys.js';
import type { TrustOptions } from '../keys/trust.js';
import type { ReplayCache } from '../inbound/replay-cache.js';
import type { SecurityTarget } from './targets.js';
import type { TokenCheck, TokenSource } from '../tokens/foreign-token.js';
import type { Freshness } from '../tokens/timestamp.js';
import type { UserLookup, UsernameTokenOptions } from '../tokens/username-token.js';

/** How outgoing messages are signed. */
export interface SignOptions {
  /** The timestamp, the tokens, the addressing headers and the body, unless given. */
  readonly targets?: readonly SecurityTarget[] | undefined;
  /** `direct` unless given. `pki-path` sends the certificate with its issuers, and `token` names `apply.token`. */
  readonly keyReference?: KeyReference | 'pki-path' | 'token' | undefined;
  /** The hash of each thing that is signed. `sha256` unless given. */
  readonly digest?: DigestName | undefined;
  /** The hash of the signature itself, which is `digest` unless given. The key decides between RSA, ECDSA and HMAC. */
  readonly signatureHash?: DigestName | undefined;
  /** For an RSA key. `pkcs1` unless given. */
  readonly padding?: 'pkcs1' | 'pss' | undefined;
  /** `exclusive` unless given. */
  readonly canonicalization?: 'exclusive' | 'inclusive' | undefined;
  /** Prefixes for each InclusiveNamespaces list, beside those that values use. The default namespace is `#default`. */
  readonly inclusivePrefixes?: readonly string[] | undefined;
}

/** One key that signs, by HMAC, and encrypts both a request and its reply. */
export interface SymmetricKeyOptions {
  /** The receiver's certificate, for which a fresh key is encrypted; or on a server `request`, for the request's key. */
  readonly recipient: CertificateSource;
  /** `issuer-serial` unless given. */
  readonly keyReference?: KeyReference | undefined;
  /** The hash of RSA-OAEP. `sha1` unless given. */
  readonly oaepHash?: 'sha1' | 'sha256' | undefined;
  /** As many as the cipher's key has, or else 256, unless given. */
  readonly bits?: 128 | 192 | 256 | undefined;
}

/** How outgoing messages are encrypted. */
export interface EncryptOptions {
  /** The receiver's certificate, or on a server `signer`, for whoever signed the request. Not with `symmetricKey`. */
  readonly recipient?: CertificateSource | undefined;
  /** The body, the UsernameToken and the token from elsewhere, unless given. */
  readonly targets?: readonly SecurityTarget[] | undefined;
  /** `issuer-serial` unless given. */
  readonly keyReference?: KeyReference | undefined;
  /** `aes-256-gcm` unless given. */
  readonly cipher?: CipherName | undefined;
  /** The hash of RSA-OAEP. It is `sha1` unless given, which is sound there and which every stack reads. */
  readonly oaepHash?: 'sha1' | 'sha256' | undefined;
}

/** What is done to outgoing messages. */
export interface ApplyOptions {
  /** `true` for five minutes, or its lifetime in milliseconds. A signed message has one unless this is `false`. */
  readonly timestamp?: boolean | number | undefined;
  readonly usernameToken?:
    | UsernameTokenOptions
    | ((exchange: Exchange) => UsernameTokenOptions | Promise<UsernameTokenOptions>)
    | undefined;
  /** A token from elsewhere, such as a SAML assertion. It goes into the Security header unchanged. */
  readonly token?: TokenSource | undefined;
  readonly sign?: boolean | SignOptions | undefined;
  /** A second signature, by `identity`, over the first. Its `targets` are what it covers besides. */
  readonly endorse?: boolean | SignOptions | undefined;
  readonly encrypt?: EncryptOptions | undefined;
  /** Has `sign` and `encrypt` use this key, in place of `identity` and `encrypt.recipient`. */
  readonly symmetricKey?: SymmetricKeyOptions | undefined;
  /** Signs and encrypts with keys that are derived from the message's, by this version of WS-SecureConversation. */
  readonly derivedKeys?: '1.3' | '2005/02' | undefined;
  /** The order of the Security header. `lax` unless given, which has the timestamp first as `strict` does. */
  readonly layout?: 'lax' | 'strict' | 'timestamp-last' | undefined;
  /** `sign-then-encrypt` unless given. */
  readonly order?: 'sign-then-encrypt' | 'encrypt-then-sign' | undefined;
  /** `complete` protects the MIME headers of attachments too. `content` unless given. */
  readonly attachments?: 'content' | 'complete' | undefined;
  /** Has a server's replies confirm the signature of their request. A request has nothing to confirm. */
  readonly signatureConfirmation?: boolean | undefined;
}

/** What incoming messages must have. Each has a safe default, which `false` switches off. */
export interface RequireOptions {
  /** `true` is the body, the timestamp and the addressing headers. It is the default where we sign, or trust anyone. */
  readonly signed?: boolean | readonly SecurityTarget[] | undefined;
  /** `true` is the body. It is the default where we encrypt the body. */
  readonly encrypted?: boolean | readonly SecurityTarget[] | undefined;
  /** The default where a signature is required. It must then be signed. */
  readonly timestamp?: boolean | undefined;
  /** The default where there are `users`. */
  readonly usernameToken?: boolean | undefined;
  /** Refuses a password that comes as text. Off by default. */
  readonly passwordDigest?: boolean | undefined;
  /** A token from elsewhere. The default where there is `checkToken`. */
  readonly token?: boolean | undefined;
  /**
   * `false` accepts an HMAC that no certificate endorses, which anyone can make for a server. It is the default only
   * on a client with a `symmetricKey`, which accepts no other key than its request's.
   */
  readonly trustedSigner?: boolean | undefined;
  /** A second signature over the first. Off by default. */
  readonly endorsed?: boolean | undefined;
  /** Has a client refuse a reply that does not confirm its request's signature. Off by default; a wrong one is always refused. */
  readonly signatureConfirmation?: boolean | undefined;
}

/** What protection is checked against, by the feature and by `inspectSecurity`. */
export interface VerifyOptions {
  readonly identity?: IdentityOptions | Pkcs12IdentityOptions | ExternalIdentityOptions | undefined;
  readonly trust?: TrustOptions | undefined;
  readonly users?: UserLookup | undefined;
  /** Judges a token from elsewhere, such as a SAML assertion. Without it, a message with one is refused. */
  readonly checkToken?: TokenCheck | undefined;
  /** Milliseconds by which the partner's clock is ahead of ours. Timestamps are written and judged by its time. */
  readonly clockOffset?: number | undefined;
  /** Weak algorithms to use and accept all the same. RSA 1.5, 3DES and MD5 cannot be allowed. */
  readonly allowLegacy?: readonly LegacyAlgorithm[] | undefined;
  readonly freshness?: { readonly [Name in keyof Freshness]?: number | undefined } | undefined;
}

/** What a policy may ask for, beside `identity`, `trust` and `users`. Each is used only where the policy does. */
export interface PolicyOptions {
  readonly usernameToken?: ApplyOptions['usernameToken'];
  /** A token from elsewhere, such as a SAML assertion. */
  readonly token?: TokenSource | undefined;
  /** The certificate to encrypt for. It is the only one in `trust.certificates` unless given. */
  readonly recipient?: CertificateSource | undefined;
  /** For a partner that signs with another hash than the RSA-SHA1 of its algorithm suite. */
  readonly signatureHash?: DigestName | undefined;
  /** On a server: says that a proxy or the host sees to HTTPS, client certificates and HTTP authentication. */
  readonly trustTransport?: boolean | undefined;
}

/** The options of `wsSecurity()`, for a client or a server. */
export interface WsSecurityOptions extends VerifyOptions {
  /** Follows the WSDL's security policy. `apply` and `require` then add to what it says. */
  readonly policy?: boolean | PolicyOptions | undefined;
  readonly apply?: ApplyOptions | undefined;
  readonly require?: RequireOptions | undefined;
  /** One in memory unless given. Servers in a cluster need `redisReplayCache`. */
  readonly replayCache?: ReplayCache | undefined;
}
