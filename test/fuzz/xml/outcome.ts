// What a reader made of a document, in a form that can be compared: `{ events }`, or `{ code, place, message }`.
import { isDeepStrictEqual } from 'node:util';
import { XmlReader } from '@phasewire/xml';

/** Text may come in any number of pieces, so each run of it is joined. */
function plainEvents(events) {
  const plain = [];
  for (const event of events.filter((one) => one !== '')) {
    if (typeof event === 'string' && typeof plain.at(-1) === 'string') plain.push(plain.pop() + event);
    else if (event === null || typeof event === 'string') plain.push(event);
    else {
      plain.push(event.kind === 'element' ? plainTag(event) : { kind: event.kind, content: event.content });
    }
  }
  return plain;
}

const plainName = ({ namespace, prefix, local }) => ({ namespace, prefix, local });

function plainTag(tag) {
  return {
    kind: tag.kind,
    ...plainName(tag),
    attributes: tag.attributes.map((attribute) => ({ ...plainName(attribute), value: attribute.value })),
    declarations: tag.declarations && [...tag.declarations],
    line: tag.line,
  };
}

/** The outcome of a function that gives all of a document's events, or throws. */
export function outcomeOf(readEvents) {
  try {
    return { events: plainEvents(readEvents()) };
  } catch ({ code, message }) {
    return { code, place: /^The XML is malformed at (line \d+, column \d+)/.exec(message)?.[1], message };
  }
}

/** Pulls every event from an `XmlReader`. */
export function allEvents(reader) {
  const events = [];
  for (let depth = 0, isDone = false; !isDone;) {
    const event = reader.next();
    events.push(event);
    if (event === null) isDone = --depth === 0;
    else if (event.kind === 'element') depth++;
  }
  return [...events, ...reader.finish()];
}

/** Options without the limit on the length of a name, which the other readers lack. */
export const withLongNames = (options) => ({
  ...options,
  limits: { xmlNameSize: 2 ** 30, ...options.limits },
});

/** The outcome of our own reader. */
export function ourOutcome(source, options = {}) {
  return outcomeOf(() => allEvents(new XmlReader(source, withLongNames(options))));
}

/** How two outcomes differ: in `verdict`, `code`, `place` or `events`. The wording of an error does not count. */
export function differenceOf(one, other) {
  if ('events' in one !== 'events' in other) return 'verdict';
  return ['code', 'place', 'events'].find((part) => !isDeepStrictEqual(one[part], other[part]));
}
