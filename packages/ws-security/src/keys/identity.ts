import { createPrivateKey, KeyObject } from 'node:crypto';
import { PhasewireError } from '@phasewire/core';
import { checkOptions, messageOf } from '@phasewire/core/internal';
import { chainOf, readPkcs12 } from '@phasewire/http/internal';
import { unwrapKey } from '../crypto/key-transport.js';
import { signWith } from '../crypto/signature-value.js';
import { Certificate } from './certificate.js';
import { type ExternalIdentityOptions, externalIdentity } from './external-identity.js';
import { type CertificateSource, type Identity, loadCertificates, reading } from './load-keys.js';

/** Our own key: it signs what we send, and decrypts what we receive. */
export interface IdentityOptions {
  /** PEM, or a KeyObject. */
  readonly key: string | Uint8Array | KeyObject;
  readonly passphrase?: string | undefined;
  readonly cert: CertificateSource;
}

/** Our own key and its certificate, in a PKCS#12 file. */
export interface Pkcs12IdentityOptions {
  /** The content of a `.p12` or `.pfx` file. */
  readonly pfx: Uint8Array;
  readonly passphrase?: string | undefined;
}

/** Reads our own key in any of its forms. */
export function loadIdentity(
  options: IdentityOptions | Pkcs12IdentityOptions | ExternalIdentityOptions,
): Identity {
  checkOptions('identity', options, ['key', 'passphrase', 'cert', 'pfx', 'sign', 'decrypt']);
  if ('pfx' in options) return fromPkcs12(options);
  return 'sign' in options || 'decrypt' in options
    ? externalIdentity(options)
    : fromPem(options as IdentityOptions);
}

function fromPem({ key: source, passphrase, cert }: IdentityOptions): Identity {
  const key =
    source instanceof KeyObject
      ? source
      : reading('identity.key', source, () =>
          createPrivateKey({ key: Buffer.from(source), passphrase: passphrase ?? '' }),
        );
  if (key.type !== 'private') throw new PhasewireError('INVALID_KEY', 'identity.key is not a private key');
  const given = loadCertificates('identity.cert', [cert]).map(({ x509 }) => x509);
  const own = given.find((certificate) => certificate.checkPrivateKey(key));
  if (!own) throw new PhasewireError('INVALID_KEY', 'identity.cert is not the certificate of identity.key');
  return identityOf({ key, chain: chainOf(own, given) });
}

function fromPkcs12(options: Pkcs12IdentityOptions): Identity {
  checkOptions('An identity with pfx', options, ['pfx', 'passphrase']);
  try {
    const [first, ...others] = readPkcs12(Buffer.from(options.pfx), options.passphrase);
    // Some authorities put a key for signing and one for encryption into the same file.
    return identityOf([first, ...others].find(({ chain }) => new Certificate(chain[0]).maySign) ?? first);
  } catch (cause) {
    throw new PhasewireError('INVALID_KEY', `identity.pfx cannot be read. ${messageOf(cause)}`, { cause });
  }
}

function identityOf({ key, chain }: ReturnType<typeof readPkcs12>[0]): Identity {
  return {
    certificate: new Certificate(chain[0]),
    chain: chain.map((x509) => new Certificate(x509)),
    sign: (data, algorithm) => signWith(key, data, algorithm),
    unwrap: (wrapped, oaep) => unwrapKey(wrapped, key, oaep),
  };
}
