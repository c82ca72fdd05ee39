import { type Deviation, Key, type Message, reportDeviation } from '@phasewire/core';
import {
  awaited,
  limitExceeded,
  markDeviations,
  resultOf,
  runAtOnce,
  type Work,
} from '@phasewire/core/internal';
import { createScanner, declaredCharset, DocumentFeed, type Scanner } from '@phasewire/xml/internal';
import { type Origin, ParsedEnvelope } from '../envelope/parsed-envelope.js';
import {
  mendedCharset,
  noteIrregular,
  originOf,
  withoutSurroundings,
} from '../envelope/received-document.js';
import { SETTINGS } from '../settings.js';
import { Inflow } from './inflow.js';
import { neededWhole } from './needed-whole.js';
import { canStream, STREAMING } from './plan.js';

/** On an inbound message whose envelope is read as it arrives. */
export const ARRIVING_DOCUMENT = new Key<ArrivingDocument>('arriving document');

/** The most that is collected to find the start of an envelope, and its charset. */
const LONGEST_BEGINNING = 64 * 1024;

/**
 * Reads an envelope as far as its payload, and gives it if that streams. Otherwise it leaves all of the bytes as the
 * message's body, so that a fault, an error page or anything malformed is read as ever.
 */
export async function readBeginning(
  message: Message,
  charset: string | undefined,
  blame: Origin['blame'],
): Promise<ParsedEnvelope | undefined> {
  const { exchange, body } = message;
  const forget = markDeviations(exchange);
  const document = new ArrivingDocument(message, charset, blame);
  const envelope = await resultOf(document.readEnvelope(), exchange).catch(() => undefined);
  if (envelope && isStreamed(message, envelope)) {
    message.set(ARRIVING_DOCUMENT, document);
    return envelope;
  }
  forget();
  document.scanner.meter.release();
  try {
    const bytes = await document.inflow.whole();
    if (!bytes) throw limitExceeded('The size of the body', 'bodySize', exchange.limits.bodySize);
    body.replace(bytes);
    return undefined;
  } catch (error) {
    throw message.refusal(error);
  }
}

function isStreamed(message: Message, { payloadName, protocol }: ParsedEnvelope): boolean {
  const definitions = [...message.require(STREAMING).messages.keys()].filter(canStream);
  if (message.exchange.side === 'server') {
    return definitions.some((definition) => definition.payloadName?.local === payloadName?.local);
  }
  return definitions.length > 0 && payloadName?.namespace !== protocol.namespace;
}

/** Feeds a scanner the bytes of a message as they come. */
export class ArrivingDocument {
  readonly inflow: Inflow;
  readonly scanner: Scanner;
  #feed: DocumentFeed | undefined;
  #failure: { error: unknown } | undefined;
  /** What is found at the beginning is found again if the document is read whole after all. */
  readonly #reported = new Set<string>();

  constructor(
    private readonly message: Message,
    private readonly charset: string | undefined,
    private readonly blame: Origin['blame'],
  ) {
    this.inflow = new Inflow(message);
    this.scanner = createScanner({ exchange: message.exchange });
  }

  /** Reads as far as the start tag of the payload. It gives up on more bytes than a whole document may have. */
  *readEnvelope(): Work<ParsedEnvelope | undefined> {
    const { message, scanner, blame } = this;
    const { exchange } = message;
    const { irregular, unreadable } = message.require(SETTINGS).validation;
    const bytes = yield* awaited(this.#readBeginning());
    const document = unreadable === 'skip' ? withoutSurroundings(bytes, this.#report, true) : bytes;
    const feed = (this.#feed = yield* this.#feedFor(document, irregular === 'read'));
    this.#attempt(() => feed.add(document, false));
    const reading = ParsedEnvelope.read({
      document,
      options: { exchange },
      onIrregular: irregular === 'read' ? noteIrregular(message) : undefined,
      blame,
      arriving: { scanner, whole: () => this.#whole() },
    });
    for (let step = reading.next(); ; step = reading.next()) {
      if (step.done) return step.value;
      if ((scanner.isStarved ? scanner.fedSize : scanner.offset) > exchange.limits.bodySize) return undefined;
      yield scanner.isStarved ? this.refill() : undefined;
    }
  }

  /** Gives the scanner more bytes. A failure is thrown only once all that came before it has been read. */
  async refill(): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    try {
      const chunk = await this.inflow.next();
      this.#feed?.add(chunk ?? Buffer.alloc(0), !chunk);
    } catch (error) {
      this.#breakOff(error);
    }
  }

  #attempt(feed: () => void): void {
    try {
      feed();
    } catch (error) {
      this.#breakOff(error);
    }
  }

  #breakOff(error: unknown): void {
    this.#failure = { error };
    this.scanner.flush();
  }

  async #readBeginning(): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let tail = '';
    for (
      let size = 0, chunk;
      size < LONGEST_BEGINNING && (chunk = await this.inflow.next());
      size += chunk.length
    ) {
      chunks.push(chunk);
      // Without its zero bytes, wide text reads well enough for this.
      tail =
        tail.slice(-':Body'.length) + chunk.toString('latin1', 0, LONGEST_BEGINNING).replaceAll('\0', '');
      if (/[<:]Body[\s>/]/.test(tail)) break;
    }
    return Buffer.concat(chunks);
  }

  /** Where the label and the declaration disagree, the first bytes beyond ASCII decide, and those may be far off. */
  *#feedFor(beginning: Buffer, mendsCharset: boolean): Work<DocumentFeed> {
    const { scanner, charset: label } = this;
    if (label === undefined || !mendsCharset) return new DocumentFeed(scanner, label);
    const start = beginning.subarray(0, beginning.indexOf('>') + 1);
    const charset = yield* mendedCharset(start, label, this.#report);
    const declared = declaredCharset(start.toString('latin1'))?.toLowerCase() ?? label.toLowerCase();
    if (charset !== label || declared === label.toLowerCase()) return new DocumentFeed(scanner, charset);
    return new DocumentFeed(scanner, label, (sample) =>
      runAtOnce(mendedCharset(Buffer.concat([start, sample]), label, this.#report)),
    );
  }

  *#whole(): Work<Origin> {
    const { message } = this;
    const bytes = yield* awaited(this.inflow.whole());
    if (!bytes) throw neededWhole(message);
    return yield* originOf(message, bytes, this.charset, this.blame, this.#report);
  }

  readonly #report = (deviation: Deviation): void => {
    if (!this.#reported.has(deviation.found)) reportDeviation(this.message.exchange, deviation);
    this.#reported.add(deviation.found);
  };
}
