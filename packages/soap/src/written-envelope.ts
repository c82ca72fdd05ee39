import { parseXml, type XmlElement, XmlReader } from '@phasewire/xml';
import { LazyEnvelope } from './envelope.js';
import type { Protocol } from './protocol.js';

/** What we wrote ourselves needs no bounds. */
export const NO_LIMITS = { xmlDepth: Infinity, xmlElements: Infinity, xmlAttributes: Infinity };

/** The elements that a writer has written one after another. */
export function parseElements(xml: string): XmlElement[] {
  return parseXml(`<elements>${xml}</elements>`, { limits: NO_LIMITS }).children();
}

const EMPTY_BODY = '<soap:Body/></soap:Envelope>';

/** An envelope around a payload that a codec has written. The payload stays text unless someone asks for the tree. */
export class WrittenEnvelope extends LazyEnvelope {
  #frame: XmlElement | undefined;

  constructor(
    protocol: Protocol,
    private readonly payload: string,
  ) {
    super(protocol);
  }

  override toString(): string {
    const frame = this.#frame?.toString() ?? this.#emptyText();
    if (this.isWhole) return frame;
    if (!frame.endsWith(EMPTY_BODY)) return super.toString();
    return `${frame.slice(0, -EMPTY_BODY.length)}<soap:Body>${this.payload}</soap:Body></soap:Envelope>`;
  }

  protected get frame(): XmlElement {
    return (this.#frame ??= parseXml(this.#emptyText()));
  }

  protected fillBody(body: XmlElement): void {
    const reader = new XmlReader(`<Body>${this.payload}</Body>`, { limits: NO_LIMITS, scope: body.scope });
    reader.root();
    reader.fill(body);
  }

  #emptyText(): string {
    return `<soap:Envelope xmlns:soap="${this.protocol.namespace}">${EMPTY_BODY}`;
  }
}
