import type { X509Certificate } from 'node:crypto';
import { PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { refusal } from '../vocabulary.js';
import { type Certificate, nameOf } from './certificate.js';
import { checkUsable, type Circumstances } from './check-chain.js';
import { findChain, MOST_AUTHORITIES } from './find-chain.js';
import { type CertificateSource, loadCertificates } from './load-keys.js';

/** Whose signatures are accepted. A certificate is never trusted because a message carries it. */
export interface TrustOptions {
  /** Exactly these signers. They vouch for no others, even if they are CAs. */
  readonly certificates?: readonly CertificateSource[] | undefined;
  /** Whoever these CAs have certified. */
  readonly authorities?: readonly CertificateSource[] | undefined;
  /** Not trusted themselves: intermediate CAs, and signers that a message only names. */
  readonly untrusted?: readonly CertificateSource[] | undefined;
  /** A further test of a signer that is trusted, such as its name or revocation. It gets the chain, and must return true. */
  readonly check?: ((chain: readonly X509Certificate[]) => boolean | Promise<boolean>) | undefined;
}

/** The certificates that we know, and the decision on a signer. */
export class Trust {
  readonly known: readonly Certificate[];
  readonly #pinned: readonly Certificate[];
  readonly #authorities: readonly Certificate[];
  readonly #untrusted: readonly Certificate[];
  readonly #check: TrustOptions['check'];

  constructor(options: TrustOptions = {}) {
    checkOptions('trust', options, ['certificates', 'authorities', 'untrusted', 'check']);
    this.#pinned = loadCertificates('trust.certificates', options.certificates);
    this.#authorities = loadCertificates('trust.authorities', options.authorities);
    this.#untrusted = loadCertificates('trust.untrusted', options.untrusted);
    this.#check = options.check;
    this.known = [...this.#pinned, ...this.#untrusted, ...this.#authorities];
    // Otherwise it would look like a requirement, and be none.
    if (this.isEmpty && Object.values(options).some((option) => option !== undefined)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        'trust names nobody. It and its options need trust.certificates or trust.authorities, with a certificate',
      );
    }
  }

  get isEmpty(): boolean {
    return this.#pinned.length + this.#authorities.length === 0;
  }

  /** Throws unless a signer is trusted. `carried` are further certificates from its message. */
  async verify(
    signer: Certificate,
    carried: readonly Certificate[],
    circumstances: Circumstances,
  ): Promise<void> {
    const chain = this.#chainOf(signer, carried, circumstances);
    const verdict: unknown = this.#check ? await this.#check(chain.map(({ x509 }) => x509)) : true;
    if (verdict !== true) throw refusal(`trust.check has turned down ${nameOf(signer)}`);
  }

  #chainOf(
    signer: Certificate,
    carried: readonly Certificate[],
    circumstances: Circumstances,
  ): Certificate[] {
    if (this.#pinned.some(({ der }) => der.equals(signer.der))) {
      checkUsable(signer, circumstances);
      return [signer];
    }
    const intermediates = [...this.#untrusted, ...carried.slice(0, MOST_AUTHORITIES)];
    return findChain(signer, { authorities: this.#authorities, intermediates }, circumstances);
  }
}
