import type { LegacyAlgorithm } from '../algorithms.js';
import type { Identity } from '../keys/load-keys.js';
import type { Trust } from '../keys/trust.js';
import type { TokenCheck } from '../tokens/foreign-token.js';
import type { Freshness } from '../tokens/timestamp.js';
import type { UserLookup } from '../tokens/username-token.js';

/** What protection is checked against. */
export interface Checks {
  readonly identity: Identity | undefined;
  readonly trust: Trust;
  readonly users: UserLookup | undefined;
  readonly checkToken: TokenCheck | undefined;
  readonly clockOffset: number;
  readonly allowLegacy: readonly LegacyAlgorithm[];
  readonly freshness: Freshness;
}
