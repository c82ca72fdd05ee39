import { AsnConvert } from '@peculiar/asn1-schema';
import { AttributeValue, type Name } from '@peculiar/asn1-x509';

/** The keywords of RFC 2253, which every stack reads. */
const KEYWORDS = new Map([
  ['CN', '2.5.4.3'],
  ['C', '2.5.4.6'],
  ['L', '2.5.4.7'],
  ['ST', '2.5.4.8'],
  ['STREET', '2.5.4.9'],
  ['O', '2.5.4.10'],
  ['OU', '2.5.4.11'],
  ['DC', '0.9.2342.19200300.100.1.25'],
  ['UID', '0.9.2342.19200300.100.1.1'],
]);

/** What Java, .NET and OpenSSL write beside them. */
const DIALECTS = new Map([
  ['S', '2.5.4.8'],
  ['SN', '2.5.4.4'],
  ['SURNAME', '2.5.4.4'],
  ['SERIALNUMBER', '2.5.4.5'],
  ['T', '2.5.4.12'],
  ['TITLE', '2.5.4.12'],
  ['POSTALCODE', '2.5.4.17'],
  ['G', '2.5.4.42'],
  ['GN', '2.5.4.42'],
  ['GIVENNAME', '2.5.4.42'],
  ['ORGANIZATIONIDENTIFIER', '2.5.4.97'],
  ['E', '1.2.840.113549.1.9.1'],
  ['EMAIL', '1.2.840.113549.1.9.1'],
  ['EMAILADDRESS', '1.2.840.113549.1.9.1'],
]);

const COMPONENT = /([\w.]+)\s*=\s*(?:"((?:[^"\\]|\\.|"")*)"|((?:[^,;+\\]|\\.)*))/g;
const LONGEST = 4096;

/** A name as RFC 2253 writes it. */
export function formatDistinguishedName(name: Name): string {
  const write = ({ type, value }: Name[number][number]): string => {
    const [keyword] = [...KEYWORDS].find(([, oid]) => oid === type) ?? [];
    if (keyword === undefined) return `${type}=#${Buffer.from(AsnConvert.serialize(value)).toString('hex')}`;
    return `${keyword}=${value.toString().replace(/[,+"\\<>;=]|^[ #]| $/g, '\\$&')}`;
  };
  return Array.from(name, (components) => Array.from(components, write).join('+'))
    .reverse()
    .join(',');
}

/** Whether text spells a name, whatever its order, spacing, letter case, quoting and keywords. */
export function spellsName(text: string, name: Name): boolean {
  const given = [...text.slice(0, LONGEST).matchAll(COMPONENT)].map(([, keyword = '', quoted, bare = '']) => {
    const upper = keyword.toUpperCase().replace(/^OID\./, '');
    return comparable(
      KEYWORDS.get(upper) ?? DIALECTS.get(upper) ?? upper,
      quoted === undefined ? bareValue(bare.trim()) : unescape(quoted.replaceAll('""', '"')),
    );
  });
  const own = Array.from(name).flatMap((components) =>
    Array.from(components, ({ type, value }) => comparable(type, value.toString())),
  );
  return given.sort().join('\0') === own.sort().join('\0');
}

/**
 * A name as text for comparing: equal names give equal text, and a name below another begins with the other's text.
 * As in OpenSSL, the type of a string, the case of ASCII letters and the length of a run of spaces do not count.
 */
export function canonicalName(name: Name): string {
  return Array.from(name, (components) => Array.from(components, canonicalComponent).sort())
    .filter((components) => components.length > 0)
    .map((components) => JSON.stringify(components))
    .join('');
}

function canonicalComponent({ type, value }: Name[number][number]): string {
  if (value.anyValue) return `${type}#${value.toString()}`;
  const words = value.toString().match(/[^ \t-\r]+/g) ?? [];
  return `${type}=${words.join(' ').replace(/[A-Z]+/g, (letters) => letters.toLowerCase())}`;
}

function bareValue(text: string): string {
  if (!/^#([0-9a-f]{2})+$/i.test(text)) return unescape(text);
  try {
    return AsnConvert.parse(Buffer.from(text.slice(1), 'hex'), AttributeValue).toString();
  } catch {
    return text;
  }
}

function unescape(text: string): string {
  return text.replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gi, (_match, hex?: string, plain?: string) =>
    hex === undefined ? (plain ?? '') : Buffer.from(hex.replaceAll('\\', ''), 'hex').toString(),
  );
}

function comparable(oid: string, value: string): string {
  return `${oid}=${value.normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase()}`;
}
