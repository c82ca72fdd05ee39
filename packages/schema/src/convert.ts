import { DEFAULT_LIMITS } from '@phasewire/core';
import { runAtOnce, shortName, type Work } from '@phasewire/core/internal';
import { formatName, parseXml, XmlElement } from '@phasewire/xml';
import {
  CodecWriter,
  type EventSource,
  likelierCause,
  readToEnd,
  rootTag,
  sameName,
  scanDocument,
  TreeEvents,
} from '@phasewire/xml/internal';
import type { DecodeOptions } from './codec/options.js';
import { NeedsTree } from './codec/read/references.js';
import { resolveValidation, type Validation, type ValidationMode } from './codec/validation.js';
import { Decoding } from './codec/read/decoding.js';
import { Encoding } from './codec/write/encoding.js';
import type { ElementDeclaration } from './model.js';
import { ValueError } from './value-error.js';
import type { Sendable } from './values.js';

/** Makes an element from a value, for a SOAP header or a raw payload. */
export function toXml<T>(declaration: ElementDeclaration<T>, value: NoInfer<Sendable<T>>): XmlElement {
  const writer = new CodecWriter();
  runAtOnce(new Encoding(writer).writeElement(declaration, value));
  return parseXml(Buffer.concat(writer.chunks));
}

/** Reads the value of an element, or of a document. */
export function fromXml<T>(
  declaration: ElementDeclaration<T>,
  source: XmlElement | string | Uint8Array,
  validation: Validation | ValidationMode = {},
): T {
  const rules = resolveValidation(validation);
  const events: EventSource =
    source instanceof XmlElement ? new TreeEvents(source) : scanDocument(source, {});
  if (rules.irregular === 'read') events.onIrregular = () => undefined;
  try {
    return runAtOnce(readValue(declaration, events, rules));
  } catch (error) {
    if (!(error instanceof NeedsTree)) throw error;
    const within = source instanceof XmlElement ? source : parseXml(source);
    return runAtOnce(
      readValue(declaration, new TreeEvents(within), {
        ...rules,
        references: { within, limits: DEFAULT_LIMITS },
      }),
    );
  }
}

/** Like `fromXml`, as work that can be done in slices. */
export function* readValue<T>(
  declaration: ElementDeclaration<T>,
  source: EventSource,
  options: DecodeOptions,
): Work<T> {
  const tag = yield* rootTag(source);
  if (!sameName(tag, declaration.name)) {
    throw yield* likelierCause(
      source,
      new ValueError(
        `expected the element ${formatName(declaration.name)}, got ${shortName(formatName(tag))}`,
      ),
    );
  }
  const decoding = new Decoding(source, options);
  const value = yield* decoding.read(declaration, tag);
  yield* readToEnd(source);
  return value;
}
