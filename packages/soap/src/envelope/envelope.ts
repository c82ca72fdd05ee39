import { PhasewireError } from '@phasewire/core';
import { checkOptions, type MemoryMeter, runAtOnce, type Work } from '@phasewire/core/internal';
import type { SoapVersion } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';
import { serializeInPieces } from '@phasewire/xml/internal';
import type { Protocol } from './protocol.js';

/** Whom a header is for, and whether they may ignore it. */
export interface SoapHeaderOptions {
  readonly mustUnderstand?: boolean | undefined;
  /** The `role`, or the `actor` in SOAP 1.1. */
  readonly role?: string | undefined;
}

/** A SOAP envelope to read or edit. The Body becomes a tree only when `body` or `root` is asked for. */
export interface Envelope {
  readonly version: SoapVersion;
  readonly root: XmlElement;
  /** The Header, which is made if there is none. */
  readonly header: XmlElement;
  /** The elements in the Header. */
  readonly headers: XmlElement[];
  readonly body: XmlElement;
  /** Adds a copy of an element to the Header, and gives that copy. */
  addHeader(element: XmlElement, options?: SoapHeaderOptions): XmlElement;
  toString(): string;
}

/** What an envelope on the wire starts with. */
export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** What inbound and outbound envelopes share: a tree in which the Body is empty until someone needs it. */
export abstract class LazyEnvelope implements Envelope {
  #isWhole = false;

  constructor(readonly protocol: Protocol) {}

  /** The Envelope element, whose Body may still be empty. */
  protected abstract get frame(): XmlElement;
  protected abstract fillBody(body: XmlElement): Work;

  get version(): SoapVersion {
    return this.protocol.version;
  }

  get root(): XmlElement {
    return this.#isWhole ? this.frame : runAtOnce(this.load());
  }

  /** Like `root`, as work that can be done in slices. */
  *load(): Work<XmlElement> {
    if (!this.#isWhole) yield* this.fillBody(this.#requireBody());
    this.#isWhole = true;
    return this.frame;
  }

  get header(): XmlElement {
    const existing = this.#child(this.frame, 'Header');
    if (existing) return existing;
    const header = new XmlElement({ namespace: this.protocol.namespace, local: 'Header' });
    header.prefix = this.frame.prefix;
    this.frame.prepend(header);
    return header;
  }

  get headers(): XmlElement[] {
    return this.#child(this.frame, 'Header')?.children() ?? [];
  }

  get body(): XmlElement {
    return this.#child(this.root, 'Body') ?? this.#requireBody();
  }

  /** Whether the Body has become a tree. */
  get isWhole(): boolean {
    return this.#isWhole;
  }

  addHeader(element: XmlElement, options: SoapHeaderOptions = {}): XmlElement {
    checkOptions('A SOAP header', options, ['mustUnderstand', 'role']);
    if (!(element instanceof XmlElement)) {
      throw new PhasewireError(
        'INVALID_TREE',
        'A SOAP header is an element, as xml`…` and toXml() make them',
      );
    }
    const { mustUnderstand, role } = options;
    const { namespace, roleAttribute, version } = this.protocol;
    const header = element.clone();
    if (mustUnderstand) {
      header.setAttribute(`{${namespace}}mustUnderstand`, version === '1.1' ? '1' : 'true', 'soap');
    }
    if (role !== undefined) header.setAttribute(`{${namespace}}${roleAttribute}`, role, 'soap');
    this.header.append(header);
    return header;
  }

  toString(): string {
    return this.root.toString();
  }

  /** The bytes to send. */
  toDocument(): Buffer {
    return runAtOnce(this.write());
  }

  /** Like `toDocument`, as work that can be done in slices. */
  *write(meter?: MemoryMeter): Work<Buffer> {
    const chunks = [Buffer.from(DECLARATION)];
    for (const piece of serializeInPieces(yield* this.load())) {
      meter?.take(piece.length);
      if (chunks.push(Buffer.from(piece)) > 2) yield;
    }
    return Buffer.concat(chunks);
  }

  #requireBody(): XmlElement {
    const body = this.#child(this.frame, 'Body');
    if (!body) throw new PhasewireError('INVALID_ENVELOPE', 'The envelope has no Body');
    return body;
  }

  #child(parent: XmlElement, local: string): XmlElement | undefined {
    const { namespace } = this.protocol;
    return parent.nodes.find(
      (node): node is XmlElement =>
        node instanceof XmlElement && node.local === local && node.namespace === namespace,
    );
  }
}
