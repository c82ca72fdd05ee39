// Makes certificates for the tests, byte by byte, so that they can also have what no careful CA would write.
import { constants, generateKeyPairSync, sign } from 'node:crypto';

export const hex = (digits) => Buffer.from(digits, 'hex');
export const sequence = (...members) => der(0x30, ...members);
export const integer = (value, tag = 2) => der(tag, Buffer.of(value));

/** A value in DER, whose content is these bytes or texts. */
export function der(tag, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = content;
  const longForm = length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...(length < 128 ? [length] : longForm)), content]);
}

/** An OID in DER. */
export function oid(dotted, tag = 6) {
  const [first, second, ...others] = dotted.split('.').map(Number);
  const digits = (arc, more = 0) => [...(arc > 127 ? digits(arc >> 7, 128) : []), (arc & 127) | more];
  return der(tag, Buffer.from([first * 40 + second, ...others].flatMap((arc) => digits(arc))));
}

const ATTRIBUTES = { O: '2.5.4.10', OU: '2.5.4.11', CN: '2.5.4.3', E: '1.2.840.113549.1.9.1' };

/** A name such as `O=Partner/CN=a+OU=b`, the widest part first. Its strings are UTF8Strings, or have this tag. */
export function name(text, tag = 0x0c) {
  const attribute = (pair) => {
    const [keyword, value] = pair.split('=');
    const bytes = tag === 0x1e ? Buffer.from(value, 'utf16le').swap16() : value;
    return sequence(oid(ATTRIBUTES[keyword]), der(keyword === 'E' ? 0x16 : tag, bytes));
  };
  const parts = text === '' ? [] : text.split('/');
  return sequence(...parts.map((part) => der(0x31, ...(part === '' ? [] : part.split('+').map(attribute)))));
}

/** An extension. */
export const extension = (id, value, isCritical = false) =>
  sequence(oid(id), isCritical ? hex('0101ff') : '', der(4, value));

const KEY_KINDS = {
  ec: ['ec', { namedCurve: 'P-256' }],
  rsa: ['rsa', { modulusLength: 2048 }],
  'short-rsa': ['rsa', { modulusLength: 1024 }],
  dsa: ['dsa', { modulusLength: 2048, divisorLength: 224 }],
  'narrow-dsa': ['dsa', { modulusLength: 2048, divisorLength: 160 }],
  ed25519: ['ed25519'],
  ed448: ['ed448'],
};
const keys = new Map();

/** The key pair for a label such as `rsa` or `ec 2`, whose first word is its kind. */
function keyPair(label) {
  if (!keys.has(label)) keys.set(label, generateKeyPairSync(...KEY_KINDS[label.split(' ')[0]]));
  return keys.get(label);
}

/** A way to sign a certificate. */
export const scheme = (id, hash) => ({ identifier: sequence(oid(id)), hash });

const HASHES = { sha1: '1.3.14.3.2.26', sha256: '2.16.840.1.101.3.4.2.1', sha512: '2.16.840.1.101.3.4.2.3' };

/** RSA-PSS with a hash, or without one with all its defaults. */
export function pss(hash?) {
  const algorithm = hash && sequence(oid(HASHES[hash]));
  const mask = hash && sequence(oid('1.2.840.113549.1.1.8'), algorithm);
  const parameters = hash ? sequence(der(0xa0, algorithm), der(0xa1, mask)) : sequence();
  return {
    identifier: sequence(oid('1.2.840.113549.1.1.10'), parameters),
    hash: hash ?? 'sha1',
    options: { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 20 },
  };
}

let serialNumber = 0x1000;

/** Makes a certificate. Without an issuer, which is an earlier result, it signs itself. */
export function certify(
  { subject, key, extensions = [], signedWith = scheme('1.2.840.10045.4.3.2', 'sha256'), until = '491231' },
  issuer?,
) {
  const own = { name: typeof subject === 'string' ? name(subject) : subject, ...keyPair(key) };
  const signer = issuer ?? own;
  const { identifier, hash, options } = signedWith;
  const content = sequence(
    der(0xa0, integer(2)),
    der(2, hex((serialNumber++).toString(16))),
    identifier,
    signer.name,
    sequence(der(0x17, '200101000000Z'), der(0x17, `${until}000000Z`)),
    own.name,
    own.publicKey.export({ type: 'spki', format: 'der' }),
    extensions.length > 0 ? der(0xa3, sequence(...extensions)) : '',
  );
  const signature = sign(hash, content, { key: signer.privateKey, ...options });
  return { ...own, der: sequence(content, identifier, der(3, hex('00'), signature)) };
}

/** Makes the certificate of a CA. Its key identifiers tell OpenSSL a self-issued certificate from a self-signed one. */
export function certifyAuthority({ pathLength, extensions = [], ...options }, issuer?) {
  const limit = pathLength === undefined ? '' : integer(pathLength);
  const standard = [
    extension('2.5.29.19', sequence(hex('0101ff'), limit), true),
    extension('2.5.29.14', der(4, options.key)),
    extension('2.5.29.35', sequence(der(0x80, issuer?.key ?? options.key))),
  ];
  return { ...certify({ ...options, extensions: [...standard, ...extensions] }, issuer), key: options.key };
}

/** Makes a straight chain from the options for a root, any intermediates, and a signer. */
export function chain(...levels) {
  const authorities = [];
  for (const [depth, level] of levels.slice(0, -1).entries()) {
    const options = { subject: `O=Partner/OU=CA ${depth}`, key: `ec ${depth}`, ...level };
    authorities.push(certifyAuthority(options, authorities.at(-1)));
  }
  const options = { subject: 'O=Partner/CN=Signer', key: 'ec signer', ...levels.at(-1) };
  const issuerKey = extension('2.5.29.35', sequence(der(0x80, authorities.at(-1).key)));
  options.extensions = [issuerKey, ...(options.extensions ?? [])];
  const [root, ...untrusted] = authorities;
  return { authorities: [root], untrusted, signer: certify(options, authorities.at(-1)) };
}
