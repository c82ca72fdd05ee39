import { Attachment, cidUrl, type Exchange, HeaderMap } from '@phasewire/core';
import { joinChunks, MemoryMeter, resultOf, type Work } from '@phasewire/core/internal';
import { XmlElement, type XmlNode } from '@phasewire/xml';
import { adopt, serializeToChunks, weighContent } from '@phasewire/xml/internal';
import { type CipherName, CIPHERS } from '../algorithms.js';
import { PROTECTED_HEADERS, writeHead } from '../attachments/mime-headers.js';
import type { Part } from '../attachments/part.js';
import { base64Pieces } from '../base64.js';
import { encrypt, encryptedSize } from '../crypto/content-cipher.js';
import { newId } from '../ids.js';
import { make, NS, URI } from '../vocabulary.js';

/** Encrypts the elements and parts of one message with one key, in the forms that WSS4J writes. */
export class Encryptor {
  #references: XmlElement[] = [];
  readonly #meter: MemoryMeter;

  constructor(
    private readonly cipher: CipherName,
    private readonly key: { readonly bytes: Buffer; readonly keyInfo: () => XmlElement },
    private readonly exchange: Exchange,
  ) {
    this.#meter = new MemoryMeter(exchange.limits, exchange);
  }

  /** The `xenc:ReferenceList` of what has been encrypted since the last one. */
  takeList(): XmlElement {
    const list = make('xenc:ReferenceList', {}, this.#references);
    this.#references = [];
    return list;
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
    part.content = Attachment.from(encrypt(this.cipher, this.key.bytes, plaintext()), { size });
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
    for await (const piece of base64Pieces(encrypt(this.cipher, this.key.bytes, plaintext))) {
      this.#meter.take(piece.length);
      pieces.push(piece);
    }
    return this.#data({ Type: `${NS.xenc}${type}` }, make('xenc:CipherValue', {}, pieces));
  }

  #data(attributes: Record<string, string | undefined>, cipherData: XmlElement): XmlElement {
    const id = newId('ED');
    this.#references.push(make('xenc:DataReference', { URI: `#${id}` }));
    return make('xenc:EncryptedData', { Id: id, ...attributes }, [
      make('xenc:EncryptionMethod', { Algorithm: CIPHERS[this.cipher] }),
      this.key.keyInfo(),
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
