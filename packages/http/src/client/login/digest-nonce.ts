// The arithmetic of HTTP Digest. The clauses are those of RFC 7616.
import { createHash, randomBytes } from 'node:crypto';
import { extendedParameter } from '@phasewire/core/internal';
import type { Challenge } from '../challenge.js';
import type { Password } from '../network.js';
import type { Content } from './errand.js';

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

/** A challenge that we can answer, and the count of the answers. Headers are Latin-1, so each character here is a byte. */
export class DigestNonce {
  #count = 0;
  /** It stays the same, since servers differ on whether a `-sess` key is made of the first or of the latest. */
  readonly #clientNonce = randomBytes(16).toString('hex');

  private constructor(
    private readonly given: ReadonlyMap<string, string>,
    private readonly hashName: string,
    readonly protection: 'auth' | 'auth-int' | undefined,
  ) {}

  /** Undefined for a challenge with an algorithm or a protection that we lack. */
  static of({ parameters }: Challenge): DigestNonce | undefined {
    const hashName = HASHES.get((parameters.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, ''));
    const offered =
      parameters
        .get('qop')
        ?.toLowerCase()
        .match(/[^\s,]+/g) ?? [];
    const protection = (['auth', 'auth-int'] as const).find((name) => offered.some((one) => one === name));
    const isUsable =
      hashName && parameters.has('nonce') && (protection !== undefined || offered.length === 0);
    return isUsable ? new DigestNonce(parameters, hashName, protection) : undefined;
  }

  get value(): string {
    return this.given.get('nonce') ?? '';
  }

  /** Whether the server has said that only the nonce before this one was wrong. */
  get replacesStale(): boolean {
    return this.given.get('stale')?.toLowerCase() === 'true';
  }

  isSameAs(other: DigestNonce): boolean {
    return ['nonce', 'realm', 'algorithm', 'opaque'].every(
      (name) => this.given.get(name) === other.given.get(name),
    );
  }

  /** The same challenge with the nonce that a reply has named for the next request (3.5). */
  withValue(nonce: string): DigestNonce {
    return new DigestNonce(new Map(this.given).set('nonce', nonce), this.hashName, this.protection);
  }

  /** The Authorization of one request (3.4). With `auth-int`, its body must be bytes. */
  authorization(credentials: Password, { pathname, search }: URL, { method, body }: Content): string {
    const { given, protection, value: nonce } = this;
    const [uri, realm, algorithm] = [pathname + search, given.get('realm') ?? '', given.get('algorithm')];
    const isSession = /-sess$/i.test(algorithm ?? '');
    const count = (++this.#count).toString(16).padStart(8, '0');
    const secret = this.#hash(
      this.#bytesOf(credentials.username),
      realm,
      this.#bytesOf(credentials.password),
    );
    const key = isSession ? this.#hash(secret, nonce, this.#clientNonce) : secret;
    const isWhole = protection === 'auth-int' && body instanceof Uint8Array;
    const request = this.#hash(
      method,
      uri,
      ...(isWhole ? [createHash(this.hashName).update(body).digest('hex')] : []),
    );
    const response = this.#hash(
      key,
      nonce,
      ...(protection ? [count, this.#clientNonce, protection] : []),
      request,
    );
    const opaque = given.get('opaque');
    return `Digest ${[
      ...this.#naming(credentials.username, realm),
      ...Object.entries({ realm, nonce, uri, response }).map(([name, text]) => quoted(name, text)),
      ...(algorithm ? [`algorithm=${algorithm}`] : []),
      ...(protection ? [`qop=${protection}`, `nc=${count}`] : []),
      ...(protection !== undefined || isSession ? [quoted('cnonce', this.#clientNonce)] : []),
      ...(opaque === undefined ? [] : [quoted('opaque', opaque)]),
    ].join(', ')}`;
  }

  /**
   * Only a server that names its charset knows `username*`. Others take the bytes of UTF-8 as they are, and so does IIS,
   * whose nonces say `+Upgraded+`: its `charset` is older than RFC 7616, and is given back.
   */
  #naming(username: string, realm: string): string[] {
    const bytes = this.#bytesOf(username);
    if (this.given.get('userhash')?.toLowerCase() === 'true') {
      return [quoted('username', this.#hash(bytes, realm)), 'userhash=true'];
    }
    const isExtended = this.given.has('charset') && /[^ -~]/.test(username);
    if (!isExtended) return [quoted('username', bytes)];
    return this.value.startsWith('+Upgraded+')
      ? [quoted('username', bytes), 'charset=utf-8']
      : [extendedParameter('username', username.normalize()).replace(/^; */, '')];
  }

  /** 4: with a charset, names and passwords are in Normalization Form C. */
  #bytesOf(text: string): string {
    return Buffer.from(this.given.has('charset') ? text.normalize() : text).toString('latin1');
  }

  #hash(...parts: string[]): string {
    return createHash(this.hashName).update(parts.join(':'), 'latin1').digest('hex');
  }
}

function quoted(name: string, text: string): string {
  return `${name}="${text.replace(/["\\]/g, '\\$&')}"`;
}
