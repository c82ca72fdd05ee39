import { quote, shortName } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { standIn } from '@phasewire/xml/internal';
import { algorithmOf, checkStrength, type DigestName, DIGESTS } from '../algorithms.js';
import { base64Of, type Part } from '../attachments/part.js';
import { bytesOf } from '../base64.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { giveWay } from '../slices.js';
import { all, one, optional, refusal, URI } from '../vocabulary.js';
import { digestElement, digestPart, GROWTH } from './digests.js';
import { readForm } from './read-form.js';
import { digestsOfToken } from './str-transform.js';

/** Anyone can make an HMAC, so the work that one asks for has bounds that a trusted signer's has not. */
const STRANGERS = { readsOfPart: 4, overlaps: 16, prefixes: 256 };

const BARE_INCLUDE = 'was signed with its xop:Include left unexpanded, which protects no bytes';

/** One `ds:Reference`, as far as it has been read. */
interface Reference {
  readonly uri: string;
  readonly transform: XmlElement | undefined;
  readonly digest: DigestName;
  readonly expected: Buffer;
}

/** Checks the references of one signature whose value is right. */
export class ReferenceVerifier {
  readonly #covered = new Set<XmlElement | Part>();
  /** The parts that it names by their ids. */
  readonly #named = new Set<Part>();
  /** The parts whose includes it has left as they are, and the element of each. */
  readonly #bare = new Map<Part, XmlElement>();
  readonly #reads = new Map<Part, number>();
  /** The elements around those that it covers. */
  readonly #outer = new Set<XmlElement>();
  #overlaps = 0;
  #digested = 0;

  constructor(
    private readonly secured: SecuredMessage,
    private readonly isStrangers: boolean,
  ) {}

  /** Notes what they cover as signed, and gives it. */
  async verify(references: readonly XmlElement[]): Promise<ReadonlySet<XmlElement | Part>> {
    for (const reference of references) await this.#verifyOne(reference);
    // CXF without MTOM signs the bare include, and then each part as an attachment. That covers the same bytes.
    for (const [part, element] of this.#bare) {
      if (!this.#named.has(part)) throw refusal(`The ${shortName(element.local)} ${BARE_INCLUDE}`);
    }
    for (const target of this.#covered) this.secured.signed.add(target);
    return this.#covered;
  }

  async #verifyOne(element: XmlElement): Promise<void> {
    const { exchange, checks, algorithms } = this.secured;
    await giveWay(exchange);
    const uri = element.attribute('URI') ?? '';
    const digest = checkStrength(algorithmOf(one(element, 'ds:DigestMethod'), DIGESTS), checks.allowLegacy);
    algorithms.add(digest);
    const [transform, ...others] = all(optional(element, 'ds:Transforms'), 'ds:Transform');
    const isPart = /^cid:/i.test(uri);
    if (others.length > 0 || (isPart && !transform)) {
      throw refusal(`The reference ${quote(uri, 200)} must have exactly one transform`);
    }
    const reference = { uri, transform, digest, expected: bytesOf(one(element, 'ds:DigestValue')) };
    if (isPart && transform) await this.#verifyPart(reference, transform);
    else if (transform?.attribute('Algorithm') === URI.strTransform) {
      await this.#verifyToken(reference, transform);
    } else await this.#verifyElement(reference);
  }

  async #verifyPart({ uri, digest, expected }: Reference, transform: XmlElement): Promise<void> {
    const { secured } = this;
    const isComplete =
      algorithmOf(transform, { content: URI.signContent, complete: URI.signComplete }) === 'complete';
    const part = await this.#read(uri);
    if (!expected.equals(await digestPart(part, { digest, isComplete }, secured))) {
      throw changed(quote(uri, 200));
    }
    this.#covered.add(part);
    this.#named.add(part);
    secured.signedById.add(part);
    if (isComplete) secured.signedComplete.add(part);
  }

  async #verifyToken({ uri, digest, expected }: Reference, transform: XmlElement): Promise<void> {
    const { secured } = this;
    const { target, digests } = await digestsOfToken(
      secured.ids.get(uri),
      { transform, digest },
      secured,
      this.#count,
    );
    if (!digests.some((actual) => actual.equals(expected))) throw changed(shortName(target.local));
    this.#covered.add(target);
  }

  async #verifyElement({ uri, transform, digest, expected }: Reference): Promise<void> {
    const { secured } = this;
    const target = secured.ids.get(uri);
    if (this.isStrangers) this.#countOverlap(target);
    // A reference by id selects no comments, whichever transform follows (XML Signature, 4.4.3.3).
    const { element, inclusivePrefixes = [] } = await readForm(target, transform, secured);
    if (this.isStrangers && inclusivePrefixes.length > STRANGERS.prefixes) throw tooMuch();
    const { limits, exchange } = secured;
    const options = { digest, inclusivePrefixes, bodySize: limits.bodySize, count: this.#count, exchange };
    const included: Part[] = [];
    const expanded = await digestElement(element, options, async (url, include) => {
      const part = await this.#read(url);
      included.push(part);
      standIn(include, () => base64Of(part));
      return part;
    });
    if (!expanded.equals(expected)) {
      const isBare = included.length > 0 && expected.equals(await digestElement(element, options, undefined));
      if (!isBare) throw changed(shortName(target.local));
      for (const part of included) this.#bare.set(part, target);
    }
    for (const covered of [target, ...included]) this.#covered.add(covered);
  }

  /** References that do not overlap cost no more together than the message is long. */
  #countOverlap(target: XmlElement): void {
    let overlaps = this.#covered.has(target) || this.#outer.has(target);
    for (let outer = target.parent; outer; outer = outer.parent) {
      this.secured.spend(1);
      overlaps ||= this.#covered.has(outer);
      this.#outer.add(outer);
    }
    if (overlaps && ++this.#overlaps > STRANGERS.overlaps) throw tooMuch();
  }

  async #read(url: string | undefined): Promise<Part> {
    const part = (await this.secured.parts()).get(url);
    const reads = (this.#reads.get(part) ?? 0) + 1;
    this.#reads.set(part, reads);
    if (this.isStrangers && reads > STRANGERS.readsOfPart) throw tooMuch();
    return part;
  }

  readonly #count = (length: number): void => {
    if (this.isStrangers && (this.#digested += length) > GROWTH * this.secured.limits.bodySize) {
      throw tooMuch();
    }
  };
}

function changed(name: string): Error {
  return refusal(`The digest of ${name} is wrong: it was changed after signing`);
}

function tooMuch(): Error {
  return refusal('The message takes too much work to check');
}
