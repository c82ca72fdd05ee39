// Envelopes within the default limits: any content of markup.ts, in any place, for any endpoint that reads it there.
import { createCipheriv, publicEncrypt, X509Certificate } from 'node:crypto';
import { MULTIPART, multipart, part } from '../messages.js';
import { identity } from '../processes.js';
import { ELEMENTS, key, LARGEST, MIB, row, run, SCALE, TEXTS, times } from './markup.js';

const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const NAMESPACES = {
  s: 'http://schemas.xmlsoap.org/soap/envelope/',
  p: 'u'.repeat(4000),
  xs: 'http://www.w3.org/2001/XMLSchema',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  xop: 'http://www.w3.org/2004/08/xop/include',
  wsa: 'http://www.w3.org/2005/08/addressing',
  wsse: `${WSS}-wssecurity-secext-1.0.xsd`,
  ds: 'http://www.w3.org/2000/09/xmldsig#',
  xenc: 'http://www.w3.org/2001/04/xmlenc#',
};
const DECLARATIONS = Object.entries(NAMESPACES).map(([prefix, uri]) => ` xmlns:${prefix}="${uri}"`);

const envelope = (body, header = '') =>
  `<s:Envelope${DECLARATIONS.join('')}><s:Header>${header}</s:Header><s:Body>${body}</s:Body></s:Envelope>`;
const payload = (operation, content = '') => `<${operation} xmlns="urn:s">${content}</${operation}>`;
const inHeader = (header) => envelope(payload('any'), header);
const inSecurity = (content) => inHeader(`<wsse:Security>${content}</wsse:Security>`);
const fault = (content) => envelope(`<s:Fault>${content}</s:Fault>`);
const items = (content) => `<t:any xmlns:t="urn:s"><items>${content}</items></t:any>`;
const cipherData = (text) =>
  `<xenc:CipherData><xenc:CipherValue>${text}</xenc:CipherValue></xenc:CipherData>`;
const ACTION = '<wsa:Action>urn:s:Literal:anyRequest</wsa:Action>';

/** An envelope whose Body has a CipherValue, which `write` makes with the key. Anyone can encrypt for a certificate. */
function encrypted(write) {
  const secret = Buffer.alloc(32, 1);
  const header =
    `<xenc:EncryptedKey><xenc:EncryptionMethod Algorithm="${NAMESPACES.xenc}rsa-oaep-mgf1p"/>` +
    cipherData(publicEncrypt(identity.cert, secret).toString('base64')) +
    '<xenc:ReferenceList><xenc:DataReference URI="#data"/></xenc:ReferenceList></xenc:EncryptedKey>';
  const method = '<xenc:EncryptionMethod Algorithm="http://www.w3.org/2009/xmlenc11#aes256-gcm"/>';
  const data = `<xenc:EncryptedData Id="data">${method}${cipherData(write(secret))}</xenc:EncryptedData>`;
  return envelope(data, `<wsse:Security>${header}</wsse:Security>`);
}

const inCiphertext = (plaintext) =>
  encrypted((secret) => {
    const iv = Buffer.alloc(12);
    const cipher = createCipheriv('aes-256-gcm', secret, iv);
    return Buffer.concat([iv, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]).toString(
      'base64',
    );
  });

/** A signature that names the trusted certificate, as anyone can. */
function signature(content, certificate = new X509Certificate(identity.cert).raw.toString('base64')) {
  return inSecurity(
    '<ds:Signature><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>' +
      `<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>${content}</ds:SignedInfo><ds:SignatureValue/>` +
      `<ds:KeyInfo><ds:X509Data><ds:X509Certificate>${certificate}</ds:X509Certificate></ds:X509Data></ds:KeyInfo></ds:Signature>`,
  );
}

const LITERAL = [
  'plain',
  'tree',
  'trees',
  'headers',
  'text',
  'wire',
  'addressed',
  'mtom',
  'logged',
  'open',
  'everything',
];
const ALL = [...LITERAL, 'raw', 'encoded'];
const SECURED = ['open', 'secured', 'everything'];
const CONTENT = { ...TEXTS, ...ELEMENTS };
const only = (...names) => Object.fromEntries(names.map((name) => [name, CONTENT[name]]));

const value = (operation, contents) => ({
  operation,
  contents,
  wrap: (text) => envelope(payload(operation, `<v>${text}</v>`)),
});
const values = (operation, contents) => ({
  operation,
  contents,
  wrap: (text) => envelope(payload(operation, text)),
});

