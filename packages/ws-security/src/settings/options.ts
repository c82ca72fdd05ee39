import type { Exchange } from '@phasewire/core';
import type { CipherName, DigestName, LegacyAlgorithm } from '../algorithms.js';
import type { KeyReference } from '../keys/key-reference.js';
import type { CertificateSource, IdentityOptions } from '../keys/load-keys.js';
import type { TrustOptions } from '../keys/trust.js';
import type { ReplayCache } from '../inbound/replay-cache.js';
import type { SecurityTarget } from './targets.js';
import type { Freshness } from '../tokens/timestamp.js';
import type { UserLookup, UsernameTokenOptions } from '../tokens/username-token.js';

/** How outgoing messages are signed. */
export interface SignOptions {
  /** The timestamp, the UsernameToken, the addressing headers and the body, unless given. */
  readonly targets?: readonly SecurityTarget[] | undefined;
  /** `direct` unless given. */
  readonly keyReference?: KeyReference | undefined;
  /** `sha256` unless given. The key decides between RSA and ECDSA. */
  readonly digest?: DigestName | undefined;
}

/** How outgoing messages are encrypted. */
export interface EncryptOptions {
  /** The receiver's certificate, or on a server `signer`, for whoever signed the request. */
  readonly recipient: CertificateSource;
  /** The body and the UsernameToken, unless given. */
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
  readonly sign?: boolean | SignOptions | undefined;
  readonly encrypt?: EncryptOptions | undefined;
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
  /** Has a client refuse a reply that does not confirm its request's signature. Off by default; a wrong one is always refused. */
  readonly signatureConfirmation?: boolean | undefined;
}

/** What protection is checked against, by the feature and by `inspectSecurity`. */
export interface VerifyOptions {
  readonly identity?: IdentityOptions | undefined;
  readonly trust?: TrustOptions | undefined;
  readonly users?: UserLookup | undefined;
  /** Weak algorithms to use and accept all the same. RSA 1.5, 3DES and MD5 cannot be allowed. */
  readonly allowLegacy?: readonly LegacyAlgorithm[] | undefined;
  readonly freshness?: { readonly [Name in keyof Freshness]?: number | undefined } | undefined;
}

/** The options of `wsSecurity()`, for a client or a server. */
export interface WsSecurityOptions extends VerifyOptions {
  readonly apply?: ApplyOptions | undefined;
  readonly require?: RequireOptions | undefined;
  /** One in memory unless given. Servers in a cluster need `redisReplayCache`. */
  readonly replayCache?: ReplayCache | undefined;
}
