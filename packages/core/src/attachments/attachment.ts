import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { decodeText } from '../content/charset.js';
import { extendedParameter, resolveExtendedParameters } from '../content/extended-parameters.js';
import { GrowingBytes } from '../content/growing-bytes.js';
import { HeaderMap, type HeaderValues } from '../content/header-map.js';
import { formatMediaType, parseMediaType } from '../content/media-type.js';
import type { Context } from '../settings/context.js';
import { PhasewireError, shown } from '../failures/errors.js';
import { quote } from '../failures/foreign-text.js';
import type { Limits } from '../settings/limits.js';
import { checkOptions } from '../settings/options.js';
import { isObject } from '../runtime/realms.js';
import { uniqueId } from '../runtime/unique-id.js';
import { blobSource, fileSource, memorySource, oneShotSource } from './plain-sources.js';
import type { AttachmentSource, ExpectedHeaders } from './source.js';
import { Spool } from './spool.js';
import { keepInSpool } from './spooled-source.js';

/** What an attachment can be made from. A stream is an async iterable. */
export type BinarySource = Uint8Array | Blob | AsyncIterable<Uint8Array | string>;

/** How an attachment is labelled. */
export interface AttachmentOptions {
  /** The Content-ID, without angle brackets. One is made up unless given. */
  readonly id?: string | undefined;
  /** `application/octet-stream` unless given. */
  readonly contentType?: string | undefined;
  /** The file name for its Content-Disposition. There is none unless given. */
  readonly fileName?: string | undefined;
  /** More MIME headers. */
  readonly headers?: HeaderValues | HeaderMap | undefined;
  /** The size of a stream, if you know it. A stream of another size is an error. */
  readonly size?: number | undefined;
}

const UNLABELLED = 'application/octet-stream';

/** Binary content in a message: inline or in a part of its own, in memory or on its way. */
export class Attachment implements AsyncIterable<Uint8Array> {
  #id: string | undefined;
  #source: AttachmentSource;
  readonly #headers: HeaderMap | ExpectedHeaders;
  #checkSize: ((size: number) => void) | undefined;
  #assumedType: string | undefined;
  #keeping: Promise<AttachmentSource> | undefined;
  #wasTouched = false;

  /** For those who read a packaging format. Others use `from` and `fromFile`. */
  constructor(source: AttachmentSource, id: string | undefined, headers: HeaderMap | ExpectedHeaders) {
    this.#source = source;
    this.#id = id;
    this.#headers = headers;
  }

  /** Makes an attachment of bytes, a Blob, a stream or an async iterable. The last two can be read once. */
  static from(source: BinarySource, options: AttachmentOptions = {}): Attachment {
    if (!Attachment.isSource(source)) {
      throw new PhasewireError(
        'INVALID_ATTACHMENT',
        'An attachment is made of bytes, a Blob or a stream. For a path, use Attachment.fromFile()',
      );
    }
    if (source instanceof Uint8Array) return labelled(memorySource(source), options);
    if (source instanceof Blob) {
      return labelled(blobSource(source), {
        ...options,
        contentType: options.contentType ?? (source.type || undefined),
      });
    }
    return labelled(oneShotSource(source, options.size), options);
  }

  /** Makes an attachment of a file, which is open only while it is being read. */
  static async fromFile(
    path: string | URL,
    options: Omit<AttachmentOptions, 'size'> = {},
  ): Promise<Attachment> {
    const file = await stat(path);
    if (!file.isFile()) throw new PhasewireError('INVALID_ATTACHMENT', `${String(path)} is not a file`);
    return labelled(fileSource(path, file.size), options);
  }

  /** Whether `from` takes a value. */
  static isSource(value: unknown): value is BinarySource {
    return (
      value instanceof Uint8Array ||
      value instanceof Blob ||
      (isObject(value) && Symbol.asyncIterator in value)
    );
  }

