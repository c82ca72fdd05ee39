import { PhasewireError } from '@phasewire/core';
import { messageOf, quote } from '@phasewire/core/internal';
import { refusal } from '../vocabulary.js';
import { type Certificate, nameOf } from './certificate.js';
import { checkChain, type Circumstances } from './check-chain.js';

/** What a chain may be made of. */
export interface Candidates {
  readonly authorities: readonly Certificate[];
  readonly intermediates: readonly Certificate[];
}

/** How many CAs may stand above a signer. */
export const MOST_AUTHORITIES = 8;
/** A few certificates that all certify each other make more chains than can be tried, and a stranger may send those. */
const MOST_STEPS = 1000;
const MOST_CHAINS = 32;

/**
 * The shortest valid chain from a signer to an authority. A CA that has been renewed or cross-certified gives
 * several chains. If none is valid, the flaw of the first is thrown.
 */
export function findChain(
  signer: Certificate,
  candidates: Candidates,
  circumstances: Circumstances,
): Certificate[] {
  const flaws: PhasewireError[] = [];
  for (const chain of chainsOf(signer, candidates, circumstances.now)) {
    try {
      checkChain(chain, circumstances);
      return chain;
    } catch (error) {
      flaws.push(error instanceof PhasewireError ? error : unreadable(signer, error));
    }
    if (flaws.length === MOST_CHAINS) throw tooMany(signer, flaws[0]);
  }
  throw (
    flaws[0] ??
    refusal(
      `The signer ${nameOf(signer)} is not trusted: it is neither pinned nor certified by a trusted CA (trust.certificates, trust.authorities)`,
    )
  );
}

/** Every chain of good signatures that ends in an authority, the shorter ones first. */
function* chainsOf(
  signer: Certificate,
  candidates: Candidates,
  now: number | undefined,
): Generator<Certificate[]> {
  const issuersOf = issuerFinder(candidates, now);
  // The list grows while it is walked.
  const unfinished = [{ chain: [signer], top: signer }];
  for (const [step, { chain, top }] of unfinished.entries()) {
    if (step === MOST_STEPS) throw tooMany(signer);
    for (const issuer of issuersOf(top)) {
      if (chain.includes(issuer)) continue;
      if (candidates.authorities.includes(issuer)) yield [...chain, issuer];
      else if (chain.length < MOST_AUTHORITIES) unfinished.push({ chain: [...chain, issuer], top: issuer });
    }
  }
}

/** Finds who has signed a certificate, those that are in date first. No signature is verified twice. */
function issuerFinder(
  { authorities, intermediates }: Candidates,
  now: number | undefined,
): (subject: Certificate) => Certificate[] {
  const all = [...authorities, ...intermediates];
  const found = new Map<Certificate, Certificate[]>();
  const search = ({ x509 }: Certificate): Certificate[] =>
    all
      // `checkIssued` compares names and key identifiers, and wants keyCertSign of an issuer that has a key usage.
      .filter((candidate) => x509.checkIssued(candidate.x509))
      .filter((candidate, index, named) => named.findIndex(({ der }) => der.equals(candidate.der)) === index)
      .filter((candidate) => x509.verify(candidate.x509.publicKey))
      .sort((one, other) => Number(other.isCurrent(now)) - Number(one.isCurrent(now)));
  return (subject) => {
    const issuers = found.get(subject) ?? search(subject);
    found.set(subject, issuers);
    return issuers;
  };
}

function unreadable(signer: Certificate, cause: unknown): PhasewireError {
  return refusal(
    `The chain of ${nameOf(signer)} has a certificate that cannot be read, and must be issued anew: ${quote(messageOf(cause), 200)}`,
    cause,
  );
}

function tooMany(signer: Certificate, cause?: unknown): PhasewireError {
  return refusal(
    `The signer ${nameOf(signer)} is not trusted: it has too many possible chains to try. Leave needless CAs out of the message and of trust.untrusted`,
    cause,
  );
}
