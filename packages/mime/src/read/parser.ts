import type { HeaderMap, Limits } from '@phasewire/core';
import { limitExceeded, type MemoryMeter, quote } from '@phasewire/core/internal';
import { malformed } from './errors.js';
import type { Input } from './input.js';
import { readHeaders } from './part-headers.js';

const CR = 0x0d;
const LF = 0x0a;
const LINE_OF_DASHES = Buffer.from('\n--');
/** RFC 2046 lets blanks follow a delimiter, and no line is longer than this. */
const LONGEST_PADDING = 1000;

/** The memory that a part's header takes beside its characters. */
const A_HEADER = 160;

/** What a delimiter line turned out to be. */
interface Delimiter {
  readonly length: number;
  readonly closes: boolean;
  readonly endsInCrLf: boolean;
}

/** Splits a stream into parts (RFC 2046, 5.1), holding back only what may be the start of a delimiter. */
export class MultipartParser {
  readonly #dashBoundary: Buffer;
  readonly #marker: Buffer;
  #state: 'preamble' | 'content' | 'between' | 'closed' = 'preamble';
  #isAtLineStart = true;
  /** The first delimiter line decides, so that content which ends in CR survives LF line ends. */
  #usesCrLf: boolean | undefined;
  #parts = 0;
  /** Content that has been found and not yet given out. */
  #content: Buffer = Buffer.alloc(0);

  constructor(
    private readonly input: Input,
    private readonly boundary: string,
    private readonly limits: Limits,
    private readonly meter: MemoryMeter,
  ) {
    this.#dashBoundary = Buffer.from(`--${boundary}`, 'latin1');
    this.#marker = Buffer.from(`\n--${boundary}`, 'latin1');
  }

  /** The headers of the next part, once `read` has ended the one before. Undefined when the whole stream has ended. */
  async nextPart(): Promise<HeaderMap | undefined> {
    if (this.#state === 'preamble') await this.#discard(() => this.read());
    const headers = this.#state === 'between' ? await this.#readHeaders() : undefined;
    if (!headers) {
      // Reading on to the end frees the connection, and lets gzip check its sum.
      await this.#discard(async () => ((await this.input.fill()) ? this.input.take(Infinity) : undefined));
      return undefined;
    }
    if (++this.#parts > this.limits.parts) {
      throw limitExceeded('The number of parts', 'parts', this.limits.parts);
    }
    for (const [name, value] of headers) this.meter.take(A_HEADER + name.length + value.length);
    this.#state = 'content';
    this.#isAtLineStart = true;
    return headers;
  }

  /** The next chunk of the current part, of no more than `most` bytes, or undefined at its delimiter. */
  async read(most = Infinity): Promise<Buffer | undefined> {
    while (this.#content.length === 0) {
      if (this.#state !== 'content' && this.#state !== 'preamble') return undefined;
      const found = this.#scan();
      if (found) this.#content = found;
      else if (this.input.ended) throw this.#cutOff();
      else await this.input.fill();
    }
    const chunk = this.#content.subarray(0, most);
    this.#content = this.#content.subarray(chunk.length);
    return chunk;
  }

  /** A last delimiter without its dashes is followed by nothing, or by blank lines. The clean end shows that it is whole. */
  async #readHeaders(): Promise<HeaderMap | undefined> {
    const { input, limits } = this;
    const isAllBlank = (): boolean =>
      input.buffer.length < LONGEST_PADDING && /^\s*$/.test(input.buffer.toString('latin1'));
    while (isAllBlank()) if (!(await input.fill())) return undefined;
    const isDelimiter = (line: string): boolean =>
      line.startsWith(`--${this.boundary}`) && /^(--)?\s*$/.test(line.slice(this.boundary.length + 2));
    return readHeaders(input, limits.partHeaderSize, isDelimiter);
  }

  /** Takes what is certainly content. Undefined means that more input is needed to tell. */
  #scan(): Buffer | undefined {
    const { input } = this;
    const { buffer } = input;
    if (this.#isAtLineStart) {
      const delimiter = this.#delimiterAt(0);
      if (delimiter === 'undecided') return undefined;
      this.#isAtLineStart = false;
      if (delimiter) return this.#endPart(0, 0, delimiter);
    }
    for (let found = this.#firstMarker(); found >= 0; found = buffer.indexOf(this.#marker, found + 1)) {
      const delimiter = this.#delimiterAt(found + 1);
      if (delimiter === 'undecided') return this.#takeBefore(found);
      if (delimiter) return this.#endPart(this.#lineEndAt(found), found + 1, delimiter);
    }
    const lastLine =
      buffer.subarray(-this.#marker.length).lastIndexOf(LF) +
      Math.max(0, buffer.length - this.#marker.length);
    const mayStartDelimiter = buffer[lastLine] === LF && this.#delimiterAt(lastLine + 1) === 'undecided';
    return this.#takeBefore(mayStartDelimiter ? lastLine : buffer.length);
  }

  /** In binary content, Node finds three bytes nearly twice as fast as a whole marker. */
  #firstMarker(): number {
    const { buffer } = this.input;
    const dashes = buffer.indexOf(LINE_OF_DASHES);
    return dashes < 0 ? dashes : buffer.indexOf(this.#marker, dashes);
  }

  #takeBefore(lineFeed: number): Buffer | undefined {
    const end = this.#lineEndAt(lineFeed);
    return end === 0 ? undefined : this.input.take(end);
  }

  /** The line end before a delimiter belongs to the delimiter. */
  #lineEndAt(lineFeed: number): number {
    return this.#usesCrLf && this.input.buffer[lineFeed - 1] === CR ? lineFeed - 1 : lineFeed;
  }

  #delimiterAt(start: number): Delimiter | 'undecided' | undefined {
    const { buffer, ended } = this.input;
    const size = this.#dashBoundary.length;
    const present = buffer.subarray(start, start + size);
    if (!present.equals(this.#dashBoundary.subarray(0, present.length))) return undefined;
    if (present.length < size) return ended ? undefined : 'undecided';

    const rest = buffer.toString('latin1', start + size, start + size + LONGEST_PADDING);
    const lineEnd = /^[ \t]*\r?\n/.exec(rest)?.[0];
    if (lineEnd !== undefined) {
      return { length: size + lineEnd.length, closes: false, endsInCrLf: lineEnd.endsWith('\r\n') };
    }
    const closing = { length: size, closes: true, endsInCrLf: true };
    if (rest.startsWith('--') && rest.charCodeAt(2) <= 0x20) return closing;
    if (rest.length === LONGEST_PADDING || !/^(-{0,2}|[ \t]*\r?)$/.test(rest)) return undefined;
    return ended ? closing : 'undecided';
  }

  #endPart(contentEnd: number, delimiterStart: number, { length, closes, endsInCrLf }: Delimiter): Buffer {
    this.#usesCrLf ??= endsInCrLf;
    this.#state = closes ? 'closed' : 'between';
    return this.input.take(delimiterStart + length).subarray(0, contentEnd);
  }

  #cutOff(): Error {
    return this.#state === 'preamble'
      ? malformed(`has no delimiter with the boundary ${quote(this.boundary, 100)}`)
      : malformed(`is cut off inside its part ${this.#parts}: no delimiter follows it`);
  }

  async #discard(next: () => Promise<Buffer | undefined>): Promise<void> {
    const { bodySize } = this.limits;
    for (let size = 0, chunk; (chunk = await next());) {
      size += chunk.length;
      if (size > bodySize) {
        throw limitExceeded('The size of what stands outside the parts', 'bodySize', bodySize);
      }
    }
  }
}
