import { randomBytes } from 'node:crypto';
import { HeaderMap } from '@phasewire/core';
import { quote, resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { algorithmOf, checkStrength, CIPHERS, DIGESTS, MASKS } from '../algorithms.js';
import { PROTECTED_HEADERS, readHead } from '../attachments/mime-headers.js';
import { decrypt, keySize } from '../crypto/content-cipher.js';
import { unwrapKey } from '../crypto/key-transport.js';
import { readKeyReference } from '../keys/key-reference.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { bytesOf } from '../base64.js';
import { giveWay } from '../slices.js';
import { all, is, NS, one, optional, refusal, URI } from '../vocabulary.js';
import { type Decrypt, decryptXml } from './decrypt-xml.js';

/** Each costs a private-key operation, and anyone can send them. */
const MOST_KEYS = 8;
const KEY_TRANSPORTS = { mgf1p: `${NS.xenc}rsa-oaep-mgf1p`, oaep: `${NS.xenc11}rsa-oaep` };

/** Decrypts what an `xenc:ReferenceList` lists: with the key that holds the list, or else with the key that each names. */
export async function decryptList(
  list: XmlElement | undefined,
  encryptedKey: XmlElement | undefined,
  secured: SecuredMessage,
): Promise<void> {
  for (const reference of all(list, 'xenc:DataReference')) {
    await giveWay(secured.exchange);
    const target = secured.ids.get(reference.attribute('URI'));
    await decryptData(
      is(target, 'wsse11:EncryptedHeader') ? one(target, 'xenc:EncryptedData') : target,
      encryptedKey,
      secured,
    );
  }
}

/** Puts what an `xenc:EncryptedData` stands for in its place. */
export async function decryptData(
  data: XmlElement,
  encryptedKey: XmlElement | undefined,
  secured: SecuredMessage,
): Promise<void> {
  if (!is(data, 'xenc:EncryptedData')) throw refusal(`A DataReference names ${quote(data.name, 200)}`);
  // Taking it out of the tree goes over its siblings.
  secured.spend((is(data.parent, 'wsse11:EncryptedHeader') ? data.parent : data)?.parent?.nodes.length ?? 0);
  const cipher = checkStrength(
    algorithmOf(one(data, 'xenc:EncryptionMethod'), CIPHERS),
    secured.checks.allowLegacy,
  );
  const keyElement = encryptedKey ?? keyNamedBy(data, secured);
  const unwrapped = sessionKey(keyElement, secured);
  // A failed unwrap goes on with a random key, so that all decryption failures look the same.
  const key = unwrapped?.length === keySize(cipher) ? unwrapped : randomBytes(keySize(cipher));
  const decryptIt: Decrypt = (ciphertext) => decrypt(cipher, key, ciphertext);
  const isPart = [URI.encryptContent, URI.encryptComplete].some((type) => type === data.attribute('Type'));
  // CBC has no tag that fails on the wrong key, or on what never was ciphertext.
  const mayGarble = cipher.endsWith('cbc') && !(secured.isSigned(data) && secured.isSigned(keyElement));
  await (isPart
    ? decryptPart(data, { decryptIt, mayGarble }, secured)
    : decryptXml(data, decryptIt, secured));
}

function keyNamedBy(data: XmlElement, { ids }: SecuredMessage): XmlElement {
  const keyInfo = one(data, 'ds:KeyInfo');
  const reference =
    optional(optional(keyInfo, 'wsse:SecurityTokenReference'), 'wsse:Reference') ??
    optional(keyInfo, 'ds:RetrievalMethod');
  const key = reference ? ids.get(reference.attribute('URI')) : keyInfo.child();
  if (!key || !is(key, 'xenc:EncryptedKey')) {
    throw refusal('Only data whose key is an EncryptedKey in the message is supported');
  }
  return key;
}

function sessionKey(
  encryptedKey: XmlElement,
  { keys, checks: { identity }, ids }: SecuredMessage,
): Buffer | undefined {
  if (keys.has(encryptedKey)) return keys.get(encryptedKey);
  if (keys.size >= MOST_KEYS) throw refusal(`The message has more than ${MOST_KEYS} encrypted keys`);
  if (!identity) throw refusal('The message is encrypted, and no key was given to decrypt it (`identity`)');
  const method = one(encryptedKey, 'xenc:EncryptionMethod');
  const isMaskFixed = algorithmOf(method, KEY_TRANSPORTS) === 'mgf1p';
  const keyInfo = optional(encryptedKey, 'ds:KeyInfo');
  if (
    keyInfo &&
    !readKeyReference(keyInfo, ids, [identity.certificate]).certificates[0].der.equals(
      identity.certificate.der,
    )
  ) {
    throw refusal('The message is encrypted for another certificate than that of `identity`');
  }
  const [digest, mask, label] = [
    optional(method, 'ds:DigestMethod'),
    optional(method, 'xenc11:MGF'),
    optional(method, 'xenc:OAEPparams'),
  ];
  const key = unwrapKey(
    bytesOf(one(one(encryptedKey, 'xenc:CipherData'), 'xenc:CipherValue')),
    identity.key,
    {
      digest: digest ? algorithmOf(digest, DIGESTS) : 'sha1',
      mask: mask && !isMaskFixed ? algorithmOf(mask, MASKS) : 'sha1',
      label: label ? bytesOf(label) : Buffer.alloc(0),
    },
  );
  keys.set(encryptedKey, key);
  return key;
}

async function decryptPart(
  data: XmlElement,
  { decryptIt, mayGarble }: { decryptIt: Decrypt; mayGarble: boolean },
  secured: SecuredMessage,
): Promise<void> {
  const reference = one(one(data, 'xenc:CipherData'), 'xenc:CipherReference');
  for (const transform of optional(reference, 'xenc:Transforms')?.children() ?? []) {
    algorithmOf(transform, { ciphertext: URI.ciphertext });
  }
  const part = (await secured.parts()).get(reference.attribute('URI'));
  if (secured.encrypted.has(part)) {
    throw refusal(`The part ${quote(part.id, 200)} is encrypted more than once`);
  }
  const isComplete = data.attribute('Type') === URI.encryptComplete;
  // Otherwise changing the unsigned Type would move signed bytes between the headers and the content.
  if (
    secured.signed.has(part) &&
    !secured.signed.has(data) &&
    isComplete !== secured.signedComplete.has(part)
  ) {
    throw refusal(`The part ${quote(part.id, 200)} mixes the Content and Complete forms`);
  }
  if (secured.signed.has(part) && mayGarble && !secured.expectsEncryptedParts) {
    throw refusal(
      `The signed part ${quote(part.id, 200)} would be changed by a CBC decryption that is not signed. ` +
        'If the partner encrypts attachments and then signs them, list them in require.encrypted',
    );
  }
  const head: Buffer[] = [];
  const ciphertext = part.content;
  const plaintext = decryptIt(ciphertext);
  part.content = await secured.store(
    isComplete ? afterHead(plaintext, head, secured.limits.partHeaderSize) : plaintext,
  );
  await ciphertext.dispose();

  const headers = new HeaderMap(part.headers);
  for (const name of isComplete ? PROTECTED_HEADERS : []) if (name !== 'Content-ID') headers.delete(name);
  part.headers = headers.assign(
    isComplete ? readHead(Buffer.concat(head)) : { 'Content-Type': data.attribute('MimeType') },
  );
  secured.encrypted.add(part);
  await resultOf(secured.ids.remove(data.remove()), secured.exchange);
}

/** Moves what comes before the first blank line into `head`. It judges nothing until the end, when the tag has been checked. */
async function* afterHead(
  plaintext: AsyncIterable<Buffer>,
  head: Buffer[],
  limit: number,
): AsyncIterable<Buffer> {
  let beginning = Buffer.from('\r\n');
  for await (const chunk of plaintext) {
    if (head.length > 0) {
      yield chunk;
    } else if (beginning.length <= limit) {
      beginning = Buffer.concat([beginning, chunk]);
      const end = beginning.subarray(0, limit).indexOf('\r\n\r\n');
      if (end < 0) continue;
      head.push(beginning.subarray(0, end));
      yield beginning.subarray(end + 4);
    }
  }
  if (head.length === 0) throw refusal('An encrypted part has no blank line within limits.partHeaderSize');
}
