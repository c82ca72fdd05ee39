export type { CipherName, DigestName, LegacyAlgorithm } from './algorithms.js';
export { wsSecurity } from './feature.js';
export { inspectSecurity } from './inbound/inspect.js';
export type { KeyReference } from './keys/key-reference.js';
export type { OaepParameters } from './crypto/key-transport.js';
export type { SignatureAlgorithm } from './crypto/signature-value.js';
export type { ExternalIdentityOptions } from './keys/external-identity.js';
export type { IdentityOptions, Pkcs12IdentityOptions } from './keys/identity.js';
export type { CertificateSource } from './keys/load-keys.js';
export { describePolicy, type PolicyDescription } from './policy/describe.js';
export type { TokenCheck, TokenClaims, TokenSource } from './tokens/foreign-token.js';
export type { TrustOptions } from './keys/trust.js';
export type { SecurityReport } from './inbound/read-security-header.js';
export type {
  ApplyOptions,
  EncryptOptions,
  PolicyOptions,
  RequireOptions,
  SignOptions,
  SymmetricKeyOptions,
  VerifyOptions,
  WsSecurityOptions,
} from './settings/options.js';
export {
  memoryReplayCache,
  redisReplayCache,
  type RedisReplayOptions,
  type ReplayCache,
} from './inbound/replay-cache.js';
export type { SecurityTarget } from './settings/targets.js';
export type { Freshness } from './tokens/timestamp.js';
export type { UserLookup, UsernameTokenOptions, UserSecret } from './tokens/username-token.js';
export { Verified } from './inbound/verify-message.js';
