import { writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { randomUUID } from 'node:crypto';
import { toBuffer } from './bytes.js';
import { decodeText } from './charset.js';
import { HeaderMap, type HeaderValues } from './header-map.js';
import { parseMediaType } from './media-type.js';

/** What an attachment can be made from. */
export type BinarySource = Uint8Array;

/** How an attachment is labelled. */
export interface AttachmentOptions {
  /** The Content-ID, without angle brackets. One is made up unless given. */
  readonly id?: string;
  /** `application/octet-stream` unless given. */
  readonly contentType?: string;
  readonly headers?: HeaderValues;
}

/** Binary content in a message. */
export class Attachment {
  readonly id: string;
  readonly headers: HeaderMap;
  /** The content, if it is in memory. */
  readonly buffered: Buffer;

  private constructor(bytes: Uint8Array, options: AttachmentOptions) {
    this.buffered = toBuffer(bytes);
    this.id = options.id ?? `${randomUUID()}@phasewire`;
    this.headers = new HeaderMap(options.headers).assign({ 'Content-Type': options.contentType });
  }

  static from(source: BinarySource, options: AttachmentOptions = {}): Attachment {
    return new Attachment(source, options);
  }

  get contentType(): string {
    return this.headers.get('content-type') ?? 'application/octet-stream';
  }

  get size(): number {
    return this.buffered.length;
  }

  stream(): Readable {
    return Readable.from(this.buffered, { objectMode: false });
  }

  bytes(): Promise<Buffer> {
    return Promise.resolve(this.buffered);
  }

  /** The content, decoded by the charset of its type. */
  async text(): Promise<string> {
    return decodeText(await this.bytes(), parseMediaType(this.contentType).parameters.get('charset'));
  }

  saveTo(path: string): Promise<void> {
    return writeFile(path, this.buffered);
  }
}
