import { charsetByMark, encodeInSlices, joinChunks, resultOf, type Work } from '@phasewire/core/internal';
import { checkHeaderCount } from '@phasewire/soap/internal';
import type { XmlElement } from '@phasewire/xml';
import {
  decodeXmlInSlices,
  isBlank,
  readTree,
  replaceByContent,
  weighContent,
} from '@phasewire/xml/internal';
import { chunksOf } from '../base64.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { giveWay } from '../slices.js';
import { is, one, refusal } from '../vocabulary.js';

/** Decrypts with the key and the cipher of one `xenc:EncryptedData`. */
export type Decrypt = (ciphertext: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) => AsyncIterable<Buffer>;

/** The memory that a decrypted element takes in the lists of what is encrypted and signed. */
const A_NOTED_ELEMENT = 96;

/** Puts the XML that an `xenc:EncryptedData` holds in its place. */
export async function decryptXml(
  data: XmlElement,
  decryptIt: Decrypt,
  secured: SecuredMessage,
): Promise<void> {
  const { exchange, meter } = secured;
  const replaced = data.parent && is(data.parent, 'wsse11:EncryptedHeader') ? data.parent : data;
  const { parent } = replaced;
  if (!parent?.parent) throw refusal('EncryptedData stands where nothing can be encrypted');
  if (parent === secured.body && secured.isSigned(data)) secured.wasBodyEncryptedFirst = true;
  const value = one(one(data, 'xenc:CipherData'), 'xenc:CipherValue');
  const plaintext: Buffer[] = [];
  for await (const chunk of decryptIt(chunksOf(value))) plaintext.push(chunk);
  // The ciphertext makes room for its plaintext.
  meter.give(await resultOf(weighContent(value), exchange));
  value.replaceChildren();
  const content = await resultOf(parse(plaintext, parent, secured), exchange);
  const elements = content.children();
  const wasAlone = parent.nodes.every(
    (node) => node === replaced || (typeof node === 'string' && isBlank(node)),
  );
  await giveWay(exchange);
  replaceByContent(replaced, content);
  if (parent === secured.header) checkHeaderCount(parent, secured.limits);
  await resultOf(secured.ids.remove(replaced), exchange);
  secured.plaintexts.push({ parent, elements });
  if (wasAlone && parent !== secured.header) secured.encrypted.add(parent);
  for (const element of elements) {
    await giveWay(exchange);
    meter.take(A_NOTED_ELEMENT);
    if (parent !== secured.body) secured.encrypted.add(element);
    if (secured.signed.has(replaced) || secured.signed.has(data)) secured.signed.add(element);
    await secured.admit(element);
  }
}

/** Decrypted XML is parsed in the namespace scope of its parent. */
function* parse(plaintext: readonly Buffer[], parent: XmlElement, secured: SecuredMessage): Work<XmlElement> {
  const { limits, exchange, meter } = secured;
  let xmlDepth = limits.xmlDepth;
  for (let outer = parent.parent; outer; outer = outer.parent) xmlDepth--;
  let bytes = yield* joinChunks(plaintext);
  const { name, start } = charsetByMark(bytes);
  bytes =
    name === 'UTF-8'
      ? bytes.subarray(start)
      : yield* encodeInSlices([yield* decodeXmlInSlices(bytes, name, meter)], 'utf-8');
  const declaration = /^<\?xml\s[^>]*>/.exec(bytes.toString('latin1', 0, 1024))?.[0] ?? '';
  const document = yield* joinChunks([
    Buffer.from('<content>'),
    bytes.subarray(declaration.length),
    Buffer.from('</content>'),
  ]);
  return yield* readTree(
    document,
    { limits: { ...limits, xmlDepth: Math.max(xmlDepth, 1) }, scope: parent.scope, exchange },
    meter,
  );
}
