// Readers of content that has no children of its own.
import { Attachment } from '@phasewire/core';
import { quote, shortName } from '@phasewire/core/internal';
import { formatName, type StartTag } from '@phasewire/xml';
import { isBlank, LongText, SKIP } from '@phasewire/xml/internal';
import { type ElementDeclaration, isSwaRef, type SimpleType } from '../../model.js';
import { parseBase64 } from '../../simple/binary.js';
import type { TextCodec } from '../../simple/text-codec.js';
import { type Step, ValueError } from '../../value-error.js';
import { type BinaryContent, labelBinary, resolveBinary, swaRefCodec } from '../binary-content.js';
import { declaredCodec } from '../declared-value.js';
import { type ParseText, type Reading, type Tag, type ValueReader, WEIGHTS } from './reading.js';

/** How the text of an element with a simple type becomes its value. */
export function textParser(type: SimpleType, declaration: ElementDeclaration): ParseText {
  if (isSwaRef(type)) return ({ options }, text, scope) => swaRefCodec(options.binary).parse(text, scope);
  const checking = declaredCodec(type, declaration, true);
  const trusting = declaredCodec(type, declaration, false);
  return (reading, text, scope) =>
    parseCounted(reading, reading.options.facets === 'allow' ? trusting : checking, text, scope);
}

/** Parses a text, and counts the memory and the time that its value takes. */
export function parseCounted(
  { meter, source }: Reading,
  codec: TextCodec,
  text: string,
  scope: Tag['scope'],
): unknown {
  meter.take(codec.weigh ? WEIGHTS.text + codec.weigh(text, scope) : WEIGHTS.text);
  if (codec.isSlow) source.pauseSoon();
  return codec.parse(text, scope);
}

/** Reads the text of a simple type. */
export class TextReader implements ValueReader {
  readonly #text: LongText;

  constructor(
    private readonly reading: Reading,
    private readonly parse: ParseText,
    private readonly tag: Tag,
  ) {
    this.#text = new LongText(reading.meter);
  }

  child(tag: StartTag): never {
    throw new ValueError(`expected text, got the element ${quote(formatName(tag), 200)}`);
  }

  take(): void {}

  text(text: string): void {
    this.#text.add(text);
  }

  end(): unknown {
    return this.parse(this.reading, this.#text.take(), this.tag.scope);
  }
}

/** Reads base64, or the reference that stands in its place. */
export class BinaryReader implements ValueReader<Attachment> {
  readonly #text: LongText;
  #referred: { readonly attachment: Attachment; readonly by: string } | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly content: BinaryContent,
    private readonly tag: Tag,
  ) {
    this.#text = new LongText(reading.meter);
  }

  child(tag: StartTag): ValueReader {
    if (this.#referred) throw notAlone(this.#referred.by);
    this.#referred = { attachment: resolveBinary(tag, this.reading.options.binary), by: tag.local };
    return SKIP;
  }

  take(): void {}

  text(text: string): void {
    this.#text.add(text);
  }

  end(): Attachment {
    const { reading, content, tag } = this;
    const text = this.#text.take();
    if (this.#referred && !isBlank(text)) throw notAlone(this.#referred.by);
    reading.meter.take(WEIGHTS.attachment);
    return labelBinary(
      content,
      this.#referred?.attachment ?? Attachment.from(parseBase64(text)),
      tag,
      reading.options,
    );
  }
}

function notAlone(reference: string): ValueError {
  return new ValueError(`${shortName(reference)} must be its element's only content`);
}

/** Checks that a nil element is empty, and then gives what `makeValue` does. */
export function nilReader(makeValue: () => unknown): ValueReader {
  const refuse = (): never => {
    throw new ValueError('the element is nil, but has content');
  };
  return { child: refuse, take() {}, text: (text) => isBlank(text) || refuse(), end: makeValue };
}

/** Reads as another reader does, and keeps its value in a property of an object. */
export class PropertyReader implements ValueReader {
  constructor(
    private readonly inner: ValueReader,
    private readonly object: Record<string, unknown>,
    private readonly key: string,
  ) {}

  child(tag: StartTag): ValueReader {
    return this.inner.child(tag);
  }

  take(value: unknown): void {
    this.inner.take(value);
  }

  text(text: string): void {
    this.inner.text(text);
  }

  end(): unknown {
    this.object[this.key] = this.inner.end();
    return this.object;
  }

  path(): readonly Step[] {
    return this.inner.path?.() ?? [];
  }
}
