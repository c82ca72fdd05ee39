import { resolveLimits } from '@phasewire/core/internal';
import { parseXml, type XmlElement, XmlReader, type XmlWriter } from '@phasewire/xml';
import { DECLARATION, LazyEnvelope } from './envelope.js';
import { type Protocol, PROTOCOLS } from './protocol.js';

/** XML as a writer gives it. */
export type Written = XmlWriter['chunks'];

/** What we wrote ourselves needs no bounds. */
export const NO_LIMITS = resolveLimits({
  xmlDepth: Infinity,
  xmlElements: Infinity,
  xmlAttributes: Infinity,
});

/** The elements that a writer has written one after another. */
export function parseElements(xml: Written): XmlElement[] {
  return parseXml(wrapped(xml), { limits: NO_LIMITS }).children();
}

function wrapped(xml: Written): Buffer {
  return Buffer.concat([Buffer.from('<elements>'), ...xml, Buffer.from('</elements>')]);
}

const EMPTY_BODY = '<soap:Body/></soap:Envelope>';
const AFTER_PAYLOAD = Buffer.from('</soap:Body></soap:Envelope>');
/** For the usual envelope, which has no Header. */
const BEFORE_PAYLOAD = {
  '1.1': beforePayload(emptyEnvelope(PROTOCOLS['1.1'])),
  '1.2': beforePayload(emptyEnvelope(PROTOCOLS['1.2'])),
};

function emptyEnvelope({ namespace }: Protocol): string {
  return `<soap:Envelope xmlns:soap="${namespace}">${EMPTY_BODY}`;
}

/** Undefined for a frame whose Body has been edited. */
function beforePayload(frame: string): Buffer | undefined {
  return frame.endsWith(EMPTY_BODY)
    ? Buffer.from(`${DECLARATION}${frame.slice(0, -EMPTY_BODY.length)}<soap:Body>`)
    : undefined;
}

/** An envelope around a payload that a codec has written. The payload stays bytes unless someone asks for the tree. */
export class WrittenEnvelope extends LazyEnvelope {
  #frame: XmlElement | undefined;

  constructor(
    protocol: Protocol,
    private readonly payload: Written,
  ) {
    super(protocol);
  }

  override toString(): string {
    return this.#withoutTree()?.toString('utf8', DECLARATION.length) ?? super.toString();
  }

  override toDocument(): Buffer {
    return this.#withoutTree() ?? super.toDocument();
  }

  protected get frame(): XmlElement {
    return (this.#frame ??= parseXml(emptyEnvelope(this.protocol)));
  }

  protected fillBody(body: XmlElement): void {
    const reader = new XmlReader(wrapped(this.payload), { limits: NO_LIMITS, scope: body.scope });
    reader.root();
    reader.fill(body);
  }

  #withoutTree(): Buffer | undefined {
    if (this.isWhole) return undefined;
    const before = this.#frame ? beforePayload(this.#frame.toString()) : BEFORE_PAYLOAD[this.version];
    return before && Buffer.concat([before, ...this.payload, AFTER_PAYLOAD]);
  }
}
