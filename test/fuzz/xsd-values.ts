import { fromXml, toXml } from '@phasewire/schema';
import { XmlElement } from '@phasewire/xml';
import { rootIn } from '../../packages/schema/test/schemas.js';
import { mutateText } from './mutate.js';
import { fuzz } from './run.js';

const ordered = (value) => [value, ['minInclusive', 'maxExclusive', 'enumeration']];
const counted = (value) => [value, ['length', 'maxLength']];

/** A valid text of each type, and facets that make it be compared or measured. */
const TYPES = {
  boolean: ['true', []],
  decimal: ['-12.50', ['minInclusive', 'enumeration', 'totalDigits', 'fractionDigits']],
  integer: ordered('12345678901234567890'),
  long: ordered('-9007199254740993'),
  unsignedByte: ordered('+200'),
  double: ordered('-1.5E-10'),
  float: ordered('INF'),
  dateTime: ordered('2024-02-29T23:59:59.123+14:00'),
  date: ordered('-0044-03-15Z'),
  time: ordered('24:00:00-01:30'),
  duration: ordered('-P1Y2M3DT4H5M6.7S'),
  gYear: ordered('2024Z'),
  gYearMonth: ordered('2024-12'),
  gMonthDay: ordered('--02-29'),
  gMonth: ordered('--12'),
  gDay: ordered('---31'),
  hexBinary: ['0aFF', ['length', 'enumeration']],
  base64Binary: ['SGVs bG8=', ['length', 'enumeration']],
  QName: ['xml:lang', ['enumeration']],
  anyURI: counted('http://example.org/a%20b#c'),
  language: counted('de-CH-1996'),
  NCName: counted('é-1'),
  NMTOKENS: ['a b:c 1', ['length', 'enumeration']],
  string: ['[A-Z-[IO]]{2,3}(\\d|\\p{Lu})+', ['pattern', 'enumeration']],
};
const TOKENS = [...'-+.:=TZPEeSM09{}[]()|*😀', '00', '24', '60', '275761', '9'.repeat(400), 'INF', '\n'];

/** The type by itself, with a facet, in a list, and in a union. */
const DEFINITIONS = [
  ({ type }) => `<xs:restriction base="xs:${type}"/>`,
  ({ type, facet }) => `<xs:restriction base="xs:${type}">${facet}</xs:restriction>`,
  ({ type, facet }) => `<xs:restriction base="xs:${type}">${facet}</xs:restriction>`,
  ({ type }) => `<xs:list itemType="xs:${type}"/>`,
  ({ type }) => `<xs:union memberTypes="xs:boolean xs:${type} xs:date"/>`,
];

fuzz('an XSD value', {
  rounds: 2000,
  prepare: () => ({
    make(choices) {
      const { below, pick } = choices;
      const change = (text) => mutateText(text, choices, TOKENS).replace(/[^\P{Cc}\n]|[\p{Cs}"<&]/gu, ' ');
      const [type, [valid, facets]] = pick(Object.entries(TYPES));
      const name = pick(facets) ?? 'pattern';
      const bound = /length|digits/i.test(name) ? '3' : valid;
      const facet = `<xs:${name} value="${below(3) === 0 ? change(bound) : bound}"/>`;
      return { definition: pick(DEFINITIONS)({ type, facet }), text: change(valid) };
    },
    attempt({ definition, text }) {
      const root = rootIn(`<xs:element name="r"><xs:simpleType>${definition}</xs:simpleType></xs:element>`);
      toXml(root, fromXml(root, new XmlElement('r', {}, text)));
    },
  }),
});
