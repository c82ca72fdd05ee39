import { checkOptions, shortName } from '@phasewire/core/internal';
import type { Contract, PortSelection } from '@phasewire/wsdl';
import { checkContract, PORT_SELECTION, selectPort } from '@phasewire/wsdl/internal';
import type { SignOptions } from '../settings/options.js';
import type { SecurityTarget } from '../settings/targets.js';
import { legacyNeeds, type Need, receiversNeeds, sendersNeeds, transportNeeds, wordsFor } from './needs.js';
import { PortPolicy, type Way } from './port-policy.js';
import { isEmpty, type Rule } from './translate.js';

/** What a policy asks of the caller of some operations, in plain words. */
export interface PolicyDescription {
  readonly operations: readonly string[];
  /** A caller meets any one of them. */
  readonly alternatives: readonly {
    /** What the partner requires and does, a sentence each. */
    readonly requires: readonly string[];
    /** What the caller must supply, a phrase each. */
    readonly supply: readonly string[];
    /** What Phasewire cannot do, a phrase each. An alternative that has any cannot be followed. */
    readonly unsupported: readonly string[];
  }[];
}

const TARGETS: Readonly<Partial<Record<SecurityTarget, string>>> = {
  body: 'the Body with its attachments',
  bodyOnly: 'the Body',
  attachments: 'the attachments',
  timestamp: 'the timestamp',
  usernameToken: 'the UsernameToken',
  token: 'the token',
  certificate: 'the certificate',
  signingToken: 'the token with the signing key',
  signature: 'the signature',
  addressing: 'the WS-Addressing headers',
  headers: 'all headers',
};

/** Says what a port's policy requires. Operations with the same policy share an entry, and those with none have none. */
export function describePolicy(
  contract: Contract<unknown>,
  selection: PortSelection = {},
): PolicyDescription[] {
  checkContract(contract);
  checkOptions('describePolicy()', selection, PORT_SELECTION);
  const policy = new PortPolicy(contract, selectPort(contract, selection));
  const descriptions = new Map<string, PolicyDescription>();
  for (const name of policy.port.binding.operations.keys()) {
    const ways = policy.waysOf(name);
    if (ways.every(({ request, replies }) => [request, ...replies].every(isEmpty))) continue;
    const alternatives = [
      ...new Map(ways.map(describeWay).map((one) => [JSON.stringify(one), one])).values(),
    ];
    const key = JSON.stringify(alternatives);
    descriptions.set(key, { operations: [...(descriptions.get(key)?.operations ?? []), name], alternatives });
  }
  return [...descriptions.values()];
}

function describeWay({ request, replies: [reply] }: Way): PolicyDescription['alternatives'][number] {
  const rules = reply ? [request, reply] : [request];
  const unsupported = [...new Set(rules.flatMap((rule) => rule.unsupported))];
  const needs: Need[] = [
    ...transportNeeds(request),
    ...sendersNeeds(request, request.apply),
    ...(reply ? receiversNeeds(reply, reply.require) : []),
    ...rules.flatMap(({ apply }) => legacyNeeds(apply)),
  ];
  const requires = [...ofTransport(request), ...rules.flatMap(ofMessage)];
  const nothing = request.terms.isVendors ? "Only a vendor's own assertions apply." : 'Nothing is required.';
  return {
    requires: requires.length + unsupported.length > 0 ? requires : [nothing],
    supply: [...new Set(needs)].map(wordsFor),
    unsupported,
  };
}

function ofTransport({ needsHttps, terms }: Rule): string[] {
  return present(
    needsHttps && `Calls go over HTTPS${terms.needsClientCertificate ? ', with a client certificate' : ''}.`,
    terms.httpAuthentication && `Calls log in with HTTP ${terms.httpAuthentication} authentication.`,
    terms.needsMtom && 'Messages are sent as MTOM.',
  );
}

function ofMessage({ kind, apply, require, token, symmetricKey, terms }: Rule): string[] {
  const { sign, endorse, encrypt, derivedKeys } = apply;
  const [subject, sender, receiver] =
    kind === 'request' ? ['Requests', 'your', "the partner's"] : ['Replies', "the partner's", 'your'];
  const contents = present(
    apply.timestamp === true && 'a timestamp',
    require.usernameToken &&
      `a UsernameToken with ${require.passwordDigest ? 'a password digest' : 'the password'}`,
    token &&
      (token.kind === 'foreign'
        ? 'a token from an issuer, such as a SAML assertion'
        : `${sender} certificate`),
    apply.signatureConfirmation && "a confirmation of the request's signature",
    ...terms.requiredHeaders.map(wordsOf),
  );
  const secret = derivedKeys ? 'a key derived from the symmetric key' : 'the symmetric key';
  const when = sign && apply.order === 'encrypt-then-sign' ? ' before they are signed,' : '';
  return present(
    contents.length > 0 && `${subject} have ${listOf(contents)}.`,
    symmetricKey &&
      kind === 'request' &&
      `${subject} bring a symmetric key, encrypted for ${receiver} certificate.`,
    sign &&
      `${subject} are signed with ${symmetricKey ? secret : `${sender} key`} ${signatureOf(sign, symmetricKey ? 'HMAC' : 'RSA', apply)}`,
    endorse &&
      `${subject} are endorsed by a second signature with ${sender} key ${signatureOf(endorse, 'RSA', apply)}`,
    encrypt &&
      `${subject} are encrypted${when} ${symmetricKey ? `with ${secret}` : `for ${receiver} certificate`} ` +
        `(${encrypt.cipher?.toUpperCase() ?? ''}): ${listOf((encrypt.targets ?? []).map(wordsOf))}.`,
  );
}

function signatureOf(
  { targets = [], digest = 'sha256', signatureHash = digest }: SignOptions,
  family: string,
  { timestamp }: Rule['apply'],
): string {
  const hashes = `${family}-${signatureHash.toUpperCase()} over ${digest.toUpperCase().replace('SHA', 'SHA-')} digests`;
  const covered = targets.filter((target) => timestamp === true || target !== 'timestamp');
  return `(${hashes}): ${listOf(covered.map(wordsOf)) || 'the confirmation'}.`;
}

function wordsOf(target: SecurityTarget): string {
  const namespace = /^\{(.*)\}\*$/.exec(target)?.[1];
  return (
    TARGETS[target] ??
    (namespace === undefined ? `the header ${shortName(target)}` : `the headers of ${shortName(namespace)}`)
  );
}

function listOf(phrases: readonly string[]): string {
  return [phrases.slice(0, -1).join(', '), phrases.at(-1)].filter(Boolean).join(' and ');
}

function present(...phrases: readonly (string | false | undefined)[]): string[] {
  return phrases.filter((phrase) => typeof phrase === 'string');
}