/** Where content can stand. Unless it says otherwise, a place takes any content, for any endpoint of the literal contract. */
const PLACES = {
  'the Header': { wrap: inHeader, endpoints: ALL },
  'one header': { wrap: (text) => inHeader(`<h>${text}</h>`), endpoints: ALL },
  'the Body, before its payload': { wrap: (text) => envelope(text + payload('any')), endpoints: ALL },
  'a wildcard': { ...values('any', ELEMENTS), endpoints: [...LITERAL, 'raw'] },
  'an element of a wildcard': { ...value('any', CONTENT), endpoints: [...LITERAL, 'raw'] },
  'a string': value('texts', TEXTS),
  'a token': value('tokens', TEXTS),
  'a decimal': value('numbers', only('digits', 'white space')),
  'a list': value('lists', only('numbers', 'digits')),
  'binary content': value('files', only('base64', 'white space', 'many CDATA sections')),
  'typed rows': values('rows', only('rows', 'empty elements')),
  strings: values('texts', only('empty elements', 'short values', 'indented elements', 'distinct names')),
  'qualified names': values('names', { 'names with a long namespace': run('<v>p:a</v>') }),
  'binary values': values('files', only('empty elements', 'includes')),
  'objects with empty arrays': values('arrays', only('empty elements')),
  'objects with defaults': values('defaults', only('empty elements')),
  'objects with any attributes': values('attributes', ELEMENTS),
  'values of any type': values('untyped', ELEMENTS),
  'parts that are included': {
    operation: 'files',
    contents: only('includes'),
    endpoints: ['mtom', 'everything'],
    headers: MULTIPART,
    wrap: (text) => multipart(envelope(payload('files', text)), [part(1000, 'a')]),
  },
  'an encoded array': { wrap: (text) => envelope(items(text)), endpoints: ['encoded'] },
  'a value that is referred to': {
    wrap: (text) => envelope(`<m id="m">${text}</m>${items('<i href="#m"/>'.repeat(3))}`),
    endpoints: ['encoded'],
  },
  'multi-references': {
    contents: {
      'distinct values': run((index) => `<i href="#${key(index)}"/><m id="${key(index)}">${index}</m>`),
    },
    wrap: (text) => envelope(items(text.replace(/<m .*?<\/m>/g, '')) + text.replace(/<i [^>]*>/g, '')),
    endpoints: ['encoded'],
  },
  "a fault's code": { wrap: (text) => fault(`<faultcode>${text}</faultcode>`) },
  "a fault's codes": { wrap: (text) => fault(`<Code>${text}</Code>`), contents: ELEMENTS },
  "a fault's reason": { wrap: (text) => fault(`<faultstring>${text}</faultstring>`) },
  "a fault's detail": { wrap: (text) => fault(`<detail>${text}</detail>`), endpoints: ALL },
  'a declared fault': {
    wrap: (text) => fault(`<detail>${payload('rows', text)}</detail>`),
    contents: only('rows'),
  },
  'a message id': {
    wrap: (text) =>
      inHeader(`${ACTION}<wsa:MessageID>${text}</wsa:MessageID><wsa:RelatesTo>a</wsa:RelatesTo>`),
    endpoints: ['addressed'],
  },
  'a relation': {
    wrap: (text) => inHeader(`<wsa:RelatesTo>${text}</wsa:RelatesTo>`),
    endpoints: ['addressed'],
  },
  'a reference parameter': {
    wrap: (text) =>
      inHeader(
        `${ACTION}<wsa:ReplyTo><wsa:Address>${NAMESPACES.wsa}/anonymous</wsa:Address>` +
          `<wsa:ReferenceParameters><a>${text}</a></wsa:ReferenceParameters></wsa:ReplyTo>`,
      ),
    endpoints: ['addressed'],
  },
  'the Security header': { wrap: inSecurity, endpoints: SECURED },
  'a header beside Security': {
    wrap: (text) => inHeader(`<h>${text}</h><wsse:Security/>`),
    endpoints: SECURED,
  },
  SignedInfo: { wrap: signature, endpoints: SECURED },
  'a certificate': { wrap: (text) => signature('', text), endpoints: SECURED },
  'a user name': {
    wrap: (text) =>
      inSecurity(`<wsse:UsernameToken><wsse:Username>${text}</wsse:Username></wsse:UsernameToken>`),
    endpoints: SECURED,
  },
  'a CipherValue': { wrap: (text) => encrypted(() => text), endpoints: SECURED },
  'an encrypted Body': { wrap: inCiphertext, endpoints: SECURED, largest: 0.75 * LARGEST },
  'an encrypted wildcard': {
    wrap: (text) => inCiphertext(payload('any', `<v>${text}</v>`)),
    endpoints: ['open', 'everything'],
    largest: 0.75 * LARGEST,
  },
  'UTF-16': {
    ...value('any', CONTENT),
    encode: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    largest: 0.5 * LARGEST,
  },
  'windows-1252': {
    ...value('any', CONTENT),
    headers: { 'Content-Type': 'text/xml; charset=windows-1252' },
    encode: (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  },
  Shift_JIS: {
    ...value('texts', { katakana: run('±') }),
    headers: { 'Content-Type': 'text/xml; charset=shift_jis' },
    encode: (text) => Buffer.from(text, 'latin1'),
  },
};

/** A shape. A `share` of 1 is about as much content as one tree has room for. */
export function soapShape(content, place, endpoint, share, more = {}) {
  const {
    wrap,
    contents = CONTENT,
    operation = 'any',
    headers,
    encode = Buffer.from,
    largest = LARGEST,
  } = PLACES[place];
  const size = Math.min(share * contents[content].filling, largest);
  const title = `${(size / MIB).toFixed(1)} MiB of ${content} in ${place}, at /${endpoint}`;
  return { title, endpoint, operation, headers, body: () => encode(wrap(contents[content](size))), ...more };
}

/** Any shape. Its sizes are those at which an echo, one tree or nothing at all still fits. */
export function randomSoapShape({ pick }) {
  const place = pick(Object.keys(PLACES));
  const { contents = CONTENT, endpoints = LITERAL } = PLACES[place];
  return soapShape(pick(Object.keys(contents)), place, pick(endpoints), pick([0.3, 0.45, 0.9, 0.9, 3]));
}

const rows = (count) => envelope(payload('rows', times(count * SCALE, row)));
const ordinary = (title, endpoint, operation, body, more = {}) => ({
  title: `${title} at /${endpoint}`,
  endpoint,
  operation,
  body: () => Buffer.from(body()),
  mustPass: true,
  ...more,
});
const text = (size) => envelope(payload('texts', `<v>${TEXTS.words(size * MIB * SCALE)}</v>`));
const file = (size) => envelope(payload('files', `<v>${TEXTS.base64(size * MIB * SCALE)}</v>`));
const QUIET = { headers: { 'X-Quiet': 'true' } };

/** Messages that must be served. The client takes the server's echo, which is how it gets a signed one. */
export const ORDINARY_SOAP = [
  ordinary('400,000 rows', 'tree', 'rows', () => rows(400_000), QUIET),
  ordinary('100,000 rows', 'everything', 'rows', () => rows(100_000), { client: 'secured' }),
  ordinary('a file of 30 MiB', 'mtom', 'files', () => file(40)),
  ordinary('550,000 rows', 'plain', 'rows', () => rows(550_000)),
  ordinary('550,000 rows', 'headers', 'rows', () => rows(550_000)),
  ordinary('200,000 rows', 'trees', 'rows', () => rows(200_000)),
  ordinary('300,000 rows', 'raw', 'rows', () => rows(300_000)),
  ordinary('300,000 rows', 'text', 'rows', () => rows(300_000)),
  ordinary('400,000 rows', 'wire', 'rows', () => rows(400_000)),
  ordinary('400,000 rows', 'logged', 'rows', () => rows(400_000)),
  ordinary('a text of 60 MiB', 'plain', 'texts', () => text(60)),
  ordinary('a text of 40 MiB', 'trees', 'texts', () => text(40)),
  ordinary('a text of 40 MiB', 'text', 'texts', () => text(40)),
  ordinary('a text of 40 MiB', 'open', 'texts', () => text(40), { client: 'secured' }),
  ordinary('a file of 45 MiB', 'plain', 'files', () => file(60)),
  ordinary('300,000 items', 'encoded', 'any', () =>
    envelope(items('<i xsi:type="xs:int">1</i>'.repeat(300_000 * SCALE))),
  ),
];
