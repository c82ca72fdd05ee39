import {
  type Attachment,
  cidUrl,
  type Exchange,
  type Interceptor,
  Key,
  type Message,
  Phase,
  PhasewireError,
} from '@phasewire/core';
import { quote, runInSlices, shortName, type Work } from '@phasewire/core/internal';
import { BinaryValues, hasEnvelope } from '@phasewire/soap';
import { envelopeBytes, lazyEnvelopeOf, visitCidUrls } from '@phasewire/soap/internal';
import { formatName, type StartTag, XmlElement } from '@phasewire/xml';
import { attributeOf, isElement, sameName, visitTree } from '@phasewire/xml/internal';
import { distinctIds } from './distinct-ids.js';

/** The namespace of `xop:Include`. */
export const XOP_NAMESPACE = 'http://www.w3.org/2004/08/xop/include';

const INCLUDE = { namespace: XOP_NAMESPACE, local: 'Include' };
const HREF = { namespace: '', local: 'href' };

/** On an outbound message: the attachments that stand for values. */
const REFERRED = new Key<Set<Attachment>>('XOP parts');

/** On an outbound message whose envelope has includes, which encryption may hide before it is packed. */
export const HAS_INCLUDES = new Key<boolean>('has XOP includes');

/** On an outbound message that has been packed while its rows are still to be written: adds a part after the others. */
export const ADD_LATE_PART = new Key<(part: Attachment) => void>('add late part');

/** Has inbound `xop:Include`s and swaRefs decoded as the attachments that they name. */
export const resolveReferences: Interceptor = {
  id: 'mtom.resolve-references',
  phase: Phase.PRE_UNMARSHAL,
  before: ['soap.detect-fault'],
  handleMessage(message) {
    const resolveUrl = (url: string): Attachment => message.attachments.expect(checkCid(url));
    message.set(BinaryValues, { resolveUrl, resolveElement: (tag) => resolveUrl(hrefOf(tag)) });
  },
};

/** Has outbound binary values of `threshold` bytes or more, or of unknown size, written as `xop:Include`s. */
export function writeReferences(
  threshold: number,
  mayOptimize: (exchange: Exchange) => boolean,
): Interceptor {
  return {
    id: 'mtom.write-references',
    phase: Phase.PRE_MARSHAL,
    handleMessage(message) {
      const referred = new Set<Attachment>();
      let distinct: ReturnType<typeof distinctIds> | undefined;
      const attach = (value: Attachment): string => {
        distinct ??= distinctIds(message.attachments.added);
        const attachment = distinct(value);
        const addLate = message.get(ADD_LATE_PART);
        if (!addLate) message.attachments.add(attachment);
        else if (!referred.has(attachment)) addLate(attachment);
        referred.add(attachment);
        return cidUrl(attachment.id);
      };
      message.set(REFERRED, referred);
      message.set(BinaryValues, {
        attach,
        takesLateParts: true,
        writeElement(attachment, writer) {
          if ((attachment.size ?? Infinity) < threshold || !mayOptimize(message.exchange)) return false;
          message.set(HAS_INCLUDES, true);
          writer.start(INCLUDE).attribute(HREF, attach(attachment)).end();
          return true;
        },
      });
    },
  };
}

/** After users' edits: a part whose element was removed is not sent, and no reference may be left without its part. */
export const matchReferences: Interceptor = {
  id: 'mtom.match-references',
  phase: Phase.PROTOCOL,
  handleMessage(message) {
    const mayRefer = message.attachments.needsPacking || message.values instanceof XmlElement;
    // Nobody can have edited a Body that streams.
    const mayBeEdited = mayRefer && hasEnvelope(message) && !lazyEnvelopeOf(message).isPending;
    return mayBeEdited ? runInSlices(match(message), message.exchange) : undefined;
  },
};

function* match(message: Message): Work {
  const { attachments } = message;
  if (attachments.needsPacking) {
    const xml = yield* envelopeBytes(message);
    message.set(HAS_INCLUDES, xml.includes(XOP_NAMESPACE));
    const urls = [...(message.get(REFERRED) ?? [])].map(({ id }) => cidUrl(id));
    const unused = new Set(urls);
    const longest = urls.reduce((most, { length }) => Math.max(most, length), 0);
    if (urls.length > 0) yield* visitCidUrls(xml, longest, (url) => unused.delete(url));
    for (const url of urls) {
      if (unused.has(url)) attachments.remove(url);
      else attachments.expect(url);
    }
  }
  if (!(message.values instanceof XmlElement)) return;
  const envelope = lazyEnvelopeOf(message);
  // The tree is needed only to tell the includes from text that has the same word.
  if (!envelope.isWhole && !(yield* envelopeBytes(message)).includes(INCLUDE.local)) return;
  yield* envelope.load();
  yield* visitTree(envelope.body, (node) => {
    if (isElement(node) && sameName(node, INCLUDE)) attachments.expect(checkCid(hrefOf(node)));
  });
}

function hrefOf(tag: StartTag): string {
  if (tag.local !== INCLUDE.local || tag.namespace !== XOP_NAMESPACE) {
    throw new PhasewireError(
      'INVALID_VALUE',
      `Binary content is base64 or an xop:Include, and not ${shortName(formatName(tag))}`,
    );
  }
  return attributeOf(tag, 'href')?.trim() ?? '';
}

/** Nothing in a message makes us open a URL or a file. */
function checkCid(url: string): string {
  if (/^cid:/i.test(url)) return url;
  throw new PhasewireError(
    'INVALID_REFERENCE',
    `A reference to a part must be a cid: URL, and ${quote(url)} is not`,
    { status: 400 },
  );
}
