import * as asn1 from '@peculiar/asn1-x509';
import { quote } from '@phasewire/core/internal';
import type { LegacyAlgorithm } from '../algorithms.js';
import { refusal } from '../vocabulary.js';
import { checkPolicies } from './certificate-policies.js';
import { checkKeyStrength, checkSignatureStrength } from './certificate-strength.js';
import { type Certificate, nameOf } from './certificate.js';
import { checkNameConstraints } from './name-constraints.js';

/** What holds while a chain is checked. */
export interface Circumstances {
  /** Undefined to ignore time. */
  readonly now: number | undefined;
  readonly allowLegacy: readonly LegacyAlgorithm[];
}

/** The extensions that are honoured. Another one is refused if it is critical (RFC 5280, 4.2). */
const KNOWN_EXTENSIONS = [
  asn1.id_ce_basicConstraints,
  asn1.id_ce_keyUsage,
  asn1.id_ce_extKeyUsage,
  asn1.id_ce_subjectAltName,
  asn1.id_ce_nameConstraints,
  asn1.id_ce_certificatePolicies,
  asn1.id_ce_policyConstraints,
  asn1.id_ce_policyMappings,
  asn1.id_ce_inhibitAnyPolicy,
];

/** No purpose is registered for SOAP, so these are the ones that partners sign their messages with. */
const SIGNING_PURPOSES = [
  '2.5.29.37.0', // anyExtendedKeyUsage
  '1.3.6.1.5.5.7.3.1', // serverAuth
  '1.3.6.1.5.5.7.3.2', // clientAuth
  '1.3.6.1.5.5.7.3.4', // emailProtection
  '1.3.6.1.5.5.7.3.36', // documentSigning (RFC 9336)
  '1.3.6.1.4.1.311.10.3.12', // Microsoft's document signing
  '1.2.840.113583.1.1.5', // Adobe's document signing
];

/** Throws unless a chain, from a signer up to a trust anchor, is valid. Its signatures have been verified. */
export function checkChain(chain: readonly Certificate[], circumstances: Circumstances): void {
  for (const [height, certificate] of chain.entries()) {
    if (height > 0) checkAuthority(certificate, chain.slice(1, height));
    // An anchor is trusted for being configured, whatever it was signed with.
    if (height < chain.length - 1) checkSignatureStrength(certificate, circumstances.allowLegacy);
    checkCriticalExtensions(certificate);
    checkPurposes(certificate);
    checkUsable(certificate, circumstances);
    if (height === 0 && !certificate.maySign) {
      throw refusal(`The key usage of ${nameOf(certificate)} does not allow signing`);
    }
  }
  checkNameConstraints(chain);
  checkPolicies(chain);
}

/** Throws if a certificate is out of date, or its key too short. */
export function checkUsable(certificate: Certificate, { now, allowLegacy }: Circumstances): void {
  if (!certificate.isCurrent(now)) {
    const { validFrom, validTo } = certificate.x509;
    throw refusal(`${nameOf(certificate)} is valid only from ${validFrom} to ${validTo}`);
  }
  checkKeyStrength(certificate, allowLegacy);
}

function checkAuthority(authority: Certificate, authoritiesBelow: readonly Certificate[]): void {
  if (!authority.x509.ca) throw refusal(`${nameOf(authority)} has issued a certificate, but is no CA`);
  // RFC 5280, 4.2.1.9: a CA that certifies its own new key makes the chain no longer.
  if (authoritiesBelow.filter(({ isSelfIssued }) => !isSelfIssued).length > authority.pathLength) {
    throw refusal(`${nameOf(authority)} allows no chain this long`);
  }
}

function checkCriticalExtensions(certificate: Certificate): void {
  const unknown = certificate.criticalExtensions.find((oid) => !KNOWN_EXTENSIONS.includes(oid));
  if (unknown === undefined) return;
  throw refusal(
    `${nameOf(certificate)} has the critical extension ${quote(unknown)}, which is not supported. To trust the signer anyway, add it to trust.certificates`,
  );
}

/** The purposes of a CA limit all that it certifies, as they do in OpenSSL. */
function checkPurposes(certificate: Certificate): void {
  const purposes = certificate.criticalPurposes;
  if (!purposes || purposes.some((oid) => SIGNING_PURPOSES.includes(oid))) return;
  throw refusal(
    `The critical extended key usage of ${nameOf(certificate)} allows only ${quote(purposes.join(', '), 200)}, and so no signing of messages. The signer needs another certificate, or a place in trust.certificates`,
  );
}
