import { PhasewireError } from '@phasewire/core';
import {
  type MemoryMeter,
  quote,
  resolveLimits,
  runAtOnce,
  shortName,
  type Work,
} from '@phasewire/core/internal';
import {
  formatName,
  type QName,
  type ReadXmlOptions,
  type StartTag,
  XmlElement,
  type XmlEvent,
  type XmlNode,
} from '@phasewire/xml';
import {
  type EventSource,
  LongText,
  nextTag,
  readToEnd,
  rootTag,
  scanDocument,
  Scanner,
  SKIP,
  TreeEvents,
  TreeReader,
  Walk,
} from '@phasewire/xml/internal';
import { checkHeaderCount, LazyEnvelope } from './envelope.js';
import { type Protocol, protocolOf } from './protocol.js';

/** The content of a Body: the events that have been taken to find its first element, and the source of the rest. */
export interface BodyContent {
  readonly source: EventSource;
  readonly ahead: readonly XmlEvent[];
}

/** An envelope as it came. */
export interface Origin {
  readonly document: string | Uint8Array;
  readonly options: ReadXmlOptions;
  /** Told of each character that XML forbids and whose meaning is plain. Without it, they are refused. */
  readonly onIrregular?: ((found: string) => void) | undefined;
  /** Gives what to throw for an error in the Body, which is found only when someone asks for the tree. */
  readonly blame?: ((error: unknown) => unknown) | undefined;
  /** Where the document is only the beginning: the scanner that is fed all of it, and a way to have it whole after all. */
  readonly arriving?: { readonly scanner: Scanner; whole(): Work<Origin> } | undefined;
}

/** About what a text or a note takes while it waits in `ahead`. */
const AN_EVENT = 144;

/** An envelope that came as text. It is parsed as far as the Body, whose events go straight to a codec. */
export class ParsedEnvelope extends LazyEnvelope {
  /** Until the content has been read once. */
  #content: BodyContent | undefined;
  readonly #payloadName: QName | undefined;
  readonly #meter: MemoryMeter;

  private constructor(
    protocol: Protocol,
    protected readonly frame: XmlElement,
    content: BodyContent,
    private origin: Origin,
  ) {
    super(protocol);
    const last = content.ahead.at(-1);
    this.#content = content;
    this.#payloadName = typeof last === 'object' && last?.kind === 'element' ? last : undefined;
    this.#meter = content.source.meter;
  }

  /** Reads an envelope as far as the start tag of its payload. */
  static *read(origin: Origin): Work<ParsedEnvelope> {
    const source = origin.arriving?.scanner ?? scanDocument(origin.document, origin.options);
    source.onIrregular = origin.onIrregular;
    const root = yield* rootTag(source);
    const protocol = checkRoot(root);
    const frame = XmlElement.fromTag(root);
    let tag = yield* nextTag(source);
    if (tag?.local === 'Header' && tag.namespace === frame.namespace) {
      const header = yield* new Walk(source, TreeReader.of(source, tag)).run();
      checkHeaderCount(header, resolveLimits(origin.options.limits, origin.options.exchange?.limits));
      frame.append(header);
      tag = yield* nextTag(source);
    }
    if (tag?.local !== 'Body' || tag.namespace !== frame.namespace) {
      throw invalid(tag ? `has ${shortName(formatName(tag))} where its Body should be` : 'has no Body');
    }
    frame.append(XmlElement.fromTag(tag));
    return new ParsedEnvelope(protocol, frame, { source, ahead: yield* readToPayload(source) }, origin);
  }

  get size(): number {
    return this.origin.document.length;
  }

  get isPending(): boolean {
    return this.origin.arriving !== undefined;
  }

  /** The scanner from which `readBody` will read next, unless that is a tree. */
  get scanner(): Scanner | undefined {
    const source = this.isWhole ? undefined : this.#content?.source;
    return source instanceof Scanner ? source : undefined;
  }

  *complete(): Work {
    const { arriving } = this.origin;
    if (!arriving) return;
    this.origin = yield* arriving.whole();
    this.#content = yield* this.#parseAgain(this.#meter);
  }

  copyOfContent(): readonly XmlNode[] {
    const { document, options } = this.origin;
    const source = scanDocument(document, {
      charset: options.charset,
      limits: options.limits ?? options.exchange?.limits,
    });
    source.onIrregular = this.origin.onIrregular && ((): void => undefined);
    const root = runAtOnce(new Walk(source, TreeReader.of(source, runAtOnce(rootTag(source)))).run());
    return root.child(`{${root.namespace}}Body`)?.nodes ?? [];
  }

  /** The name of the Body's first element. */
  get payloadName(): QName | undefined {
    if (this.isWhole) return this.body.child();
    return this.#payloadName;
  }

  /** Gives `read` the content of the Body. It must read through the Body's end tag. */
  *readBody<T>(read: (content: BodyContent) => Work<T>): Work<T> {
    if (this.isWhole) {
      const source = new TreeEvents(this.body, this.#meter);
      yield* rootTag(source);
      return yield* read({ source, ahead: [] });
    }
    const content = this.#content ?? (yield* this.#parseAgain(this.#meter));
    this.#content = undefined;
    const result = yield* read(content);
    yield* this.#readAfterBody(content.source);
    return result;
  }

  override release(): void {
    super.release();
    this.#meter.release();
  }

  protected *fillBody(body: XmlElement, meter?: MemoryMeter): Work {
    const fill = ({ source, ahead }: BodyContent): Work<XmlElement> =>
      new Walk(source, new TreeReader(source, body.replaceChildren())).run(ahead);
    try {
      if (meter) {
        const content = yield* this.#parseAgain(meter);
        yield* fill(content);
        yield* this.#readAfterBody(content.source);
      } else yield* this.readBody(fill);
    } catch (error) {
      throw this.origin.blame?.(error) ?? error;
    }
  }

  *#parseAgain(meter: MemoryMeter): Work<BodyContent> {
    const source = scanDocument(this.origin.document, this.origin.options, meter);
    source.onIrregular = this.origin.onIrregular;
    yield* rootTag(source);
    if ((yield* nextTag(source))?.local === 'Header') {
      yield* new Walk(source, SKIP).run();
      yield* nextTag(source);
    }
    return { source, ahead: [] };
  }

  /** SOAP 1.1 lets other elements follow the Body. A second Body or a late Header would go unchecked, so never those. */
  *#readAfterBody(source: EventSource): Work {
    for (let tag; (tag = yield* nextTag(source));) {
      yield* new Walk(source, SKIP).run();
      if (this.version === '1.2' || tag.namespace === this.protocol.namespace) {
        throw invalid(`has ${shortName(formatName(tag))} after its Body`);
      }
    }
    yield* readToEnd(source);
  }
}

/** The events of a Body through its first start tag, or through its end tag if it has no element. */
function* readToPayload(source: EventSource): Work<XmlEvent[]> {
  const ahead: XmlEvent[] = [];
  const text = new LongText(source.meter);
  for (;;) {
    const event = source.next(true);
    if (event === undefined) {
      yield;
      continue;
    }
    if (typeof event === 'string') text.add(event);
    if (typeof event === 'string' && source.isTextPartial) continue;
    source.meter.take(AN_EVENT);
    ahead.push(typeof event === 'string' ? text.take() : event);
    if (event === null || (typeof event !== 'string' && event.kind === 'element')) return ahead;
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

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_ENVELOPE', `The envelope ${problem}`);
}
