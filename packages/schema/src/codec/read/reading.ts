// What the readers of values share.
import type { MemoryMeter } from '@phasewire/core/internal';
import type { StartTag, XmlAttribute } from '@phasewire/xml';
import type { ContentReader, EventSource, ExpectedTag } from '@phasewire/xml/internal';
import type { ElementDeclaration, XsType } from '../../model.js';
import type { Step } from '../../value-error.js';
import type { BinaryContent } from '../binary-content.js';
import type { DecodeOptions } from '../options.js';
import type { Tolerance } from './tolerance.js';

/** One decoding of one document. */
export interface Reading {
  readonly source: EventSource;
  readonly options: DecodeOptions;
  readonly meter: MemoryMeter;
  readonly tolerance: Tolerance;
  readonly streaming?: Streaming | undefined;
  planOf(declaration: ElementDeclaration): ElementPlan;
  /** Whether an attribute is only there for references to lead to. */
  isAnchor(attribute: XmlAttribute): boolean;
  /** If a tag refers to another element, makes that one's content come next, and gives its tag. */
  follow(tag: Tag, type: XsType): Tag | undefined;
}

/** What has a say in a decoding that gives out rows and large values before its document has ended. */
export interface Streaming {
  /** Shown the readers of the open elements, which change as reading goes on. */
  watch(readers: readonly ValueReader[]): void;
  /** Gives the reader to use for the message's values. */
  follow(reading: Reading, reader: ValueReader): ValueReader;
  /** Gives the reader of binary content, if that may be large. */
  openBinary(reading: Reading, content: BinaryContent, tag: Tag): ValueReader | undefined;
}

/** What a value needs of its start tag. */
export type Tag = Pick<StartTag, 'attributes' | 'scope'>;

/** Makes a value of an element's content. */
export interface ValueReader<Value = unknown> extends ContentReader<Value> {
  /** The way from its value to the child that is being read. */
  path?(): readonly Step[];
}

/** Makes a value of an element's text. */
export type ParseText = (reading: Reading, text: string, scope: Tag['scope']) => unknown;

/** Reads the next element in one step, if it is the expected one and has nothing unusual. */
export type ReadRecord = (reading: Reading, tag: ExpectedTag) => object | undefined;

/** How the elements of one declaration are read, worked out once. */
export interface ElementPlan {
  open(reading: Reading, tag: Tag): ValueReader;
  /** Where the value of an element without attributes is made of its text alone. */
  readonly parseText: ParseText | undefined;
}

/** The bytes that V8 takes for the parts of a value, without the characters, which the scanner counts. */
export const WEIGHTS = {
  object: 56,
  property: 12,
  wideProperty: 64,
  text: 28,
  array: 40,
  grownArray: 152,
  attachment: 700,
};
