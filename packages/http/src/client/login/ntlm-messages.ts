// The three messages of NTLMv2. The clauses are those of Microsoft's [MS-NLMP].
import { createHmac, randomBytes } from 'node:crypto';
import { md4 } from './md4.js';

/** What each message starts with. */
export const SIGNATURE = Buffer.from('NTLMSSP\0', 'latin1');

/** 2.2.2.5. */
const FLAGS = {
  unicode: 0x1,
  oem: 0x2,
  requestTarget: 0x4,
  ntlm: 0x200,
  alwaysSign: 0x8000,
  extendedSecurity: 0x80000,
  targetInfo: 0x800000,
  version: 0x2000000,
  bits128: 0x20000000,
};

const OFFERED = Object.values(FLAGS).reduce((all, flag) => all | flag) & ~FLAGS.targetInfo;

/** 2.2.2.1: the ids in a list of attributes. */
const ATTRIBUTE = { end: 0, flags: 6, timestamp: 7, targetName: 9, channelBindings: 10 };
const HAS_MIC = 2;

/** 2.2.2.10. Only its last byte, the protocol's revision, means anything to a server. */
const VERSION = Buffer.of(10, 0, 0, 0, 0, 0, 0, 15);

/** The milliseconds from 1601, where Windows begins to count, to 1970. */
const WINDOWS_EPOCH = 11_644_473_600_000n;

/** The first message (2.2.1.1). */
export const NEGOTIATE = Buffer.concat([
  SIGNATURE,
  uint32(1),
  uint32(OFFERED),
  place(0, 40),
  place(0, 40),
  VERSION,
]);

/** The server's message (2.2.1.2). */
export interface NtlmChallenge {
  readonly bytes: Buffer;
  readonly flags: number;
  readonly nonce: Buffer;
  readonly attributes: ReadonlyMap<number, Buffer>;
  /** Whether it shows nothing that came after NTLMv1. */
  readonly isOnlyVersion1: boolean;
}

/** Who logs in, and to what. */
export interface NtlmIdentity {
  readonly domain: string;
  readonly user: string;
  readonly password: string;
  /** The service principal name, such as `HTTP/example.org`. */
  readonly service: string;
  /** The hash of the TLS channel's bindings, if there is one. */
  readonly channel: Buffer | undefined;
}

/** Reads a challenge. It is undefined if the bytes are none. */
export function readChallenge(bytes: Buffer): NtlmChallenge | undefined {
  if (bytes.length < 32 || bytes.readUInt32LE(8) !== 2) return undefined;
  const flags = bytes.readUInt32LE(20);
  const size = bytes.length >= 48 && flags & FLAGS.targetInfo ? bytes.readUInt16LE(40) : 0;
  const start = size > 0 ? bytes.readUInt32LE(44) : 0;
  if (start + size > bytes.length || size > 16 * 1024) return undefined;
  const attributes = readAttributes(bytes.subarray(start, start + size));
  const isOnlyVersion1 = size === 0 && (flags & FLAGS.extendedSecurity) === 0;
  return attributes && { bytes, flags, nonce: bytes.subarray(24, 32), attributes, isOnlyVersion1 };
}

function readAttributes(list: Buffer): Map<number, Buffer> | undefined {
  const attributes = new Map<number, Buffer>();
  for (let at = 0; at + 4 <= list.length && list.readUInt16LE(at) !== ATTRIBUTE.end;) {
    const end = at + 4 + list.readUInt16LE(at + 2);
    if (end > list.length) return undefined;
    attributes.set(list.readUInt16LE(at), list.subarray(at + 4, end));
    at = end;
  }
  return attributes;
}

/** The last message (2.2.1.3), with the responses of 3.3.2. */
export function authenticate(challenge: NtlmChallenge, identity: NtlmIdentity): Buffer {
  const { domain, user, password } = identity;
  const key = hmac(md4(wide(password)), wide(upperCase(user) + domain));
  const serverTime = challenge.attributes.get(ATTRIBUTE.timestamp);
  const clientNonce = randomBytes(8);
  const blob = Buffer.concat([
    Buffer.of(1, 1, 0, 0, 0, 0, 0, 0),
    serverTime?.length === 8 ? serverTime : windowsTime(),
    clientNonce,
    uint32(0),
    attributesFor(challenge, identity),
    uint32(0),
  ]);
  const proof = hmac(key, challenge.nonce, blob);
  // 3.1.5.1.2: a server that gives its time gets a MIC, and no LM response.
  const lm = serverTime
    ? Buffer.alloc(24)
    : Buffer.concat([hmac(key, challenge.nonce, clientNonce), clientNonce]);
  const isUnicode = (challenge.flags & FLAGS.unicode) !== 0;
  const names = [domain, user, ''].map((name) => (isUnicode ? wide(name) : Buffer.from(name, 'latin1')));
  const flags = challenge.flags & (OFFERED | FLAGS.targetInfo) & ~(isUnicode ? FLAGS.oem : 0);
  const message = withFields([lm, Buffer.concat([proof, blob]), ...names, Buffer.alloc(0)], flags);
  if (serverTime) hmac(hmac(key, proof), NEGOTIATE, challenge.bytes, message).copy(message, MIC_AT);
  return message;
}

/** The server's attributes, and ours, which tie the login to this service and this connection (Extended Protection). */
function attributesFor({ attributes }: NtlmChallenge, { service, channel }: NtlmIdentity): Buffer {
  const all = new Map(attributes);
  if (all.has(ATTRIBUTE.timestamp)) {
    const given = all.get(ATTRIBUTE.flags);
    all.set(ATTRIBUTE.flags, uint32((given?.length === 4 ? given.readUInt32LE() : 0) | HAS_MIC));
  }
  all.set(ATTRIBUTE.channelBindings, channel ?? Buffer.alloc(16));
  all.set(ATTRIBUTE.targetName, wide(service));
  const pairs = [...all].flatMap(([id, value]) => [uint32(id | (value.length << 16)), value]);
  return Buffer.concat([...pairs, uint32(ATTRIBUTE.end)]);
}

const MIC_AT = 72;

function withFields(fields: readonly Buffer[], flags: number): Buffer {
  let offset = MIC_AT + 16;
  const places = fields.map(({ length }) => place(length, (offset += length) - length));
  const version = flags & FLAGS.version ? VERSION : Buffer.alloc(8);
  return Buffer.concat([
    SIGNATURE,
    uint32(3),
    ...places,
    uint32(flags),
    version,
    Buffer.alloc(16),
    ...fields,
  ]);
}

/** Says where a field is in its message. */
function place(length: number, offset: number): Buffer {
  return Buffer.concat([uint32(length | (length << 16)), uint32(offset)]);
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

function windowsTime(): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE((BigInt(Date.now()) + WINDOWS_EPOCH) * 10_000n);
  return bytes;
}

/** Windows changes one character into one, so `ß` stays. */
function upperCase(text: string): string {
  return text.replace(/[^]/g, (letter) =>
    letter.toUpperCase().length === 1 ? letter.toUpperCase() : letter,
  );
}

function wide(text: string): Buffer {
  return Buffer.from(text, 'utf16le');
}

function hmac(key: Buffer, ...parts: Buffer[]): Buffer {
  return createHmac('md5', key).update(Buffer.concat(parts)).digest();
}
