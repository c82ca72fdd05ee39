export type { CipherName, DigestName, LegacyAlgorithm } from './algorithms.js';
export { wsSecurity } from './feature.js';
export { inspectSecurity } from './inbound/inspect.js';
export type { KeyReference } from './keys/key-reference.js';
export type { CertificateSource, IdentityOptions } from './keys/load-keys.js';
export type { TrustOptions } from './keys/trust.js';
export type { SecurityReport } from './inbound/read-security-header.js';
export type {
  ApplyOptions,
  EncryptOptions,
  RequireOptions,
  SignOptions,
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
