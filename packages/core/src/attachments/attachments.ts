import { PhasewireError } from '../failures/errors.js';
import { quote } from '../failures/foreign-text.js';
import { Attachment, type AttachmentOptions, type BinarySource } from './attachment.js';
import { idsMeantBy } from './content-id.js';

/** The parts of a message as they come off the wire. */
export interface ArrivingParts extends AsyncIterable<Attachment> {
  /** Those that have begun so far, without waiting. */
  readonly arrived?: readonly Attachment[] | undefined;
  /** The part with one of these ids, whether it has come or not. If it never does, reading it fails. */
  expect(ids: readonly [string, ...string[]]): Attachment;
  /** Waits for the part with one of these ids, or for the end. */
  find(ids: readonly string[]): Promise<Attachment | undefined>;
}

/** The error for a reference to a part that the message does not have. */
export function missingPart(id: string): PhasewireError {
  return new PhasewireError(
    'MISSING_PART',
    `The message refers to the part ${quote(id, 200)}, which it does not have`,
    { status: 400 },
  );
}

/** The attachments of a message, without its root. A reference to one is its id, or a `cid:` URL. */
export class Attachments implements AsyncIterable<Attachment> {
  readonly #own = new Map<string, Attachment>();
  /** The ids of arriving parts that have been removed or replaced. */
  readonly #hidden = new Set<string>();
  #arriving: ArrivingParts | undefined;
  #onWire: ArrivingParts | undefined;
  #isPacked = false;

  /** `onAdded` is told of each one that is added, so that an exchange can free those that it never sends. */
  constructor(private readonly onAdded?: (attachment: Attachment) => void) {}

  /** Those that were added here, as opposed to received. */
  get added(): Attachment[] {
    return [...this.#own.values()];
  }

  /** Those that have begun to arrive, as they are on the wire, and those that were added. It never waits or reads. */
  get seen(): Attachment[] {
    return [...(this.#onWire?.arrived ?? []).filter(({ id }) => !this.#own.has(id)), ...this.added];
  }

  /** Whether there are added ones that nothing has put into the body. */
  get needsPacking(): boolean {
    return this.#own.size > 0 && !this.#isPacked;
  }

  /** Adds an attachment, and gives it. Adding the same one again does nothing. */
  add(attachment: Attachment): Attachment;
  add(source: BinarySource, options?: AttachmentOptions): Attachment;
  add(source: BinarySource, options?: AttachmentOptions): Attachment {
    this.#checkOpen();
    const attachment = source instanceof Attachment && !options ? source : Attachment.from(source, options);
    if ((this.#own.get(attachment.id) ?? attachment) !== attachment) {
      throw new PhasewireError(
        'INVALID_ATTACHMENT',
        `The message has another attachment with the id ${quote(attachment.id)}`,
      );
    }
    this.#own.set(attachment.id, attachment);
    this.onAdded?.(attachment);
    return attachment;
  }

  /** Puts an attachment in the place of the one with the same id. */
  replace(attachment: Attachment): void {
    this.#checkOpen();
    this.#hidden.add(attachment.id);
    this.#own.set(attachment.id, attachment);
    this.onAdded?.(attachment);
  }

  remove(reference: string): void {
    this.#checkOpen();
    for (const id of idsMeantBy(reference)) {
      this.#own.delete(id);
      this.#hidden.add(id);
    }
  }

  /** Finds an attachment, waiting for it if need be. Unread parts before it are spooled. */
  async get(reference: string): Promise<Attachment | undefined> {
    const ids = idsMeantBy(reference);
    return this.#findOwn(ids) ?? (this.#isHidden(ids) ? undefined : await this.#arriving?.find(ids));
  }

  /** The attachment that a value refers to, without waiting. If it never comes, reading it fails. */
  expect(reference: string): Attachment {
    const ids = idsMeantBy(reference);
    const attachment = this.#findOwn(ids) ?? (this.#isHidden(ids) ? undefined : this.#arriving?.expect(ids));
    if (!attachment) throw missingPart(ids[0]);
    return attachment;
  }

  /** All of them. Those of an inbound message are spooled; iterate to read them straight off the wire. */
  async list(): Promise<Attachment[]> {
    const all = [];
    for await (const attachment of this) all.push(attachment);
    return all;
  }

  /** Each in wire order as it arrives, and then those that were added. */
  async *[Symbol.asyncIterator](): AsyncIterator<Attachment> {
    const given = new Set<Attachment>();
    for await (const part of this.#arriving ?? []) {
      const attachment = this.#hidden.has(part.id) ? this.#own.get(part.id) : part;
      if (!attachment || given.has(attachment)) continue;
      yield attachment;
      // It may have been replaced meanwhile, and its replacement is not to be visited too.
      given.add(attachment).add(this.#own.get(part.id) ?? attachment);
    }
    yield* this.added.filter((attachment) => !given.has(attachment));
  }

  /** For a feature that reads a packaging format: where the received parts come from. */
  receive(parts: ArrivingParts): void {
    this.#arriving = parts;
    this.#onWire ??= parts;
  }

  /** For a feature that writes a packaging format: gives those to send, and refuses changes from now on. */
  pack(): Attachment[] {
    this.#isPacked = true;
    return this.added;
  }

  #findOwn(ids: readonly string[]): Attachment | undefined {
    return ids.map((id) => this.#own.get(id)).find(Boolean);
  }

  #isHidden(ids: readonly string[]): boolean {
    return ids.some((id) => this.#hidden.has(id));
  }

  #checkOpen(): void {
    if (this.#isPacked) {
      throw new PhasewireError(
        'CONTENT_UNAVAILABLE',
        'Outbound attachments can be changed until USER_STREAM',
      );
    }
  }
}
