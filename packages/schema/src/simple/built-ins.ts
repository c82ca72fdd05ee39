import { type SimpleType, XSD_NAMESPACE } from '../model.js';
import { expected } from '../value-error.js';
import { base64Binary, hexBinary } from './binary.js';
import { type Codec, codecOf, unexpected } from './conversion.js';
import { calendar } from './dates.js';
import { duration } from './duration.js';
import { bigInteger, smallInteger } from './integers.js';
import { decimal, floating } from './numbers.js';
import { qualifiedName } from './qualified-name.js';
import {
  isLanguage,
  isName,
  isNameToken,
  isNameWithoutColon,
  normalized,
  verbatim,
  word,
} from './strings.js';
import { collapseSpace, replaceSpace, trimSpace } from './white-space.js';

function booleanOf(text: string): boolean | undefined {
  if (text === 'true' || text === '1') return true;
  return text === 'false' || text === '0' ? false : undefined;
}

const boolean = codecOf({
  valueType: 'boolean',
  read: (text) => booleanOf(text) ?? booleanOf(trimSpace(text)) ?? unexpected('xs:boolean', text),
  write(value) {
    if (typeof value !== 'boolean') return unexpected('xs:boolean', value);
    return value ? 'true' : 'false';
  },
});

/** The codec of each atomic built-in type of XML Schema 1.0. */
export const BUILT_IN_CODECS: ReadonlyMap<string, Codec> = new Map(
  Object.entries({
    anySimpleType: verbatim('anySimpleType'),
    string: verbatim('string'),
    normalizedString: normalized('normalizedString', replaceSpace),
    token: normalized('token', collapseSpace),
    anyURI: normalized('anyURI', collapseSpace),
    language: word('language', isLanguage),
    Name: word('Name', isName),
    NCName: word('NCName', isNameWithoutColon),
    ID: word('ID', isNameWithoutColon),
    IDREF: word('IDREF', isNameWithoutColon),
    ENTITY: word('ENTITY', isNameWithoutColon),
    NMTOKEN: word('NMTOKEN', isNameToken),
    QName: qualifiedName('QName'),
    NOTATION: qualifiedName('NOTATION'),
    boolean,
    byte: smallInteger('byte', -128, 127),
    short: smallInteger('short', -32_768, 32_767),
    int: smallInteger('int', -(2 ** 31), 2 ** 31 - 1),
    unsignedByte: smallInteger('unsignedByte', 0, 255),
    unsignedShort: smallInteger('unsignedShort', 0, 65_535),
    unsignedInt: smallInteger('unsignedInt', 0, 2 ** 32 - 1),
    long: bigInteger('long', -(2n ** 63n), 2n ** 63n - 1n),
    unsignedLong: bigInteger('unsignedLong', 0n, 2n ** 64n - 1n),
    integer: bigInteger('integer'),
    positiveInteger: bigInteger('positiveInteger', 1n),
    nonNegativeInteger: bigInteger('nonNegativeInteger', 0n),
    negativeInteger: bigInteger('negativeInteger', undefined, -1n),
    nonPositiveInteger: bigInteger('nonPositiveInteger', undefined, 0n),
    float: floating('float'),
    double: floating('double'),
    decimal,
    dateTime: calendar('dateTime'),
    date: calendar('date'),
    time: calendar('time'),
    gYearMonth: calendar('gYearMonth'),
    gYear: calendar('gYear'),
    gMonthDay: calendar('gMonthDay'),
    gDay: calendar('gDay'),
    gMonth: calendar('gMonth'),
    duration,
    base64Binary,
    hexBinary,
  }),
);

const TYPES = new Map<string, SimpleType>(
  [...BUILT_IN_CODECS.keys()].map((local) => [
    local,
    { kind: 'simple', variety: 'built-in', name: { namespace: XSD_NAMESPACE, local } },
  ]),
);

for (const [local, item] of Object.entries({ NMTOKENS: 'NMTOKEN', IDREFS: 'IDREF', ENTITIES: 'ENTITY' })) {
  const base: SimpleType = { kind: 'simple', variety: 'list', item: builtIn(item) };
  const name = { namespace: XSD_NAMESPACE, local };
  TYPES.set(local, { kind: 'simple', variety: 'restriction', name, base, facets: { minLength: 1 } });
}

/** The built-in simple type of a local name, if there is one. */
export function findBuiltIn(local: string): SimpleType | undefined {
  return TYPES.get(local);
}

/** A built-in simple type that is known to exist, whose values are `T`. */
export function builtIn<T>(local: string): SimpleType<T> {
  const type = TYPES.get(local);
  if (!type) throw expected('a built-in type', local);
  return type as SimpleType<T>;
}
