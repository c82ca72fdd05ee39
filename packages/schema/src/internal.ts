// The schema reader and the codecs, for Phasewire's own packages. They are not part of the API.
export { toAttachment } from './codec/binary-content.js';
export type { DecodeOptions, EncodeOptions, Outlet } from './codec/options.js';
export { Arrival } from './codec/read/arrival.js';
export type { LargeValue } from './codec/read/large-binary-reader.js';
export { NeedsTree } from './codec/read/references.js';
export { NoValue } from './codec/read/tolerance.js';
export { LENIENT, resolveValidation, type Rules } from './codec/validation.js';
export { Decoding, readTreeValue } from './codec/read/decoding.js';
export type { ValueReader } from './codec/read/reading.js';
export { binaryKindsOf, keysOfRows } from './codec/streamed-content.js';
export { isProperties } from './codec/type-choice.js';
export { Encoding } from './codec/write/encoding.js';
export { readValue } from './convert.js';
export { definitionName } from './json/definitions.js';
export { elementOf, formOf } from './json/form.js';
export { type Members, placeOf } from './json/place.js';
export { SchemaWriter } from './json/schema.js';
export { scalarToJson } from './json/simple-values.js';
export { ENCODING_NAMESPACE, type Particle, XSD_NAMESPACE, XSI_NAMESPACE } from './model.js';
export { shapeOf } from './shape/shape.js';
export { simpleCodec } from './simple/compile.js';
export { sampleOf } from './tooling/sample.js';
export {
  type NamedValueType,
  type Primitive,
  type Property,
  type ValueType,
  valueTypeOf,
} from './tooling/value-type.js';
export { at, MissingError } from './value-error.js';
export { definedAgain, isSchemaNamespace } from './xsd/definition.js';
export { isKnownSchema } from './xsd/known-schemas.js';
export { SchemaSet } from './xsd/schema-set.js';
export { writeSchemas } from './xsd/write-schemas.js';
