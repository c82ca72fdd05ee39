// An envelope as text or bytes, and another in its place.
import { type Message, Phase } from '@phasewire/core';
import { encodeInSlices, type MemoryMeter, runAtOnce, type Work } from '@phasewire/core/internal';
import {
  attributeOf,
  decodeXmlInSlices,
  findInTree,
  piecesOf,
  standIn,
  standInOf,
} from '@phasewire/xml/internal';
import { meterOf } from '../values/codec-options.js';
import { DECLARATION, type LazyEnvelope } from './envelope.js';
import { ENVELOPE, lazyEnvelopeOf } from './message-envelope.js';
import { ParsedEnvelope } from './parsed-envelope.js';
import { ownXml } from './written-envelope.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Puts the envelope that some text spells in the place of a message's own. */
export function replaceEnvelope(message: Message, text: string): void {
  runAtOnce(replaceByText(message, text));
}

/** Like `replaceEnvelope`, as work that can be done in slices. */
export function* replaceByText(message: Message, text: string): Work {
  for (const piece of piecesOf(text, 64 * 1024)) {
    // Encoding would put U+FFFD in its place. The parser refuses it.
    if (LONE_SURROGATE.test(piece)) return yield* replaceBy(message, text);
    yield;
  }
  yield* replaceBy(message, yield* encodeInSlices([text], 'utf-8'));
}

/** Writes an outbound envelope and parses it again, so that its tree is the one that the receiver will find. */
export function* parseAnew(message: Message): Work {
  yield* replaceBy(message, yield* envelopeBytes(message));
}

/** The bytes of a message's envelope, for a look at them. They count only while they are written. */
export function* envelopeBytes(message: Message, meter = meterOf(message)): Work<Buffer> {
  const bytes = yield* lazyEnvelopeOf(message).write(meter);
  meter.release();
  return bytes;
}

/** What `toString()` gives of a message's envelope. The meter, which must be a new one, counts the text. */
export function* envelopeText(message: Message, meter: MemoryMeter): Work<string> {
  const bytes = yield* envelopeBytes(message, meter);
  return yield* decodeXmlInSlices(bytes.subarray(DECLARATION.length), 'utf-8', meter);
}

function* replaceBy(message: Message, document: string | Uint8Array): Work {
  const { exchange } = message;
  const isInbound = message.direction === 'in';
  const old = lazyEnvelopeOf(message);
  if (isInbound && message.chain.isPast(Phase.PRE_UNMARSHAL)) {
    throw message.unavailable('an envelope that can be replaced', 'from PRE_PROTOCOL to PRE_UNMARSHAL');
  }
  const options = { ...(isInbound ? { exchange } : ownXml(exchange)), charset: 'utf-8' };
  const envelope = yield* ParsedEnvelope.read({ document, options });
  if (isInbound && old.isWhole) yield* carryStandIns(old, envelope);
  message.set(ENVELOPE, envelope);
  old.release();
}

/** The signed includes of an envelope that was parsed anew stand for the same text as before. */
function* carryStandIns(old: LazyEnvelope, envelope: LazyEnvelope): Work {
  const signed = yield* findInTree(old.root, (element) => standInOf(element) !== undefined);
  if (signed.length === 0) return;
  const texts = new Map(signed.map((include) => [attributeOf(include, 'href'), standInOf(include)]));
  for (const include of yield* findInTree(yield* envelope.load(), ({ local }) => local === 'Include')) {
    const read = texts.get(attributeOf(include, 'href'));
    if (read) standIn(include, read);
  }
}
