// Chains with name constraints. A case has a rule, `make` for its chain, and the reason if it is refused.
// test/interop/openssl-chains.test.ts shows that each verdict is OpenSSL's too.
import { chain, der, extension, hex, integer, name, oid, sequence } from './certify.js';

const directory = (text, tag?) => der(0xa4, name(text, tag));
export const dns = (text) => der(0x82, text);
const email = (text) => der(0x81, text);
export const uri = (text) => der(0x86, text);
const ip = (digits) => der(0x87, hex(digits));
const other = (type, text) => der(0xa0, oid(type), der(0xa0, der(0x0c, text)));
const mailbox = (text) => other('1.3.6.1.5.5.7.8.9', text);
const principal = (text) => other('1.3.6.1.4.1.311.20.2.3', text);
const registered = oid('1.2.3.4', 0x88);

const subtrees = (tag, bases) => der(tag, ...bases.map((base) => sequence(base)));
const constraints = (parts, isCritical?) => ({
  extensions: [extension('2.5.29.30', sequence(...parts), isCritical)],
});
export const permitting = (...bases) => constraints([subtrees(0xa0, bases)]);
export const excluding = (...bases) => constraints([subtrees(0xa1, bases)]);
export const named = (...names) => ({ extensions: [extension('2.5.29.17', sequence(...names))] });

const OUTSIDE = /is not permitted/;
const EXCLUDED = /is excluded/;
const UNSUPPORTED = /not supported/;
const V4 = 'c0a80000ffff0000';
const V6 = '20010db8'.padEnd(32, '0') + 'ffffffff'.padEnd(32, '0');

/** A constraint, a name, and whether the name lies within it. */
const SUBTREES = [
  [directory, 'O=Partner', 'O=Partner/OU=Sales', true],
  [directory, 'O=Partner', 'O=  pARTNER ', true],
  [directory, 'O=Partner', 'O=Partners', false],
  [directory, 'O=Partner', 'OU=Partner', false],
  [directory, 'O=Partner', 'CN=a/O=Partner', false],
  [directory, 'O=Partner', 'O=Partner+OU=Sales', false],
  [directory, 'O=Partner', '/O=Partner', true],
  [dns, 'example.com', 'example.com', true],
  [dns, 'Example.com', 'a.b.EXAMPLE.com', true],
  [dns, 'example.com', '*.example.com', true],
  [dns, 'example.com', 'badexample.com', false],
  [dns, 'example.com', 'example.com.test', false],
  [dns, '.example.com', 'a.example.com', true],
  [dns, '.example.com', 'example.com', false],
  [dns, '', 'example.com', true],
  [email, 'example.com', 'ann@EXAMPLE.com', true],
  [email, 'example.com', 'ann@a.example.com', false],
  [email, 'example.com', '"ann@example.com"@other.test', false],
  [email, '.example.com', 'ann@a.example.com', true],
  [email, '.example.com', 'ann@example.com', false],
  [email, 'ann@example.com', 'ann@Example.com', true],
  [email, 'ann@example.com', 'Ann@example.com', false],
  [uri, 'example.com', 'https://EXAMPLE.com:8443/a', true],
  [uri, 'example.com', 'https://a.example.com/', false],
  [uri, 'example.com', 'https://other.test/example.com', false],
  [uri, '.example.com', 'spiffe://a.example.com', true],
  [uri, '.example.com', 'https://example.com', false],
  [ip, V4, 'c0a80102', true],
  [ip, V4, 'c0a90102', false],
  [ip, V4, 'c0a8'.padEnd(32, '0'), false],
  [ip, 'c0000001ff0000ff', 'c0a80101', true],
  [ip, V6, '20010db8'.padEnd(32, '1'), true],
  [ip, V6, '20010db9'.padEnd(32, '1'), false],
];

const partner = permitting(directory('O=Partner'));
const critical = constraints([subtrees(0xa0, [directory('O=Partner')])], true);
const domain = permitting(dns('example.com'));
const mail = permitting(email('example.com'));
const both = constraints([subtrees(0xa0, [dns('example.com')]), subtrees(0xa1, [dns('a.example.com')])]);
const bounded = (bound) => permitting(Buffer.concat([dns('example.com'), bound]));
const bank = { subject: 'O=Bank' };
const host = { subject: 'CN=other.test' };
const inside = named(dns('b.example.com'));

