import {
  type ArrivingParts,
  type Attachment,
  Attachments,
  type Exchange,
  type MediaType,
  PhasewireError,
} from '@phasewire/core';
import { bareId, holdUntilRead, percentDecoded, type Spool, startTimer } from '@phasewire/core/internal';
import { malformed } from './errors.js';
import type { Input } from './input.js';
import type { MultipartParser } from './parser.js';
import { PartFlow } from './part-flow.js';

/** Where a reader keeps what is not read in wire order, and what it throws for an error in the message. */
export interface Surroundings {
  readonly spool: Spool;
  readonly blame: (error: unknown) => unknown;
}

/** The parts of a message. Those read in wire order come straight from the source; others are spooled. */
export class MultipartReader {
  readonly mediaType: MediaType;
  readonly #flow: PartFlow;
  readonly #input: Input;
  readonly #blame: (error: unknown) => unknown;
  #attachments: Attachments | undefined;
  #onChange: (() => void) | undefined;

  /** @internal */
  constructor(mediaType: MediaType, input: Input, parser: MultipartParser, { spool, blame }: Surroundings) {
    this.mediaType = mediaType;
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

  /** Keeps a client's exchange open until every part is read, kept or disposed of, or they lie unread for too long. */
  hold(exchange: Exchange): void {
    const hold = holdUntilRead(exchange, () => this.#flow.isWaiting);
    const onChange = (): void => {
      hold.touch();
      if (!this.#flow.isSettled) return;
      this.#onChange = undefined;
      hold.release();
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
