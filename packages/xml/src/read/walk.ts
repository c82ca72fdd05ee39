import { PhasewireError } from '@phasewire/core';
import type { Work } from '@phasewire/core/internal';
import type { EventSource } from './event-source.js';
import type { StartTag, XmlEvent, XmlNote } from './events.js';

/** Reads what is between a start tag and its end tag. It is told of each event, so that reading can stop anywhere. */
export interface ContentReader<Value = unknown> {
  /** Gives the reader of a child's content. */
  child(tag: StartTag): ContentReader;
  /** Takes what the reader of the last child has made. */
  take(value: unknown): void;
  text(text: string): void;
  /** Without it, comments and instructions are only checked. */
  note?(note: XmlNote): void;
  /** Reads children by the source's short cut for as long as it can. It gives the reader of one that it has only entered. */
  hurry?(): ContentReader | undefined;
  end(): Value;
}

/** Passes over content. */
export const SKIP: ContentReader<undefined> = {
  child: () => SKIP,
  take() {},
  text() {},
  end: () => undefined,
};

/** Takes the rest of an open element through readers, without recursion. */
export class Walk<Value> {
  /** The readers of the open elements, the outermost first. */
  readonly readers: ContentReader[];
  #value: unknown;

  constructor(
    private readonly source: EventSource,
    reader: ContentReader<Value>,
  ) {
    this.readers = [reader];
  }

  /** Reads through the end tag. `ahead` are events of the content that have been taken from the source already. */
  *run(ahead: readonly XmlEvent[] = []): Work<Value> {
    for (const [index, event] of ahead.entries()) {
      this.#tell(event);
      if (index % 1024 === 1023) yield;
    }
    while (!this.#readSlice()) yield;
    // It is what the first reader has ended with.
    return this.#value as Value;
  }

  /** Says whether the element has ended. */
  #readSlice(): boolean {
    const { readers, source } = this;
    while (readers.length > 0) {
      const reader = readers[readers.length - 1] ?? SKIP;
      const entered = reader.hurry?.();
      if (entered) {
        readers.push(entered);
        continue;
      }
      const event = source.next(reader.note !== undefined);
      if (event === undefined) {
        if (source.isDone) throw ended();
        return false;
      }
      this.#tell(event);
    }
    return true;
  }

  #tell(event: XmlEvent): void {
    const { readers } = this;
    const reader = readers[readers.length - 1] ?? SKIP;
    if (event === null) {
      const value = reader.end();
      readers.pop();
      if (readers.length > 0) readers[readers.length - 1]?.take(value);
      else this.#value = value;
    } else if (typeof event === 'string') reader.text(event);
    else if (event.kind === 'element') readers.push(reader.child(event));
    else reader.note?.(event);
  }
}

/** Passes over text and notes to the next child's start tag, or through the end tag if there is none. */
export function* nextTag(source: EventSource): Work<StartTag | undefined> {
  for (;;) {
    const event = source.next(false);
    if (event === null) return undefined;
    if (event === undefined) {
      if (source.isDone) throw ended();
      yield;
    } else if (typeof event !== 'string' && event.kind === 'element') return event;
  }
}

/** Reads a document's first start tag. */
export function* rootTag(source: EventSource): Work<StartTag> {
  const tag = yield* nextTag(source);
  if (!tag) throw new PhasewireError('MALFORMED_XML', 'The XML has no root element');
  return tag;
}

/** Reads to the end of the document, so that anything malformed there is found. */
export function* readToEnd(source: EventSource): Work {
  for (;;) {
    if (source.next(false) !== undefined) continue;
    if (source.isDone) return;
    yield;
  }
}

/** The likelier cause of an error in a document's content: that the rest of it is malformed, if it is. */
export function* likelierCause(source: EventSource, error: unknown): Work<unknown> {
  try {
    yield* readToEnd(source);
  } catch (later) {
    if (later instanceof PhasewireError && later.code === 'MALFORMED_XML') return later;
  }
  return error;
}

/** The error for a reader that asks for more than there is. */
export function ended(): PhasewireError {
  return new PhasewireError('MALFORMED_XML', 'The XML has ended');
}
