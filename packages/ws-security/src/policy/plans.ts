import { checkOptions, withoutUndefined } from '@phasewire/core/internal';
import { DIGESTS } from '../algorithms.js';
import type { Certificate } from '../keys/certificate.js';
import { loadCertificates } from '../keys/load-keys.js';
import { certificateToken } from '../keys/write-key-reference.js';
import type { Checks } from '../settings/checks.js';
import type {
  ApplyOptions,
  PolicyOptions,
  RequireOptions,
  SignOptions,
  WsSecurityOptions,
} from '../settings/options.js';
import {
  APPLY_OPTIONS,
  checkCredentials,
  ENCRYPTED_BY_DEFAULT,
  type Protection,
  resolveProtection,
} from '../settings/protection.js';
import { REQUIRE_OPTIONS, type Requirements, targetsOf } from '../settings/requirements.js';
import { oneOf } from '../settings/resolve.js';
import { SIGNED_BY_DEFAULT } from '../settings/signing.js';
import type { SecurityTarget } from '../settings/targets.js';
import type { UsernameTokenOptions } from '../tokens/username-token.js';
import { legacyNeeds, type Need, type Obstacles, receiversNeeds, sendersNeeds } from './needs.js';
import type { Rule } from './translate.js';
import { withUsersRequirements } from './users-requirements.js';

/** How a message is sent under a rule. It has its protection only if nothing is in the way. */
export interface Sending extends Obstacles {
  readonly protection: Protection | undefined;
}

/** What a message must have under a rule. */
export interface Receiving extends Obstacles {
  readonly requirements: Requirements;
}

/** Puts the rules of a policy together with what the user has given. A rule never takes anything away from that. */
export class Plans {
  readonly given: PolicyOptions;
  readonly login: ApplyOptions['usernameToken'];
  /** Whom to encrypt for, where no request says. */
  readonly recipient: Certificate | undefined;
  /** The user's own `require`. */
  readonly required: RequireOptions;
  readonly #apply: ApplyOptions;
  readonly #sendings = new WeakMap<Rule, Sending>();
  readonly #receivings = new WeakMap<Rule, Receiving>();

