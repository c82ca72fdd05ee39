// For applications.
export type { Fields, FieldSpec, Infer } from './builder/fields.js';
export { type Restrictions, xs } from './builder/xs.js';
export type { Validation } from './codec/options.js';
export { fromXml, toXml } from './convert.js';
export type { ComplexType, ElementDeclaration, SimpleType, XsType } from './model.js';
export { ValueError } from './value-error.js';
export type { AnyValue, DateTime, Decimal, Sendable } from './values.js';

// For those who write a binding or a tool.
export { toAttachment } from './codec/binary-content.js';
export { decodeChildren, decodeElement, isProperties } from './codec/decode.js';
export { encodeChildren, encodeElement } from './codec/encode.js';
export {
  type BinaryHandling,
  checkValidation,
  type DecodeOptions,
  type EncodeOptions,
} from './codec/options.js';
export { ENCODING_NAMESPACE, type Particle, XSD_NAMESPACE, XSI_NAMESPACE } from './model.js';
export { type Shape, shapeOf } from './shape/shape.js';
export { simpleCodec } from './simple/compile.js';
export { sampleOf } from './tooling/sample.js';
export {
  type NamedValueType,
  type Primitive,
  type Property,
  type ValueType,
  valueTypeOf,
} from './tooling/value-type.js';
export { at } from './value-error.js';
export { isSchemaNamespace } from './xsd/definition.js';
export { isKnownSchema } from './xsd/known-schemas.js';
export { SchemaSet } from './xsd/schema-set.js';
export { writeSchemas } from './xsd/write-schemas.js';
