// The server's side of NTLM and Digest, written from [MS-NLMP] and RFC 7616. A guard gives the headers of a 401, or
// nothing to let a request in. It counts the passwords that it has refused.
import { createHash, createHmac, randomBytes } from 'node:crypto';

/** [MS-NLMP] 4.2.2.1.2: the MD4 of "Password". */
const NT_HASH = Buffer.from('a4f49c406510bdcab6824ee7c30fd852', 'hex');

const wide = (text) => Buffer.from(text, 'utf16le');
const hmac = (key, ...parts) => createHmac('md5', key).update(Buffer.concat(parts)).digest();
const pair = (id, value) => Buffer.concat([Buffer.from(Uint16Array.of(id, value.length).buffer), value]);

function challengeOf(nonce, { version1, timestamp = true }) {
  const info = version1
    ? Buffer.alloc(0)
    : Buffer.concat([
        pair(2, wide('CORP')),
        ...(timestamp ? [pair(7, randomBytes(8))] : []),
        Buffer.alloc(4),
      ]);
  const head = Buffer.alloc(48);
  head.write('NTLMSSP\0\x02', 'latin1');
  head.writeUInt32LE(version1 ? 0x8201 : 0x02898205, 20);
  nonce.copy(head, 24);
  for (const at of [40, 42]) head.writeUInt16LE(info.length, at);
  head.writeUInt32LE(48, 44);
  return Buffer.concat([head, info]);
}

function attributesOf(list) {
  const attributes = {};
  for (let at = 0; list.readUInt16LE(at) !== 0; at += 4 + list.readUInt16LE(at + 2)) {
    attributes[list.readUInt16LE(at)] = list.subarray(at + 4, at + 4 + list.readUInt16LE(at + 2));
  }
  return attributes;
}

/** The login that a third message proves, if it does. */
function loginOf(message, { negotiate, challenge, nonce }) {
  const field = (at) => message.subarray(message.readUInt32LE(at + 4)).subarray(0, message.readUInt16LE(at));
  const [response, domain, user] = [field(20), field(28).toString('utf16le'), field(36).toString('utf16le')];
  const key = hmac(NT_HASH, wide(user.toUpperCase() + domain));
  const proof = hmac(key, nonce, response.subarray(16));
  if (!proof.equals(response.subarray(0, 16))) return undefined;
  const attributes = attributesOf(response.subarray(44));
  const mic = hmac(hmac(key, proof), negotiate, challenge, Buffer.from(message).fill(0, 72, 88));
  if (attributes[7] && !(attributes[6]?.[0] & 2 && mic.equals(message.subarray(72, 88)))) return undefined;
  return {
    domain,
    user,
    service: attributes[9].toString('utf16le'),
    channel: attributes[10].toString('hex'),
  };
}

/** With `lasts: false`, each request needs a login of its own, as IIS can be set to want. */
export function ntlmGuard({
  scheme = 'NTLM',
  offers = [scheme],
  lasts = true,
  wrap = (bytes) => bytes,
  ...kind
} = {}) {
  const states = new WeakMap();
  const guard = ({ socket, headers }) => {
    const [given, token = ''] = headers.authorization?.split(' ') ?? [];
    const message = Buffer.from(given === scheme ? token : '', 'base64');
    const state = states.get(socket);
    if (state === 'known' && !given) return undefined;
    states.delete(socket);
    if (message[8] === 1) {
      const nonce = randomBytes(8);
      const challenge = challengeOf(nonce, kind);
      states.set(socket, { negotiate: message, challenge, nonce });
      return { 'WWW-Authenticate': `${scheme} ${wrap(challenge).toString('base64')}` };
    }
    const login = message[8] === 3 && state?.nonce && loginOf(message, state);
    if (message[8] === 3 && !login) guard.refused++;
    if (!login) return { 'WWW-Authenticate': offers };
    guard.logins.push(login);
    if (lasts) states.set(socket, 'known');
    return undefined;
  };
  return Object.assign(guard, { refused: 0, logins: [] });
}

/** `expire()` makes its nonces stale, and `forget()` unknown. It refuses a count that it has seen. */
export function digestGuard({
  algorithm = 'MD5',
  qop = 'auth',
  more = '',
  user = 'ada',
  password = 'Password',
} = {}) {
  const name = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }[
    algorithm.replace('-sess', '')
  ];
  const hash = (...parts) => createHash(name).update(parts.join(':')).digest('hex');
  const realm = 'gate, "east"';
  const [fresh, stale, counts] = [new Set(), new Set(), new Set()];
  const challenge = (extra = '') => {
    const nonce = randomBytes(12).toString('base64');
    fresh.add(nonce);
    guard.challenges++;
    const own = `Digest realm=${JSON.stringify(realm)}, nonce="${nonce}", opaque="op", algorithm=${algorithm}`;
    return { 'WWW-Authenticate': ['Basic realm="x"', `${own}${qop && `, qop="${qop}"`}${more}${extra}`] };
  };
  const guard = ({ method, url, headers }, body?) => {
    const text = Buffer.from(headers.authorization ?? '', 'latin1').toString();
    const found = [...text.matchAll(/([\w*]+)=(?:"((?:[^"\\]|\\.)*)"|([^,\s]+))/g)];
    const given = Object.fromEntries(found.map(([, key, quoted, bare]) => [key, quoted ?? bare]));
    if (!text.startsWith('Digest ') || !(fresh.has(given.nonce) || stale.has(given.nonce))) {
      return challenge();
    }
    guard.answers.push(given);
    const secret = hash(user, realm, password);
    const key = algorithm.endsWith('-sess') ? hash(secret, given.nonce, given.cnonce) : secret;
    const ofBody = given.qop === 'auth-int' ? [createHash(name).update(body).digest('hex')] : [];
    const middle = qop ? [given.nc, given.cnonce, given.qop] : [];
    const isRight = given.response === hash(key, given.nonce, ...middle, hash(method, url, ...ofBody));
    const isRepeated = qop !== '' && counts.has(given.nonce + given.nc);
    counts.add(given.nonce + given.nc);
    if (isRight && !isRepeated && given.opaque === 'op' && given.uri === url) {
      return stale.has(given.nonce) ? challenge(', stale=TRUE') : undefined;
    }
    guard.refused++;
    return challenge();
  };
  const expire = () => fresh.forEach((nonce) => stale.add(nonce));
  return Object.assign(guard, {
    refused: 0,
    challenges: 0,
    answers: [],
    expire,
    forget: () => fresh.clear(),
  });
}
