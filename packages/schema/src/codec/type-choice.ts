import type { QName } from '@phasewire/xml';
import { XSD_NAMESPACE, type XsType } from '../model.js';
import { shapeOf } from '../shape/shape.js';
import { findBuiltIn } from '../simple/built-ins.js';
import type { DecodeOptions } from './options.js';

/** Whether a type's values are objects with properties, among which `$type` can stand. */
export function isProperties(type: XsType): boolean {
  return type.kind === 'complex' && !['array', 'binary'].includes(shapeOf(type).content.kind);
}

/** Finds a type among the built-in ones, or else with `findType`. */
export function lookUpType(name: QName, findType: DecodeOptions['findType']): XsType | undefined {
  return name.namespace === XSD_NAMESPACE ? findBuiltIn(name.local) : findType?.(name);
}
