import type { MemoryMeter } from '@phasewire/core/internal';
import type { StartTag, XmlAttribute, XmlEvent } from './events.js';
import type { NamespaceScope } from '../namespace-scope.js';
import type { ExpectedAttribute } from '../scanner/expected-attributes.js';
import type { Name } from '../scanner/names.js';

/** An element that a codec expects, and how the last document spelled it. */
export interface ExpectedTag {
  /** Interned. */
  readonly namespace: string;
  spelling: Name | undefined;
  /** The attributes that it had, if they were plain. */
  attributes: readonly ExpectedAttribute[] | undefined;
}

/** What an element may have whose attributes and children are all plain texts, in their order. */
export interface ExpectedRecord {
  readonly attributes: readonly ExpectedAttribute[];
  readonly children: readonly ExpectedTag[];
}

/** The texts of a record that has not been read yet, by their places in what is expected. */
export interface RecordTexts {
  attribute(index: number): string | undefined;
  child(index: number): string | undefined;
  /** Passes over the record. */
  accept(): void;
}

/**
 * The events of a document or a tree. `next` is the general path. The members after it are a short cut for a codec that
 * knows what comes next: each either does what `next` would, without making events, or does nothing.
 */
export interface EventSource {
  /** Counts what is kept of the events. */
  readonly meter: MemoryMeter;
  readonly isDone: boolean;
  /** Whether the last text goes on in the next event. A long one comes in pieces. */
  readonly isTextPartial: boolean;
  /** Told of each character that XML forbids and whose meaning is plain. Without it, they are refused. */
  onIrregular?: ((found: string) => void) | undefined;
  /** The next event. It is undefined at a pause, where long work should give way, and at the end. */
  next(keepsNotes: boolean): XmlEvent | undefined;
  /** Brings the next pause forward, after work that was slow for its size. */
  pauseSoon(): void;

  /** The prefixes in force in the element that has been entered. */
  readonly scope: NamespaceScope;
  /** Passes over white space that nobody will read. */
  skipSpace(): void;
  /** Notes the spelling of the start tag that `next` has just given. */
  learn(expected: ExpectedTag, tag: StartTag): void;
  /** Reads the next start tag if it is the expected one, with none but the expected attributes, and gives those. */
  enter(expected: ExpectedTag): readonly XmlAttribute[] | undefined;
  /** Looks at the next element if it is the expected one, and has nothing but what its record may have. */
  peek?(tag: ExpectedTag, record: ExpectedRecord): RecordTexts | undefined;
  /** Reads the text and the end tag of the element that has been entered, if it has nothing else. */
  leafText(): string | undefined;
}
