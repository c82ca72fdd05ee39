import { type Attachment, PhasewireError } from '@phasewire/core';
import { checkOptions, type MemoryMeter } from '@phasewire/core/internal';
import type { QName, StartTag, XmlWriter } from '@phasewire/xml';
import type { XsType } from '../model.js';

/** How strictly received values are checked. What is sent is always checked in full. */
export interface Validation {
  /** Elements, attributes and `xsi:type`s that the schema does not have. Servers refuse them; clients skip them. */
  readonly unknown?: 'refuse' | 'skip' | undefined;
  /** Required elements and attributes that are absent, or nil without being nillable. Refused by default. */
  readonly missing?: 'refuse' | 'allow' | undefined;
  /** Values outside an enumeration, length, range, pattern or fixed value. Refused by default. */
  readonly facets?: 'refuse' | 'allow' | undefined;
  /** Elements that have the right name in the wrong namespace. Refused by default. */
  readonly wrongNamespace?: 'refuse' | 'allow' | undefined;
}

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
}

/** What decoding needs beside the schema. */
export interface DecodeOptions extends Validation {
  /** Counts the values that are read from a tree. */
  readonly meter?: MemoryMeter | undefined;
  /** Finds the type that an `xsi:type` names on an `xs:anyType` element. */
  readonly findType?: ((name: QName) => XsType | undefined) | undefined;
  readonly binary?: BinaryHandling | undefined;
}

/** What encoding needs beside the schema. */
export interface EncodeOptions {
  /** Counts what escaping adds. */
  readonly meter?: MemoryMeter | undefined;
  /** The namespace of the SOAP encoding in use, if any. Each element then says its type. */
  readonly encoding?: string | undefined;
  /** Finds the type that a `$type` names on an `xs:anyType` element. */
  readonly findType?: ((name: QName) => XsType | undefined) | undefined;
  readonly binary?: BinaryHandling | undefined;
}

const CHOICES: Readonly<Record<keyof Validation, readonly unknown[]>> = {
  unknown: ['refuse', 'skip'],
  missing: ['refuse', 'allow'],
  facets: ['refuse', 'allow'],
  wrongNamespace: ['refuse', 'allow'],
};

/** Throws on a validation option that does not exist, or a value that it does not take. */
export function checkValidation(validation: Validation): void {
  checkOptions('validation', validation, Object.keys(CHOICES));
  for (const [name, choices] of Object.entries(CHOICES)) {
    const given: unknown = Reflect.get(validation, name);
    if (given !== undefined && !choices.includes(given)) {
      throw new PhasewireError('INVALID_OPTION', `validation.${name} is "${choices.join('" or "')}"`);
    }
  }
}
