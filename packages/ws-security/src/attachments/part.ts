import { Attachment, HeaderMap, PhasewireError } from '@phasewire/core';
import { idsMeantBy, keepInSpool, percentDecoded, quote, type Spool } from '@phasewire/core/internal';
import { refusal } from '../vocabulary.js';

/** An attachment while it is protected or checked. Encryption and decryption change its headers and content. */
export interface Part {
  readonly id: string;
  headers: HeaderMap;
  content: Attachment;
}

/** Reads content to its end into a spool, and gives it in a form that can be read again. The caller disposes of it. */
export async function store(content: AsyncIterable<Uint8Array>, spool: Spool): Promise<Attachment> {
  return new Attachment(
    await keepInSpool(content[Symbol.asyncIterator](), spool),
    undefined,
    new HeaderMap(),
  );
}

/**
 * The text that a signed `xop:Include` stands for. Text that happens to be base64 has the same digest as an include,
 * so anyone can swap the one for the other, and a reader of the tree must get the same of both.
 */
export function base64Of({ id, content }: Part): string {
  if (content.buffered) return content.buffered.toString('base64');
  throw new PhasewireError(
    'CONTENT_UNAVAILABLE',
    `This signed text came as the part ${quote(id, 200)}, which is not in memory. ` +
      'Read the attachment that its xop:Include names, or raise limits.spoolThreshold',
  );
}

/** Finds parts by `cid:` URL. A URL that could mean two of them is refused, so that what is checked is what is used. */
export class PartIndex<T extends { readonly id: string }> {
  readonly #byId = new Map<string, T>();

  constructor(parts: Iterable<T>) {
    for (const part of parts) {
      for (const id of new Set([part.id, percentDecoded(part.id)])) {
        if (this.#byId.has(id)) throw refusal(`More than one part has the Content-ID ${quote(id, 200)}`);
        this.#byId.set(id, part);
      }
    }
  }

  get all(): T[] {
    return [...new Set(this.#byId.values())];
  }

  find(ids: readonly string[]): T | undefined {
    return ids.map((id) => this.#byId.get(id)).find(Boolean);
  }

  get(url: string | undefined): T {
    const part = url !== undefined && /^\s*cid:/i.test(url) ? this.find(idsMeantBy(url.trim())) : undefined;
    if (!part) throw refusal(`The reference ${quote(url ?? '', 200)} names no part of the message`);
    return part;
  }

  remove(part: T): void {
    this.#byId.delete(part.id);
    this.#byId.delete(percentDecoded(part.id));
  }
}
