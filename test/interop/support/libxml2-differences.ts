// Where our reader and libxml2 disagree, and why. A difference is `we refuse: …`, `libxml2 refuses: …`, `content` or
// `canonical`.
import { SaxesParser } from 'saxes';

/**
 * A text without what we pass over, so that it is enough to agree with what libxml2 makes of the rest.
 * - Space and further byte-order marks before the first markup, which partners send.
 * - The DOCTYPE, which we skip unread: we find no fault in it, and take no entity, default or type from it.
 */
export const withoutSkipped = (text) => withoutDoctype(text).replace(/^[ \t\r\n\ufeff]+/, '');

function withoutDoctype(text) {
  const parser = new SaxesParser();
  let [searchFrom, cut] = [0, undefined];
  for (const event of ['xmldecl', 'comment', 'processinginstruction']) {
    parser.on(event, () => (searchFrom = parser.position));
  }
  parser.on('doctype', () => {
    cut ??= text.slice(0, text.indexOf('<!DOCTYPE', searchFrom)) + ' ' + text.slice(parser.position);
  });
  parser.on('error', () => {});
  if (text.includes('<!DOCTYPE')) parser.write(text);
  return cut ?? text;
}

const AMPERSAND_IN_NAMESPACE = /xmlns[^\s=]*\s*=\s*("[^"]*|'[^']*)&(amp|#0*38|#x0*26);/;
const OF_ENCODING = /^(libxml2 refuses: (ERR_\w+_ENCODING|I18N_|IO_ENCODER)|content$|canonical$)/;

const declaredIn = (text) => /^\ufeff?<\?xml[^>]*encoding\s*=\s*["']([^"']*)/.exec(text)?.[1].toUpperCase();

/** Each covers the differences that match `difference`, in the cases for which `when` holds. */
export const KNOWN_DIFFERENCES = [
  {
    reason: 'We compare namespaces as text, and do not check that they are URIs (Namespaces in XML, 8)',
    difference: /^libxml2 refuses: WAR_NS_URI:/,
  },
  {
    reason: 'libxml2 gives no canonical form where a namespace is not an absolute URI',
    difference: /^canonical$/,
    when: ({ theirs }) => theirs.canonical === null,
  },
  {
    reason: 'libxml2 leaves an ampersand in a namespace as a reference',
    difference: /^(content|canonical)$/,
    when: ({ text }) => AMPERSAND_IN_NAMESPACE.test(text),
  },
  {
    reason: "We allow a colon in an instruction's target, which is never resolved as a name",
    difference: /^libxml2 refuses: NS_ERR_COLON: colons are forbidden from PI names/,
  },
  {
    reason: "As saxes does, we allow a question mark in place of the space after an instruction's target",
    difference: /^libxml2 refuses: ERR_SPACE_REQUIRED: ParsePI/,
    when: ({ text }) => /<\?[^\s?]+\?[^>]/.test(text),
  },
  {
    reason: 'For us a byte-order mark outranks the declared encoding',
    difference: OF_ENCODING,
    when: ({ form, text }) => form.endsWith('mark') && !form.startsWith(declaredIn(text) ?? form),
  },
  {
    reason: 'We read UTF-8 that is declared as UTF-16, which .NET writes',
    difference: /^libxml2 refuses: ERR_INVALID_ENCODING/,
    when: ({ text }) => declaredIn(text) === 'UTF-16',
  },
  {
    reason:
      'Each has its own list of charsets and their spellings, and we look for the name in the first 1,024 bytes',
    difference: new RegExp(`${OF_ENCODING.source}|^we refuse: (UNSUPPORTED_CHARSET|INVALID_CHARACTER)`),
    when: ({ text }) => ![undefined, 'UTF-8', 'UTF-16', 'ISO-8859-1'].includes(declaredIn(text)),
  },
  {
    reason: 'libxml2 takes "1." for a version',
    difference: /^we refuse: MALFORMED_XML/,
    when: ({ text }) => /^<\?xml\s+version\s*=\s*["']1\.["']/.test(text),
  },
  {
    reason: 'libxml2 takes U+0000 after the root for the end of the document',
    difference: /^we refuse: /,
    when: ({ text }) => />\s*\0/.test(text),
  },
  {
    reason: 'libxml2 needs no space before "standalone" if the encoding is UTF-8 or UTF-16',
    difference: /^we refuse: MALFORMED_XML/,
    when: ({ text }) => /^<\?xml[^>]*["']standalone/.test(text),
  },
  {
    reason:
      'libxml2 drops what follows half of a surrogate pair in UTF-16, and misses the fault after the root',
    difference: /^we refuse: INVALID_CHARACTER/,
    when: ({ form, text }) => form.startsWith('UTF-16') && !text.isWellFormed(),
  },
];
