// The types that generated modules refer to, so that they import from this package alone.
export type { Attachment } from '@phasewire/core';
export type { AnyValue, DateTime, Decimal } from '@phasewire/schema';
export type { XmlElement } from '@phasewire/xml';
