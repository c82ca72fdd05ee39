import { randomBytes } from 'node:crypto';
import { Attachment, type Exchange, type Limits, PhasewireError } from '@phasewire/core';

/** The error for a request that is past a limit. */
export function tooLarge(what: string, name: keyof Limits, { limits }: Exchange): PhasewireError {
  const message = `${what} is over the limit of ${limits[name]} (limits.${name})`;
  return new PhasewireError('LIMIT_EXCEEDED', message, { status: 413 });
}

/**
 * What one request holds: text in memory, and files. In its JSON, a marked string stands for a file, or for a number
 * whose digits would be lost.
 */
export class Intake {
  readonly #files: Attachment[] = [];
  #mark: string | undefined;
  #held = 0;
  #spooled = 0;

  constructor(readonly exchange: Exchange) {}

  /** Counts bytes that stay in memory. */
  hold(size: number): void {
    const { exchange } = this;
    this.#held += size;
    if (this.#held > exchange.limits.bodySize) throw tooLarge('The size of the body', 'bodySize', exchange);
    exchange.countMemory(size);
  }

  /** Reads content to its end, so that the request is whole before the partner sees any, and a retry can send it again. */
  async keep(source: AsyncIterable<Uint8Array>): Promise<Attachment> {
    const { exchange } = this;
    const file = await Attachment.from(source).keep({ exchange });
    exchange.onEnd(() => file.dispose());
    if (file.buffered) this.hold(file.buffered.length);
    else if (++this.#spooled > exchange.limits.parts) {
      throw tooLarge('The number of files', 'parts', exchange);
    }
    return file;
  }

  /** The JSON text that stands for a file, or for a numeral. */
  marked(value: Attachment | string): string {
    this.#mark ??= randomBytes(6).toString('base64url');
    return `"${this.#mark}${typeof value === 'string' ? value : `#${this.#files.push(value) - 1}`}"`;
  }

  /** Gives what a piece of JSON stands for. */
  readonly revive = (json: unknown): unknown => {
    if (this.#mark === undefined || typeof json !== 'string' || !json.startsWith(this.#mark)) return json;
    const rest = json.slice(this.#mark.length);
    return rest.startsWith('#') ? this.#files[Number(rest.slice(1))] : Object.freeze({ rawJSON: rest });
  };
}
