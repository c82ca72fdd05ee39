// Messages at each limit, for a server to take as requests and a client as replies.
import { gzipSync } from 'node:zlib';
import { envelope, envelopeOfSize, MULTIPART, multipart, part } from './messages.js';

export const MIB = 1024 * 1024;
/** The short form meets the default with one kind of body only. */
const BODY_SIZE = process.env.SOAK === 'full' ? { at: 64 * MIB } : { at: 4 * MIB, lowered: true };
export const ZIPPED = { 'Content-Encoding': 'gzip' };
const attributes = (count) => Array.from({ length: count }, (_, index) => `a${index}=""`).join(' ');
export const withParts = (operation, parts) => [multipart(envelope(operation), parts), MULTIPART];

/** An rpc/encoded envelope in which one element is referred to `times` times. */
const referring = (name, times) =>
  envelope(name, `<items xmlns="">${'<i href="#a"/>'.repeat(times)}</items>`).replace(
    '</e:Body>',
    '<a id="a"/>$&',
  );

/**
 * Each makes a message that measures `n`, around the element `name`. Its `content` is items unless it says otherwise.
 * Those without `lowered` meet the default.
 */
const LIMITS = [
  { name: 'bodySize', at: 64 * MIB, message: (n, name) => [envelopeOfSize(name, n)] },
  {
    name: 'bodySize',
    of: 'a chunked body',
    ...BODY_SIZE,
    message: (n, name) => [envelopeOfSize(name, n), { 'Transfer-Encoding': 'chunked' }],
  },
  {
    name: 'bodySize',
    of: 'a zipped body',
    ...BODY_SIZE,
    message: (n, name) => [gzipSync(envelopeOfSize(name, n), { level: 1 }), ZIPPED],
  },
  {
    name: 'bodySize',
    of: 'a root part',
    ...BODY_SIZE,
    message: (n, name) => [multipart(envelopeOfSize(name, n)), MULTIPART],
  },
  // The Envelope and the Header are two levels, and with the Body and its child three elements.
  {
    name: 'xmlDepth',
    at: 256,
    message: (n, name) => [envelope(name, '', '<a>'.repeat(n - 2) + '</a>'.repeat(n - 2))],
  },
  { name: 'xmlElements', at: 3_000_000, message: (n, name) => [envelope(name, '<item/>'.repeat(n - 3))] },
  { name: 'xmlAttributes', at: 500, message: (n, name) => [envelope(name, '', `<a ${attributes(n)}/>`)] },
  { name: 'xmlNameSize', at: 4096, message: (n, name) => [envelope(name, '', `<${'a'.repeat(n)}/>`)] },
  { name: 'soapHeaders', at: 50_000, message: (n, name) => [envelope(name, '', '<a/>'.repeat(n))] },
  {
    name: 'repeatedElements',
    content: 'references',
    at: 200_000,
    message: (n, name) => [referring(name, n + 1)],
  },
  {
    name: 'parts',
    content: 'parts',
    at: 1000,
    message: (n, name) =>
      withParts(
        name,
        Array.from({ length: n - 1 }, (_, id) => part(1, id)),
      ),
  },
  {
    name: 'partHeaderSize',
    content: 'parts',
    at: 16 * 1024,
    message: (n, name) => withParts(name, [`${'X: '.padEnd(n - 4, 'x')}\r\n\r\nx`]),
  },
  {
    name: 'attachmentSize',
    content: 'parts',
    at: 4 * MIB,
    lowered: true,
    message: (n, name) => withParts(name, [part(n)]),
  },
  {
    name: 'multipartSize',
    content: 'parts',
    at: 6 * MIB,
    lowered: true,
    message(n, name) {
      const withLast = (size) => withParts(name, [part(3 * MIB, 0), part(size, 1)]);
      return withLast(n - Buffer.byteLength(withLast(0)[0]));
    },
  },
];

/** The cases that can share a process, since starting one takes longer than most of them, and its limits. */
export const LIMIT_SETS = [false, true].map((isLowered) => {
  const cases = LIMITS.filter(({ lowered = false }) => lowered === isLowered);
  const values = Object.fromEntries(cases.map(({ name, at }) => [name, at]));
  const title = Object.entries(values).map((entry) => entry.join(' '));
  return { title: title.join(', '), limits: isLowered ? values : {}, cases };
});
