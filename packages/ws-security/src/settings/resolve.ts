import { checkOptions } from '@phasewire/core/internal';
import type { Checks } from './checks.js';
import { loadIdentity } from '../keys/identity.js';
import { Trust } from '../keys/trust.js';
import { invalid } from '../vocabulary.js';
import type { VerifyOptions } from './options.js';

/** The names in `VerifyOptions`. */
export const VERIFY_OPTIONS = [
  'identity',
  'trust',
  'users',
  'checkToken',
  'clockOffset',
  'allowLegacy',
  'freshness',
];

/** In milliseconds. */
export const FIVE_MINUTES = 300_000;

/** Reads the keys and the bounds. */
export function resolveChecks(options: VerifyOptions): Checks {
  const { identity, trust, users, checkToken, clockOffset = 0, allowLegacy = [], freshness = {} } = options;
  checkOptions('freshness', freshness, ['maxAge', 'clockSkew', 'maxTransfer']);
  const { maxAge = FIVE_MINUTES, clockSkew = 60_000, maxTransfer = FIVE_MINUTES } = freshness;
  if (![maxAge, clockSkew, maxTransfer].every((time) => Number.isFinite(time) && time >= 0)) {
    throw invalid('Each of freshness is a number of milliseconds');
  }
  if (!Number.isFinite(clockOffset)) throw invalid('clockOffset is a number of milliseconds');
  if (users !== undefined && typeof users !== 'function') {
    throw invalid("users is a function that gives a user's password: (name) => passwords.get(name)");
  }
  if (checkToken !== undefined && typeof checkToken !== 'function') {
    throw invalid('checkToken is a function that gets a token, and gives true to accept it');
  }
  for (const name of allowLegacy) oneOf('allowLegacy', name, ['sha1', 'cbc', 'rsa-1024']);
  return {
    identity: identity && loadIdentity(identity),
    trust: new Trust(trust),
    users,
    checkToken,
    clockOffset,
    allowLegacy,
    freshness: { maxAge, clockSkew, maxTransfer },
  };
}

/** Gives an option's value, and throws if it is not among those allowed. */
export function oneOf<Value extends string | number>(
  option: string,
  value: Value,
  allowed: readonly (string | number)[],
): Value {
  if (allowed.includes(value)) return value;
  throw invalid(`${option} is one of ${allowed.join(', ')}, and not "${value}"`);
}
