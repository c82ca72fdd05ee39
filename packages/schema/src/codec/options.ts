import type { Attachment, Deviation, Limits } from '@phasewire/core';
import type { ItemSource, MemoryMeter, OpenSources } from '@phasewire/core/internal';
import type { QName, StartTag, XmlElement, XmlWriter } from '@phasewire/xml';
import type { ContentReader, EventSource } from '@phasewire/xml/internal';
import type { XsType } from '../model.js';
import type { Rules } from './validation.js';

/** How binary values travel other than as base64. */
export interface BinaryHandling {
  /** Gives the attachment that an element inside binary content stands for, such as `xop:Include`. */
  readonly resolveElement?: ((reference: StartTag) => Attachment) | undefined;
  /** Gives the attachment that a swaRef names. */
  readonly resolveUrl?: ((url: string) => Attachment) | undefined;
  /** Gives what to throw for an error that is found only as an attachment is read. */
  readonly blame?: ((error: unknown) => unknown) | undefined;
  /** May write something in place of an element's base64, and says whether it did. */
  readonly writeElement?: ((attachment: Attachment, writer: XmlWriter) => boolean) | undefined;
  /** Makes an attachment a part of the message, and gives its URL. */
  readonly attach?: ((attachment: Attachment) => string) | undefined;
  /** Whether `writeElement` works while the envelope is being sent. Otherwise rows with binary values are collected first. */
  readonly takesLateParts?: boolean | undefined;
}

/** What decoding needs beside the schema. */
export interface DecodeOptions extends Rules {
  /** Told of what is read, skipped or left out instead of being refused. */
  readonly onDeviation?:
    ((kind: Deviation['kind'], describe: () => Omit<Deviation, 'kind'>) => void) | undefined;
  /** May give a reader for an element that would be skipped, to throw where that means a failure. */
  readonly readSkipped?: ((tag: StartTag, source: EventSource) => ContentReader | undefined) | undefined;
  /** Whether the message is in the SOAP encoding, where a loose name or an absent accessor is no deviation. */
  readonly isEncoded?: boolean | undefined;
  /** Where the references of a literal message lead, if it is read from a tree. */
  readonly references?: { readonly within: XmlElement; readonly limits: Limits } | undefined;
  /** The most bytes of one inline binary value, where it counts as an attachment. */
  readonly attachmentSize?: number | undefined;
  /** Counts the values that are read from a tree. */
  readonly meter?: MemoryMeter | undefined;
  /** Finds the type that an `xsi:type` names on an `xs:anyType` element. */
  readonly findType?: ((name: QName) => XsType | undefined) | undefined;
  readonly binary?: BinaryHandling | undefined;
}

/** Whoever runs an encoding that pulls its content from streams. */
export interface Outlet {
  readonly sources: OpenSources;
  /** Told that writing has come to a source of items. Where it says so, writing pauses before any is pulled. */
  reach(source: ItemSource): boolean;
  /** Told that an item is whole, and the next may be long in coming. `size` is that of all that has been written. */
  wrote(size: number): void;
}

/** What encoding needs beside the schema. */
export interface EncodeOptions {
  /** Without it, the items of a repeated element must be an array. */
  readonly outlet?: Outlet | undefined;
  /** Whether required elements and attributes may be left out. Where it is `false`, a refusal names the option. */
  readonly omitRequired?: boolean | undefined;
  /** Counts what escaping adds. */
  readonly meter?: MemoryMeter | undefined;
  /** The namespace of the SOAP encoding in use, if any. Each element then says its type. */
  readonly encoding?: string | undefined;
  /** Finds the type that a `$type` names on an `xs:anyType` element. */
  readonly findType?: ((name: QName) => XsType | undefined) | undefined;
  readonly binary?: BinaryHandling | undefined;
}
