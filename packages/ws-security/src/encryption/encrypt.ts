import { randomBytes } from 'node:crypto';
import { Attachment, cidUrl, type Exchange, HeaderMap } from '@phasewire/core';
import { joinChunks, MemoryMeter, resultOf, type Work } from '@phasewire/core/internal';
import { XmlElement, type XmlNode } from '@phasewire/xml';
import { adopt, serializeToChunks, weighContent } from '@phasewire/xml/internal';
import { type CipherName, CIPHERS, DIGESTS, MASKS } from '../algorithms.js';
import { PROTECTED_HEADERS, writeHead } from '../attachments/mime-headers.js';
import type { Part } from '../attachments/part.js';
import { base64Pieces } from '../base64.js';
import { encrypt, encryptedSize, keySize } from '../crypto/content-cipher.js';
import { wrapKey } from '../crypto/key-transport.js';
import { newId } from '../ids.js';
import type { Certificate } from '../keys/certificate.js';
import { make, NS, URI } from '../vocabulary.js';

/** Encrypts the elements and parts of one message with one fresh key, in the forms that WSS4J writes. */
export class Encryptor {
  readonly #key: Buffer;
  readonly #keyId = newId('EK');
  readonly #references: XmlElement[] = [];
  readonly #meter: MemoryMeter;

  constructor(
    private readonly cipher: CipherName,
    private readonly exchange: Exchange,
  ) {
    this.#meter = new MemoryMeter(exchange.limits, exchange);
    this.#key = randomBytes(keySize(cipher));
  }

  /** Whether nothing has been encrypted. */
  get isUnused(): boolean {
    return this.#references.length === 0;
  }

  /** Replaces what an element holds. */
  async content(element: XmlElement): Promise<void> {
    element.append(await this.#inline((meter) => this.#takeContent(element, meter), 'Content'));
  }

  /** Replaces a child of the Security header, and gives what stands in its place. */
  async element(element: XmlElement): Promise<XmlElement> {
    const data = await this.#inline((meter) => serializeToChunks(element, meter), 'Element');
    element.replaceWith(data);
    return data;
  }

  /** Replaces a SOAP header. Its mustUnderstand and role stay visible (SOAP Message Security 1.1, 9.3). */
  async header(header: XmlElement): Promise<XmlElement> {
    const wrapper = make('wsse11:EncryptedHeader', {}, [
      await this.#inline((meter) => standingAlone([header.clone()], meter), 'Element'),
    ]);
    for (const { namespace, local, value, prefix } of header.attributes) {
      if (namespace === header.parent?.namespace) {
        wrapper.setAttribute(`{${namespace}}${local}`, value, prefix);
      }
    }
    header.replaceWith(wrapper);
    return wrapper;
  }

  /** Makes a part stream as ciphertext, and gives the element that describes it. */
  part(part: Part, isComplete: boolean): XmlElement {
    const { content, headers } = part;
    const head = isComplete ? writeHead(headers) : Buffer.alloc(0);
    async function* plaintext(): AsyncIterable<Uint8Array> {
      yield head;
      yield* content;
    }
    const size =
      content.size === undefined ? undefined : encryptedSize(this.cipher, head.length + content.size);
    part.content = Attachment.from(encrypt(this.cipher, this.#key, plaintext()), { size });
    part.headers = new HeaderMap(headers);
    for (const name of isComplete ? PROTECTED_HEADERS : []) {
      if (name !== 'Content-ID') part.headers.delete(name);
    }
    part.headers.set('Content-Type', 'application/octet-stream');

    const transforms = make('xenc:Transforms', {}, [make('ds:Transform', { Algorithm: URI.ciphertext })]);
    const attributes = {
      MimeType: headers.get('content-type'),
      Type: isComplete ? URI.encryptComplete : URI.encryptContent,
    };
    return this.#data(attributes, make('xenc:CipherReference', { URI: cidUrl(part.id) }, [transforms]));
  }

  /** The `xenc:EncryptedKey` that lists all that has been encrypted. */
  encryptedKey(recipient: Certificate, keyInfo: XmlElement, hash: 'sha1' | 'sha256'): XmlElement {
    const parameters = [
      make('ds:DigestMethod', { Algorithm: DIGESTS[hash] }),
      make('xenc11:MGF', { Algorithm: MASKS[hash] }),
    ];
    const method =
      hash === 'sha1'
        ? make('xenc:EncryptionMethod', { Algorithm: `${NS.xenc}rsa-oaep-mgf1p` })
        : make('xenc:EncryptionMethod', { Algorithm: `${NS.xenc11}rsa-oaep` }, parameters);
    const value = make(
      'xenc:CipherValue',
      {},
      wrapKey(this.#key, recipient.x509.publicKey, hash).toString('base64'),
    );
    return make('xenc:EncryptedKey', { Id: this.#keyId }, [
      method,
      keyInfo,
      make('xenc:CipherData', {}, [value]),
      make('xenc:ReferenceList', {}, this.#references),
    ]);
  }

  /** Empties an element, and gives its XML. The tree makes room for the ciphertext. */
  *#takeContent(element: XmlElement, meter: MemoryMeter): Work<Buffer[]> {
    const weight = yield* weighContent(element);
    const nodes = [...element.nodes];
    element.replaceChildren();
    const xml = yield* standingAlone(nodes, meter);
    this.#meter.give(weight);
    return xml;
  }

  async #inline(
    write: (meter: MemoryMeter) => Work<Buffer[]>,
    type: 'Content' | 'Element',
  ): Promise<XmlElement> {
    const { exchange } = this;
    const meter = new MemoryMeter(exchange.limits, exchange);
    const plaintext = await resultOf(write(meter), exchange);
    meter.release();
    const pieces: string[] = [];
    for await (const piece of base64Pieces(encrypt(this.cipher, this.#key, plaintext))) {
      this.#meter.take(piece.length);
      pieces.push(piece);
    }
    return this.#data({ Type: `${NS.xenc}${type}` }, make('xenc:CipherValue', {}, pieces));
  }

  #data(attributes: Record<string, string | undefined>, cipherData: XmlElement): XmlElement {
    const id = newId('ED');
    this.#references.push(make('xenc:DataReference', { URI: `#${id}` }));
    const reference = make('wsse:SecurityTokenReference', { 'wsse11:TokenType': URI.encryptedKey }, [
      make('wsse:Reference', { URI: `#${this.#keyId}` }),
    ]);
    return make('xenc:EncryptedData', { Id: id, ...attributes }, [
      make('xenc:EncryptionMethod', { Algorithm: CIPHERS[this.cipher] }),
      make('ds:KeyInfo', {}, [reference]),
      make('xenc:CipherData', {}, [cipherData]),
    ]);
  }
}

/**
 * Writes nodes that have left their places with every declaration that they need, that of an empty default
 * namespace too. They are parsed in a scope that a signature over the ciphertext does not cover.
 */
function* standingAlone(nodes: XmlNode[], meter: MemoryMeter): Work<Buffer[]> {
  if (nodes.length === 0) return [];
  const holder = new XmlElement('{urn:elsewhere}content');
  adopt(holder, nodes);
  const xml = yield* joinChunks(yield* serializeToChunks(holder, meter));
  return [xml.subarray(xml.indexOf('>') + 1, -'</content>'.length)];
}
