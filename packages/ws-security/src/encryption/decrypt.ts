import { randomBytes } from 'node:crypto';
import { HeaderMap } from '@phasewire/core';
import { quote, resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { algorithmOf, checkStrength, CIPHERS } from '../algorithms.js';
import { PROTECTED_HEADERS, readHead } from '../attachments/mime-headers.js';
import type { Part } from '../attachments/part.js';
import { decrypt, keySize } from '../crypto/content-cipher.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { giveWay } from '../slices.js';
import { all, is, one, optional, refusal, URI } from '../vocabulary.js';
import { type Decrypt, decryptXml } from './decrypt-xml.js';
import { type Secret, secretNamedBy, secretOf } from './secrets.js';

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
  secured.algorithms.add(cipher);
  const secret = await (encryptedKey
    ? secretOf(encryptedKey, secured)
    : secretNamedBy(one(data, 'ds:KeyInfo'), secured));
  if (!secret) throw refusal('Only data whose key is an EncryptedKey, or is derived from one, is supported');
  // A key of the wrong size fails as any other wrong key does.
  const key = secret.bytes.length === keySize(cipher) ? secret.bytes : randomBytes(keySize(cipher));
  const decryptIt: Decrypt = (ciphertext) => decrypt(cipher, key, ciphertext);
  const isPart = [URI.encryptContent, URI.encryptComplete].some((type) => type === data.attribute('Type'));
  // CBC has no tag that fails on the wrong key, or on what never was ciphertext.
  const mayGarble = cipher.endsWith('cbc') && !(secured.isSigned(data) && isFixed(secret, secured));
  await (isPart
    ? decryptPart(data, { decryptIt, mayGarble }, secured)
    : decryptXml(data, decryptIt, secured));
}

/** Whether a signature leaves no choice of key. */
function isFixed({ encryptedKey, derivation, isRequests }: Secret, secured: SecuredMessage): boolean {
  return (isRequests || secured.isSigned(encryptedKey)) && (!derivation || secured.isSigned(derivation));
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
  if (secured.signed.has(part) && mayGarble) {
    if (!secured.expectsEncryptedParts) throw garbling(part);
    secured.garbledUnlessEncrypted = part;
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

/** Why a signed part that nothing requires to be encrypted is not decrypted by CBC. */
export function garbling({ id }: Part): Error {
  return refusal(
    `The signed part ${quote(id, 200)} would be changed by a CBC decryption that is not signed. ` +
      'If the partner encrypts attachments and then signs them, list them in require.encrypted',
  );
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
