import {
  type ArrivingParts,
  type Attachment,
  Attachments,
  bareId,
  checkOptions,
  type Limits,
  type MediaType,
  parseMediaType,
  percentDecoded,
  PhasewireError,
  quote,
  resolveLimits,
  Spool,
  SpoolSpace,
  startTimer,
  toStream,
} from '@phasewire/core';
import { malformed } from './errors.js';
import { Input } from './input.js';
import { MultipartParser } from './parser.js';
import { PartFlow } from './part-flow.js';
import { readHeaders } from './part-headers.js';

/** How to read a multipart message. */
export interface ReadMultipartOptions {
  /** The message's Content-Type. Without it, the message must start with headers that have one. */
  readonly contentType?: string | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Where parts that are not read in wire order go: a folder, or the space of a bus. */
  readonly spool?: string | SpoolSpace | undefined;
  /** Gives what to throw in the place of an error in the message. */
  readonly blame?: ((error: unknown) => unknown) | undefined;
}

/** Starts to read a multipart message, from bytes or a stream. Close the reader when you are done with its parts. */
export async function readMultipart(
  source: Uint8Array | AsyncIterable<Uint8Array>,
  options: ReadMultipartOptions = {},
): Promise<MultipartReader> {
  checkOptions('readMultipart()', options, ['contentType', 'limits', 'spool', 'blame']);
  const { spool, blame = (error: unknown): unknown => error } = options;
  const limits = resolveLimits(options.limits);
  const input = new Input(toStream(source));
  try {
    const mediaType = parseMediaType(options.contentType ?? (await contentTypeIn(input, limits)));
    if (!mediaType.type.startsWith('multipart/')) {
      throw malformed(`has the Content-Type ${quote(mediaType.type)}, which is not multipart`);
    }
    const boundary = mediaType.parameters.get('boundary');
    if (!boundary) throw malformed('has no boundary parameter in its Content-Type');
    const space = spool instanceof SpoolSpace ? spool : new SpoolSpace(spool);
    return new MultipartReader(mediaType, input, new MultipartParser(input, boundary, limits), {
      spool: new Spool(limits, space),
      blame,
    });
  } catch (error) {
    input.close(error);
    throw blame(error);
  }
}

async function contentTypeIn(input: Input, { partHeaderSize }: Limits): Promise<string> {
  const firstLine = await input.peekLine(partHeaderSize);
  if (/^(HTTP\/\d|[A-Z]+ \S+ HTTP\/\d)/.test(firstLine.toString('latin1', 0, partHeaderSize))) {
    input.take(firstLine.length);
  }
  const contentType = (await readHeaders(input, partHeaderSize, (line) => line.startsWith('--')))?.get(
    'content-type',
  );
  if (contentType === undefined) {
    throw malformed('starts with no Content-Type header, so its content type must be given');
  }
  return contentType;
}

/** The parts of a message. Those read in wire order come straight from the source; others are spooled. */
export class MultipartReader {
  readonly #flow: PartFlow;
  readonly #input: Input;
  readonly #blame: (error: unknown) => unknown;
  #attachments: Attachments | undefined;
  #onChange: (() => void) | undefined;

  /** @internal */
  constructor(
    readonly mediaType: MediaType,
    input: Input,
    parser: MultipartParser,
    { spool, blame }: { spool: Spool; blame: (error: unknown) => unknown },
  ) {
    this.#input = input;
    this.#blame = blame;
    this.#flow = new PartFlow(parser, spool, { blame, changed: () => this.#onChange?.() });
  }

  /** The parts. Once `root()` has been called, the root is not among them. */
  get attachments(): Attachments {
    if (!this.#attachments) (this.#attachments = new Attachments()).receive(this.#flow);
    return this.#attachments;
  }

  /** The same parts, for `message.attachments.receive`. */
  get parts(): ArrivingParts {
    return this.#flow;
  }

  /** The part that the `start` parameter names, or else the first (RFC 2387, 3.2). */
  async root(): Promise<Attachment> {
    const flow = this.#flow;
    const start = bareId(this.mediaType.parameters.get('start') ?? '');
    flow.root ??=
      (start === '' ? undefined : await flow.find([start, percentDecoded(start)])) ?? (await flow.at(0));
    if (!flow.root) throw this.#blame(malformed('has no parts'));
    return flow.root;
  }

  /**
   * Reads on for as long as the parts fit in memory. It resolves when that is done, or else once `patience`
   * milliseconds have passed and a part that is referred to has begun; it then goes on in the background.
   */
  async readAhead(patience: number): Promise<void> {
    const flow = this.#flow;
    while (flow.hasRoom && flow.awaitsFirstReference) await flow.step();
    await new Promise<void>((resolve) => {
      const timer = startTimer(patience, resolve);
      void this.#readWhile(() => flow.hasRoom).then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    flow.throwIfFailed();
  }

  /** Reads to the end, and throws if the message is not whole. What nobody has read is spooled, or dropped if large. */
  async finish(unread: 'spool' | 'drop'): Promise<void> {
    this.#flow.dropsUnread = unread === 'drop';
    await this.#readWhile(() => !this.#flow.isOver);
    this.#flow.throwIfFailed();
  }

  /** Calls `done` once every part is read, kept or disposed of, or `idle` if they lie unread for `idleTimeout` ms. */
  watch(idleTimeout: number, done: () => void, idle: () => void): void {
    const timer = startTimer(idleTimeout, () => {
      if (this.#flow.isWaiting) timer.refresh();
      else idle();
    }).unref();
    const onChange = (): void => {
      timer.refresh();
      if (!this.#flow.isSettled) return;
      clearTimeout(timer);
      this.#onChange = undefined;
      done();
    };
    this.#onChange = onChange;
    onChange();
  }

  /** Lets go of the source and the temporary file. Parts that are kept, or are plain memory, stay readable. */
  async close(reason?: unknown): Promise<void> {
    const ended =
      'The message was closed before this part was read. To read it later, `await attachment.keep()` in time';
    const error = reason ?? new PhasewireError('EXCHANGE_ENDED', ended);
    this.#input.close(error);
    await this.#flow.close(error);
    this.#onChange?.();
  }

  async #readWhile(condition: () => boolean): Promise<void> {
    while (condition()) await this.#flow.step();
  }
}
