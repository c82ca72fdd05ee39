import { PhasewireError } from '@phasewire/core';
import { quote, shortName } from '@phasewire/core/internal';
import {
  formatName,
  type QName,
  type ReadXmlOptions,
  type StartTag,
  XmlElement,
  XmlReader,
} from '@phasewire/xml';
import { LazyEnvelope } from './envelope.js';
import { type Protocol, protocolOf } from './protocol.js';

/** An envelope that came as text. It is parsed as far as the Body, whose events go straight to a codec. */
export class ParsedEnvelope extends LazyEnvelope {
  protected readonly frame: XmlElement;
  readonly #source: string | Uint8Array;
  readonly #options: ReadXmlOptions;
  /** Inside the Body, until its content has been read once. */
  #reader: XmlReader | undefined;
  readonly #payloadName: QName | undefined;

  constructor(source: string | Uint8Array, options: ReadXmlOptions) {
    const reader = new XmlReader(source, options);
    const root = reader.root();
    super(checkRoot(root));
    this.#source = source;
    this.#options = options;
    this.frame = XmlElement.fromTag(root);
    this.#reader = readToBody(reader, this.frame);
    this.#payloadName = reader.peekChild();
  }

  /** The name of the Body's first element. */
  get payloadName(): QName | undefined {
    if (this.isWhole) return this.body.child();
    return this.#payloadName;
  }

  /** Gives `read` a reader that is inside the Body. It must read through the Body's end tag. */
  readBody<T>(read: (reader: XmlReader) => T): T {
    if (this.isWhole) {
      const reader = new XmlReader(this.body);
      reader.root();
      return read(reader);
    }
    const reader = this.#reader ?? this.#parseAgain();
    this.#reader = undefined;
    const result = read(reader);
    this.#readAfterBody(reader);
    return result;
  }

  protected fillBody(body: XmlElement): void {
    this.readBody((reader) => reader.fill(body.replaceChildren()));
  }

  #parseAgain(): XmlReader {
    // Its memory has been counted already.
    const { exchange, limits = exchange?.limits, charset } = this.#options;
    const reader = new XmlReader(this.#source, { limits, charset });
    return readToBody(reader, XmlElement.fromTag(reader.root()));
  }

  /** SOAP 1.1 lets other elements follow the Body. A second Body or a late Header would go unchecked, so never those. */
  #readAfterBody(reader: XmlReader): void {
    for (let tag; (tag = reader.nextChild());) {
      reader.skip();
      if (this.version === '1.2' || tag.namespace === this.protocol.namespace) {
        throw invalid(`has ${shortName(formatName(tag))} after its Body`);
      }
    }
    reader.finish();
  }
}

function checkRoot(root: StartTag): Protocol {
  if (root.local !== 'Envelope') {
    throw new PhasewireError(
      'INVALID_ENVELOPE',
      `This is not a SOAP envelope: its root is ${quote(formatName(root), 200)}`,
    );
  }
  const protocol = protocolOf(root.namespace);
  if (protocol) return protocol;
  throw new PhasewireError(
    'VERSION_MISMATCH',
    `The envelope's namespace ${quote(root.namespace, 200)} is that of no SOAP version`,
  );
}

function readToBody(reader: XmlReader, frame: XmlElement): XmlReader {
  let tag = reader.nextChild();
  if (tag?.local === 'Header' && tag.namespace === frame.namespace) {
    frame.append(reader.element(tag));
    tag = reader.nextChild();
  }
  if (tag?.local !== 'Body' || tag.namespace !== frame.namespace) {
    throw invalid(tag ? `has ${shortName(formatName(tag))} where its Body should be` : 'has no Body');
  }
  frame.append(XmlElement.fromTag(tag));
  return reader;
}

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_ENVELOPE', `The envelope ${problem}`);
}