  /** The Content-ID, without angle brackets. One that is made up needs no escaping. */
  get id(): string {
    return (this.#id ??= `${uniqueId()}@phasewire`);
  }

  /** The MIME headers. Those of a part that comes behind an unread large one need `await ready()` first. */
  get headers(): HeaderMap {
    const headers = this.#headers instanceof HeaderMap ? this.#headers : this.#headers.headers;
    if (headers) return headers;
    throw new PhasewireError(
      'CONTENT_UNAVAILABLE',
      `The part ${quote(this.id)} has not arrived yet. Read the parts before it, or \`await attachment.ready()\``,
    );
  }

  /** Whether `headers` and `contentType` can be read. */
  get isReady(): boolean {
    return this.#headers instanceof HeaderMap || this.#headers.headers !== undefined;
  }

  get contentType(): string {
    const own = this.headers.get('content-type') ?? UNLABELLED;
    return own === UNLABELLED ? (this.#assumedType ?? own) : own;
  }

  /** The file name in its Content-Disposition. It is the sender's word, and may hold a path: check it before use. */
  get fileName(): string | undefined {
    return resolveExtendedParameters(parseMediaType(this.headers.get('content-disposition')).parameters).get(
      'filename',
    );
  }

  /** The number of bytes, where it is known without reading them. */
  get size(): number | undefined {
    return this.#source.size;
  }

  /** The content, if it is plain memory. */
  get buffered(): Buffer | undefined {
    const { buffered } = this.#source;
    if (buffered) this.#checkSize?.(buffered.length);
    return buffered;
  }

  /** Whether it can be read more than once. */
  get isRepeatable(): boolean {
    return this.#source.isRepeatable;
  }

  /** @internal Whether it has begun to be read, or was disposed of, and cannot be read again. */
  get isSpent(): boolean {
    return this.#wasTouched && !this.isRepeatable;
  }

  /** Waits until the part's headers have come. Unread parts before it are spooled. */
  async ready(): Promise<this> {
    if (!(this.#headers instanceof HeaderMap)) await this.#headers.arrival();
    return this;
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    this.#wasTouched = true;
    const iterator = this.#source.read();
    return this.#checkSize ? counted(iterator, this.#checkSize) : iterator;
  }

  /** The content as a stream, which ends in an error if the content was cut off. */
  stream(): Readable {
    return Readable.from(this, { objectMode: false });
  }

  /** Reads the content into memory: for a received part, within `limits.bodySize`. */
  async bytes(): Promise<Buffer> {
    if (this.buffered) return this.buffered;
    const { memoryLimit } = this.#source;
    const bytes = new GrowingBytes();
    for await (const chunk of this) {
      if (memoryLimit && bytes.length + chunk.length > memoryLimit.size) throw memoryLimit.exceeded();
      bytes.append(chunk);
    }
    return bytes.finish();
  }

  /** Like `bytes()`, decoded by the charset of its type. */
  async text(): Promise<string> {
    const bytes = await this.bytes();
    return decodeText(bytes, parseMediaType(this.contentType).parameters.get('charset'));
  }

  /** Streams the content to a file, which appears only once it is whole. */
  async saveTo(path: string | URL): Promise<void> {
    const partial = join(dirname(path instanceof URL ? fileURLToPath(path) : path), `.${uniqueId()}.partial`);
    const content = this.stream();
    const file = createWriteStream(partial, { flags: 'wx', highWaterMark: 1024 * 1024 });
    try {
      await pipeline(content, file);
      await rename(partial, path);
    } catch (error) {
      // The file may still be opening, and would then appear after its removal.
      if (!file.closed) await new Promise<void>((resolve) => file.once('close', resolve));
      await rm(partial, { force: true });
      throw error;
    }
  }

  /**
   * Reads it to its end, so that it can be read again and outlives its exchange. You then `dispose` of it. With an
   * `exchange`, a stream of your own is spooled in the folder of that exchange's bus, and within its limits.
   */
  async keep(
    options: { readonly exchange?: (Context & { readonly limits: Limits }) | undefined } = {},
  ): Promise<this> {
    checkOptions('keep()', options, ['exchange']);
    const { exchange } = options;
    if (this.#source.keep) await this.#source.keep();
    else if (!this.isRepeatable) {
      this.#source = await (this.#keeping ??= keepInSpool(
        this.#source.read(),
        new Spool(exchange?.limits, exchange),
      ));
    }
    return this;
  }

  /** Frees what it holds: a temporary file, a stream, or its claim on a connection. Plain memory stays readable. */
  async dispose(): Promise<void> {
    this.#wasTouched = true;
    await this.#source.dispose?.();
  }

  /** What `JSON.stringify` writes: its labels, and that the content is left out. It reads nothing, so it suits a log. */
  toJSON(): { contentType?: string | undefined; size?: number | undefined; contentLeftOut: string } {
    return {
      contentType: this.isReady ? this.contentType : undefined,
      size: this.size,
      contentLeftOut: 'JSON.stringify cannot read an Attachment. Use toJson() of jsonFormsOf() or jsonForm()',
    };
  }

  /** The type that a schema gives it, for when its headers say no more than `application/octet-stream`. The first counts. */
  assumeType(contentType: string | undefined): void {
    if (contentType) this.#assumedType ??= new HeaderMap({ 'Content-Type': contentType }).get('content-type');
  }

  /** Gives `check` the size: now if it is known, or else before a read ends, which fails with what `check` throws. */
  checkSize(check: (size: number) => void): void {
    if (this.size !== undefined) {
      check(this.size);
      return;
    }
    const earlier = this.#checkSize;
    const both = (size: number): void => {
      earlier?.(size);
      check(size);
    };
    this.#checkSize = both;
  }
}

function labelled(source: AttachmentSource, options: AttachmentOptions): Attachment {
  checkOptions('An attachment', options, ['id', 'contentType', 'fileName', 'headers', 'size']);
  const { id, contentType, fileName, size } = options;
  if (size !== undefined && !(Number.isSafeInteger(size) && size >= 0 && size === source.size)) {
    throw new PhasewireError(
      'INVALID_ATTACHMENT',
      `An attachment's size must be the number of its bytes, not ${shown(size)}`,
    );
  }
  if (id !== undefined && !/^[^<>\p{Cc}]+$/u.test(id)) {
    throw new PhasewireError(
      'INVALID_ATTACHMENT',
      `${quote(id)} cannot be an attachment's id. Give it without angle brackets`,
    );
  }
  const headers = new HeaderMap(options.headers).assign({
    'Content-Type': contentType,
    'Content-Disposition': fileName === undefined ? undefined : dispositionOf(fileName),
  });
  return new Attachment(source, id, headers);
}

/** It is all ASCII, so that a signature can cover it. */
function dispositionOf(filename: string): string {
  return /^[ -~]*$/.test(filename)
    ? formatMediaType('attachment', { filename })
    : `attachment${extendedParameter('filename', filename)}`;
}

function counted(
  iterator: AsyncIterator<Uint8Array>,
  check: (size: number) => void,
): AsyncIterator<Uint8Array> {
  let size = 0;
  return {
    return: iterator.return?.bind(iterator),
    async next() {
      const next = await iterator.next();
      if (next.done) check(size);
      else size += next.value.length;
      return next;
    },
  };
}