  constructor(
    { policy, apply = {}, require = {}, trust }: WsSecurityOptions,
    readonly checks: Checks,
  ) {
    const given = (this.given = policy === true || !policy ? {} : policy);
    checkOptions('policy', given, ['usernameToken', 'token', 'recipient', 'signatureHash', 'trustTransport']);
    checkOptions('apply', apply, APPLY_OPTIONS);
    checkOptions('require', require, REQUIRE_OPTIONS);
    for (const credentials of [given, apply]) checkCredentials(credentials);
    for (const name of ['signed', 'encrypted'] as const) {
      targetsOf(`require.${name}`, require[name] ?? false, []);
    }
    if (given.signatureHash !== undefined) {
      oneOf('policy.signatureHash', given.signatureHash, Object.keys(DIGESTS));
    }
    [this.#apply, this.required] = [apply, require];
    this.login = apply.usernameToken ?? given.usernameToken;
    const pinned = [trust?.certificates ?? []].flat();
    this.recipient = given.recipient
      ? loadCertificates('policy.recipient', [given.recipient])[0]
      : loadCertificates('trust.certificates', pinned.length === 1 ? pinned : [])[0];
  }

  /** Whether the user has asked for protection that holds whatever a policy says. */
  get hasOwnDemands(): boolean {
    return [this.#apply, this.required].some((options) => Object.values(options).some(Boolean));
  }

  sending(rule: Rule): Sending {
    let sending = this.#sendings.get(rule);
    if (sending) return sending;
    const { unsupported } = rule;
    const apply = this.applied(rule);
    const missing = [...sendersNeeds(rule, apply), ...legacyNeeds(apply)].filter(
      (need) => !this.#has(need, 'sign'),
    );
    const isClear = unsupported.length + missing.length === 0;
    const protection = isClear ? resolveProtection(this.#withKeys(rule, apply), this.checks) : undefined;
    this.#sendings.set(rule, (sending = { unsupported, missing, protection }));
    return sending;
  }

  receiving(rule: Rule): Receiving {
    let receiving = this.#receivings.get(rule);
    if (receiving) return receiving;
    const requirements = withUsersRequirements(rule, this.required, this.#apply);
    const isExpected = requirements.signed.length + requirements.encrypted.length > 0;
    const needs = [
      ...receiversNeeds(rule, requirements),
      ...(isExpected ? legacyNeeds(this.applied(rule)) : []),
    ];
    receiving = {
      // We cannot check what we do not know, so such an alternative would let anyone in.
      unsupported:
        rule.kind === 'request' && rule.terms.isVendors ? ["a vendor's own assertion"] : rule.unsupported,
      missing: needs.filter((need) => !this.#has(need, 'unwrap')),
      requirements,
    };
    this.#receivings.set(rule, receiving);
    return receiving;
  }

  #has(need: Need, ability: 'sign' | 'unwrap'): boolean {
    const { identity, trust, users, checkToken, allowLegacy } = this.checks;
    const { encrypt, symmetricKey, token } = this.#apply;
    const supplies: Partial<Record<Need, unknown>> = {
      identity: identity?.[ability],
      recipient: symmetricKey?.recipient ?? encrypt?.recipient ?? this.recipient,
      trust: !trust.isEmpty,
      login: this.login,
      token: token ?? this.given.token,
      users,
      checkToken,
      sha1: allowLegacy.includes('sha1'),
      cbc: allowLegacy.includes('cbc'),
    };
    return Boolean(supplies[need]);
  }

  /** The user's own settings take the place of the rule's, and their targets join. */
  applied({ apply: ruled, symmetricKey, terms }: Rule): Rule['apply'] {
    const own = this.#apply;
    const { signatureHash } = this.given;
    const hashed = (sign: SignOptions | undefined): SignOptions | undefined =>
      sign && signatureHash ? { ...sign, signatureHash } : sign;
    return {
      ...ruled,
      ...withoutUndefined(own),
      timestamp: own.timestamp ?? (ruled.timestamp === true || (!terms.binding && Boolean(own.sign))),
      sign: joined(symmetricKey ? ruled.sign : hashed(ruled.sign), own.sign, SIGNED_BY_DEFAULT),
      endorse: joined(hashed(ruled.endorse), own.endorse, ['signature']),
      encrypt: joined(ruled.encrypt, own.encrypt, ENCRYPTED_BY_DEFAULT),
    };
  }

  #withKeys(rule: Rule, apply: Rule['apply']): ApplyOptions {
    const { identity } = this.checks;
    const isRequest = rule.kind === 'request';
    const { recipient = isRequest ? this.recipient?.x509 : 'signer', ...encrypt } = apply.encrypt ?? {};
    const { keyReference = rule.symmetricKey?.keyReference, oaepHash, ...content } = encrypt;
    const bits = apply.encrypt ? undefined : rule.terms.suite.bits;
    const certificate =
      rule.token?.kind === 'certificate' && identity ? certificateToken(identity.certificate) : undefined;
    return {
      ...apply,
      usernameToken: rule.require.usernameToken
        ? hashedIf(rule.require.passwordDigest, this.login)
        : apply.usernameToken,
      token: apply.token ?? (rule.require.token ? this.given.token : certificate),
      ...(rule.symmetricKey
        ? {
            encrypt: apply.encrypt && content,
            symmetricKey: {
              recipient: isRequest && recipient ? recipient : 'request',
              keyReference,
              oaepHash,
              bits,
              ...this.#apply.symmetricKey,
            },
          }
        : { encrypt: apply.encrypt && (this.#apply.symmetricKey ? content : { ...encrypt, recipient }) }),
    };
  }
}

function joined<Step extends { readonly targets?: readonly SecurityTarget[] | undefined }>(
  ruled: Step | undefined,
  own: boolean | Step | undefined,
  usual: readonly SecurityTarget[],
): Step | undefined {
  if (!own) return own === false ? undefined : ruled;
  const settings: Partial<Step> = own === true ? {} : withoutUndefined(own);
  const targets = [...new Set([...(ruled?.targets ?? []), ...(settings.targets ?? usual)])];
  // Every option of a step may be left out, which the compiler cannot tell of a type parameter.
  return { ...ruled, ...settings, targets } as unknown as Step;
}

function hashedIf(isHashed: boolean, login: ApplyOptions['usernameToken']): ApplyOptions['usernameToken'] {
  if (!isHashed || !login) return login;
  const hashed = (options: UsernameTokenOptions): UsernameTokenOptions => ({
    ...options,
    passwordDigest: true,
  });
  return typeof login === 'function' ? async (exchange) => hashed(await login(exchange)) : hashed(login);
}