/** A rule, the levels of its chain from the root down, and the reason if it is refused. */
const RULES = [
  ['a subject within the constraints', [{}, partner, {}]],
  ['a subject outside them', [{}, partner, bank], /directoryName "O=Bank" is not permitted/],
  ['critical constraints that are met', [critical, critical, {}]],
  ['critical constraints that are not met', [{}, critical, bank], OUTSIDE],
  ["a subject outside the anchor's constraints", [partner, bank], OUTSIDE],
  ['a subject outside the constraints two levels up', [partner, {}, bank], OUTSIDE],
  ['a CA outside the constraints', [partner, bank, {}], OUTSIDE],
  ['a CA outside only its own constraints', [{}, { ...partner, ...bank }, {}]],
  ['a CA that widens its constraints', [domain, permitting(dns('test')), host], OUTSIDE],
  ['a self-issued CA outside the constraints', [{ ...partner, ...bank }, bank, {}]],
  ['a self-issued signer outside them', [{ ...partner, ...bank }, bank], OUTSIDE],
  ['an empty subject', [partner, { subject: '', ...inside }]],
  ['a permitted subject in another type of string', [partner, { subject: name('O=Partner', 0x13) }]],
  [
    'an excluded one in another',
    [excluding(directory('O=Bank')), { subject: name('O=BANK', 0x1e) }],
    EXCLUDED,
  ],
  ['a name in one of two subtrees', [permitting(dns('test'), dns('example.com')), inside]],
  ['one name of two outside', [domain, named(dns('example.com'), dns('other.test'))], OUTSIDE],
  ['a name that is permitted and excluded', [both, named(dns('a.example.com'))], EXCLUDED],
  ['a name beside the excluded one', [both, inside]],
  ['a name of a form without constraints', [domain, named(email('ann@other.test'), registered)]],
  ["a subject's e-mail address within", [mail, { subject: 'CN=Ann/E=ann@example.com' }]],
  ["a subject's e-mail address outside", [mail, { subject: 'E=ann@other.test', ...inside }], OUTSIDE],
  ['an international e-mail address within', [mail, named(mailbox('jörg@example.com'))]],
  ['an international e-mail address outside', [mail, named(mailbox('jörg@other.test'))], OUTSIDE],
  ['an e-mail address without a host', [excluding(email('test')), named(email('ann'))], /malformed/],
  ['a URI without a host', [excluding(uri('example.com')), named(uri('urn:a'))], /malformed/],
  ['an IP address of five bytes', [excluding(ip(V4)), named(ip('0102030405'))], /malformed/],
  ['a range without a mask', [excluding(ip('c0a80000')), named(ip('01020304'))], /malformed range/],
  ['a CN like a host within', [domain, { subject: 'CN=a.example.com' }]],
  ['a CN like a host outside', [domain, host], /dNSName "other.test" is not permitted/],
  ['such a CN beside a dNSName', [domain, { ...host, ...inside }]],
  ['such a CN beside another name', [domain, { ...host, ...named(email('ann@example.com')) }], OUTSIDE],
  ['such a CN of a CA', [domain, host, {}]],
  ['a CN unlike a host', [domain, { subject: 'CN=Partner Inc./CN=a-.test/CN=word' }]],
  ['a CN with a NUL in it', [domain, { subject: 'CN=other.test\0.example.com' }], /NUL/],
  [
    'a constraint on a registeredID',
    [permitting(registered), named(registered)],
    /registeredID.*not supported/,
  ],
  [
    'a constraint on an otherName',
    [permitting(principal('a')), named(principal('a'))],
    /otherName.*not supported/,
  ],
  ['such constraints and no such name', [permitting(registered, principal('a')), named(other('1.2.3', 'a'))]],
  ['a minimum of zero', [bounded(integer(0, 0x80)), inside]],
  ['a minimum of one', [bounded(integer(1, 0x80)), inside], UNSUPPORTED],
  ['a maximum', [bounded(integer(0, 0x81)), inside], UNSUPPORTED],
  ['a maximum for another form', [bounded(integer(0, 0x81)), {}]],
  ['constraints that cannot be read', [{}, constraints([integer(1)]), {}], /not trusted|cannot be read/],
  [
    'constraints given twice',
    [{}, { extensions: [...domain.extensions, ...partner.extensions] }, bank],
    /not trusted/,
  ],
  [
    'a million comparisons',
    [permitting(...Array(1100).fill(dns('a'))), named(...Array(1100).fill(dns('a')))],
    /too many/,
  ],
];

export const NAME_CHAINS = [
  ...SUBTREES.flatMap(([form, base, text, isWithin]) => {
    const signer = { subject: '', ...named(form(text)) };
    const rule = (verb) => `the ${form.name} name "${text}" where "${base}" is ${verb}`;
    return [
      [rule('permitted'), [permitting(form(base)), signer], isWithin ? undefined : OUTSIDE],
      [rule('excluded'), [excluding(form(base)), signer], isWithin ? EXCLUDED : undefined],
    ];
  }),
  ...RULES,
].map(([rule, levels, reason]) => ({ rule, make: () => chain(...levels), reason }));
