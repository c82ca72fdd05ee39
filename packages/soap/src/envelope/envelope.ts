import { type Limits, PhasewireError } from '@phasewire/core';
import {
  checkOptions,
  joinChunks,
  limitExceeded,
  type MemoryMeter,
  runAtOnce,
  type Work,
} from '@phasewire/core/internal';
import type { SoapVersion } from '@phasewire/wsdl';
import { XmlElement, type XmlNode } from '@phasewire/xml';
import { adopt, isElement, serializeToChunks } from '@phasewire/xml/internal';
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

/** Throws on a Header with more elements than its many readers can each go through at once. */
export function checkHeaderCount({ nodes }: XmlElement, { soapHeaders }: Limits): void {
  if (
    nodes.length <= soapHeaders ||
    nodes.reduce((count, node) => count + Number(isElement(node)), 0) <= soapHeaders
  ) {
    return;
  }
  throw limitExceeded('The number of SOAP headers', 'soapHeaders', soapHeaders);
}

/** A Body that has been built in case someone asks for it, or why it could not be. */
type Prepared = { readonly meter: MemoryMeter } & (
  { readonly body: XmlElement } | { readonly error: unknown }
);

/** What inbound and outbound envelopes share: a tree in which the Body is empty until someone needs it. */
export abstract class LazyEnvelope implements Envelope {
  /** Whether anyone has asked for the Body as a tree, even in vain. */
  wasAskedFor = false;
  #isWhole = false;
  #prepared: Prepared | undefined;

  constructor(readonly protocol: Protocol) {}

  /** The Envelope element, whose Body may still be empty. */
  protected abstract get frame(): XmlElement;
  /** About the number of bytes that a tree would be made of. */
  abstract get size(): number;
  /** With a meter, it counts there, and leaves the content to be read once more. */
  protected abstract fillBody(body: XmlElement, meter?: MemoryMeter): Work;

  get version(): SoapVersion {
    return this.protocol.version;
  }

  /** Whether the content of the Body streams, and so has to be waited for. */
  abstract get isPending(): boolean;

  /** Reads content that streams into memory, within the limits. */
  abstract complete(): Work;

  get root(): XmlElement {
    if (this.#isWhole) return this.frame;
    this.checkNotPending();
    return runAtOnce(this.load());
  }

  /** For the members that cannot wait. */
  protected checkNotPending(): void {
    if (!this.isPending) return;
    throw new PhasewireError(
      'CONTENT_UNAVAILABLE',
      'editEnvelope() changes or reads a Body that streams, since it can wait for all of it. Here, only the Header is at hand',
    );
  }

  /** Like `root`, as work that can be done in slices. */
  *load(): Work<XmlElement> {
    if (this.#isWhole) return this.frame;
    this.wasAskedFor = true;
    if (this.isPending) yield* this.complete();
    const prepared = this.#prepared;
    if (!prepared) yield* this.fillBody(this.#requireBody());
    else if ('error' in prepared) throw prepared.error;
    else adopt(this.#requireBody().replaceChildren(), [...prepared.body.nodes]);
    this.#isWhole = true;
    return this.frame;
  }

  /** Builds the Body for someone who may ask for it and cannot wait. Only then is a failure thrown. */
  *prepare(meter: MemoryMeter): Work {
    try {
      const body = XmlElement.fromTag(this.#requireBody());
      yield* this.fillBody(body, meter);
      this.#prepared = { meter, body };
    } catch (error) {
      meter.release();
      // Its stack would keep the readers alive, and so the tree, until it is spelled out.
      if (error instanceof Error) Reflect.get(error, 'stack');
      this.#prepared = { meter, error };
    }
  }

  /** Lets go of a prepared Body that nobody has asked for. */
  dropPrepared(): void {
    if (!this.#isWhole) this.#releasePrepared();
  }

  /** Takes back what the tree has counted, once another envelope is in this one's place. */
  release(): void {
    this.#releasePrepared();
  }

  #releasePrepared(): void {
    this.#prepared?.meter.release();
    this.#prepared = undefined;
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

  /** The nodes of a Body that is in memory and has not become a tree, read apart from the message. */
  abstract copyOfContent(): readonly XmlNode[];

  /** A copy of all but the content of such a Body. */
  copyOfFrame(): XmlElement {
    return this.frame.clone();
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
    this.checkNotPending();
    return runAtOnce(this.write());
  }

  /** Like `toDocument`, as work that can be done in slices. */
  *write(meter?: MemoryMeter): Work<Buffer> {
    const chunks = yield* serializeToChunks(yield* this.load(), meter);
    return yield* joinChunks([Buffer.from(DECLARATION), ...chunks]);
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
