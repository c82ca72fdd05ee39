import * as asn1 from '@peculiar/asn1-x509';
import { refusal } from '../vocabulary.js';
import { type Certificate, nameOf } from './certificate.js';

const ANY_POLICY = '2.5.29.32.0';

/**
 * Throws if a CA requires an explicit policy, and no policy holds all along the chain (RFC 5280, 6.1.3 d to f).
 * The signer comes first. We ask for no policy in particular, so the last level of the RFC's tree is all that is kept.
 */
export function checkPolicies(chain: readonly Certificate[]): void {
  const demander = chain.find((certificate, height) => {
    const limit = countOf(constraintsOf(certificate)?.requireExplicitPolicy);
    // RFC 5280, 6.1.5: the demand takes hold once the limit is reached, so with zero even a signer can make it.
    return distance(chain, height, 0) >= limit;
  });
  if (!demander || policiesOf(chain).size > 0) return;
  throw refusal(
    `The policy constraints of ${nameOf(demander)} require a certificate policy that holds for the whole chain, and there is none. The signer needs another certificate, or a place in trust.certificates`,
  );
}

/** The policies that hold from below the trust anchor down to the signer. */
function policiesOf(chain: readonly Certificate[]): Set<string> {
  let policies = new Set([ANY_POLICY]);
  for (const [position, certificate] of [...chain.entries()].slice(0, -1).reverse()) {
    policies = narrowed(policies, certificate, allowsAnyPolicy(chain, position));
    if (position > 0) policies = mapped(policies, certificate, allowsMapping(chain, position));
  }
  return policies;
}

/** RFC 5280, 6.1.3 d 2: whether anyPolicy counts in the certificate at a position. In a self-issued CA it always does. */
function allowsAnyPolicy(chain: readonly Certificate[], position: number): boolean {
  if (position > 0 && chain[position]?.isSelfIssued) return true;
  return chain.every((authority, height) => {
    const limit = countOf(authority.extension(asn1.id_ce_inhibitAnyPolicy, asn1.InhibitAnyPolicy)?.value);
    return distance(chain, height, position) <= limit;
  });
}

/** Whether the mappings of the CA at a position count. */
function allowsMapping(chain: readonly Certificate[], position: number): boolean {
  return chain.every((authority, height) => {
    const limit = countOf(constraintsOf(authority)?.inhibitPolicyMapping);
    return height <= position || distance(chain, height, position + 1) < limit;
  });
}

function narrowed(expected: Set<string>, certificate: Certificate, allowsAny: boolean): Set<string> {
  const own = Array.from(
    certificate.extension(asn1.id_ce_certificatePolicies, asn1.CertificatePolicies) ?? [],
    ({ policyIdentifier }) => policyIdentifier,
  );
  const named = own.filter((oid) => oid !== ANY_POLICY && (expected.has(oid) || expected.has(ANY_POLICY)));
  return new Set(allowsAny && own.includes(ANY_POLICY) ? [...named, ...expected] : named);
}

/** RFC 5280, 6.1.4 a and b: below a CA, a policy that it maps goes by the new name, or ends if mapping is inhibited. */
function mapped(policies: Set<string>, authority: Certificate, isAllowed: boolean): Set<string> {
  const mappings = Array.from(authority.extension(asn1.id_ce_policyMappings, asn1.PolicyMappings) ?? []);
  const result = new Set(policies);
  for (const { issuerDomainPolicy } of mappings) result.delete(issuerDomainPolicy);
  for (const { issuerDomainPolicy: from, subjectDomainPolicy: to } of mappings) {
    if (from === ANY_POLICY || to === ANY_POLICY) throw new Error('A policy mapping names anyPolicy');
    if (isAllowed && policies.has(from)) result.add(to);
  }
  return result;
}

/** How many certificates below `height`, down to and with `position`, a limit counts: all but self-issued CAs. */
function distance(chain: readonly Certificate[], height: number, position: number): number {
  return chain.filter(
    (certificate, index) => index >= position && index < height && (index === 0 || !certificate.isSelfIssued),
  ).length;
}

function countOf(integer: ArrayBuffer | undefined): number {
  return integer ? new Uint8Array(integer).reduce((count, byte) => count * 256 + byte, 0) : Infinity;
}

function constraintsOf(certificate: Certificate): asn1.PolicyConstraints | undefined {
  return certificate.extension(asn1.id_ce_policyConstraints, asn1.PolicyConstraints);
}
