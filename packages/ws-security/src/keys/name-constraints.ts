import { id_ce_nameConstraints } from '@peculiar/asn1-x509';
import { quote } from '@phasewire/core/internal';
import { refusal } from '../vocabulary.js';
import { type Certificate, nameOf } from './certificate.js';
import { type DerValue, readSequence, readValues } from './der.js';
import { type GeneralName, namesOf, readGeneralName } from './general-name.js';
import { subtreeTestFor } from './name-matching.js';

interface Subtree {
  readonly base: GeneralName;
  readonly isExcluded: boolean;
  /** What we cannot honour in it. That matters only to a name of its form. */
  readonly unsupported: string | undefined;
}

const PERMITTED = 0xa0;
const EXCLUDED = 0xa1;
const MINIMUM = 0x80;
/** Names times subtrees, in one chain. A CA that is held by constraints can still write as many of both as it likes. */
const MOST_COMPARISONS = 2 ** 18;

/**
 * Throws unless the name constraints of each CA in a chain, critical or not, hold for all the certificates below it
 * (RFC 5280, 6.1.3 b and c). The signer comes first. The trust anchor's constraints count too, as they do in OpenSSL.
 */
export function checkNameConstraints(chain: readonly Certificate[]): void {
  let comparisons = 0;
  for (const [height, authority] of chain.entries()) {
    const extension = height > 0 && authority.extensionBytes(id_ce_nameConstraints);
    if (!extension) continue;
    const subtrees = readSequence(extension).flatMap(readSubtrees);
    for (const [position, subject] of chain.slice(0, height).entries()) {
      const isSigner = position === 0;
      // A CA that certifies its own new key is not held to the names that it may give to others.
      if (!isSigner && subject.isSelfIssued) continue;
      const names = namesOf(subject, { isSigner });
      comparisons += names.length * subtrees.length;
      const flaw =
        comparisons > MOST_COMPARISONS
          ? 'there are too many names and constraints to compare'
          : names.map((name) => flawOf(name, subtrees)).find((found) => found !== undefined);
      if (flaw === undefined) continue;
      throw refusal(
        `The name constraints of ${nameOf(authority)} rule out ${nameOf(subject)}: ${flaw}. The signer needs another certificate, or a place in trust.certificates`,
      );
    }
  }
}

function flawOf(name: GeneralName, subtrees: readonly Subtree[]): string | undefined {
  const relevant = subtrees.filter(({ base }) => base.form === name.form);
  if (relevant.length === 0) return undefined;
  const what = `its ${name.form.slice(0, 60)} ${quote(name.shown ?? name.value, 200)}`;
  const unsupported = relevant.find((subtree) => subtree.unsupported)?.unsupported;
  if (unsupported) return `${what} has a constraint with ${unsupported}, which is not supported`;
  const isWithin = subtreeTestFor(name);
  if (!isWithin) return `${what} is malformed, or of a form whose constraints are not supported`;
  if (relevant.some(({ base, isExcluded }) => isExcluded && isWithin(base.value))) {
    return `${what} is excluded`;
  }
  const permitted = relevant.filter(({ isExcluded }) => !isExcluded);
  const isPermitted = permitted.length === 0 || permitted.some(({ base }) => isWithin(base.value));
  return isPermitted ? undefined : `${what} is not permitted`;
}

function readSubtrees({ tag, content }: DerValue): Subtree[] {
  if (tag !== PERMITTED && tag !== EXCLUDED) throw new Error(`Name constraints have the unknown tag ${tag}`);
  return readValues(content).map((subtree) => {
    const [first, ...bounds] = readValues(subtree.content);
    if (!first) throw new Error('A name constraint has no name');
    const base = readGeneralName(first);
    return { base, isExcluded: tag === EXCLUDED, unsupported: unsupportedIn(base, bounds) };
  });
}

function unsupportedIn({ form, value }: GeneralName, bounds: readonly DerValue[]): string | undefined {
  // RFC 5280, 4.2.1.10: the minimum must be zero, and the maximum absent.
  if (bounds.some(({ tag, content }) => tag !== MINIMUM || content.some((byte) => byte !== 0))) {
    return 'a minimum or a maximum';
  }
  const isBrokenRange = form === 'iPAddress' && ![8, 32].includes(Buffer.byteLength(value, 'hex'));
  return isBrokenRange ? 'a malformed range of addresses' : undefined;
}
