import { type Exchange, type Interceptor, Key, Phase } from '@phasewire/core';
import { ValueError } from '@phasewire/schema';
import { SecretObserver, type SoapClient } from '@phasewire/soap';
import type { Offer } from '../routes/offer.js';
import type { GatewayOptions } from '../options.js';
import { problemOf } from './problems.js';
import { masker, maskLogins, secretsOfAddress, secretsOfHeader, secretsOfValue } from './secrets.js';

type Parts = Readonly<Record<string, unknown>>;

/** What has been seen of one call. */
interface Sighting {
  isAnswered: boolean;
  readonly sent: { exchange: Exchange; headers: Iterable<[string, string]>; parts: Parts }[];
}

const SIGHTING = new Key<Sighting>('gateway call');

/** Headers that say nothing of who calls. */
const HARMLESS = /^(accept.*|content-.*|soapaction|user-agent)$/i;

/** It comes before MARSHAL, since a later interceptor would have large values loaded into the envelope. */
const noteRequest: Interceptor = {
  id: 'gateway.note-request',
  phase: Phase.PRE_MARSHAL,
  handleMessage({ exchange, headers, values }) {
    exchange.require(SIGHTING).sent.push({ exchange, headers, parts: headerPartsOf(values) });
  },
};

/** A value that is refused before this is the caller's mistake, and one after it the partner's. */
const noteReply: Interceptor = {
  id: 'gateway.note-reply',
  phase: Phase.RECEIVE,
  handleMessage({ exchange }) {
    exchange.require(SIGHTING).isAnswered = true;
  },
};

/** Calls an operation for a request, and gives its result or throws a problem. Nothing of the request but its values goes along. */
export async function callPartner(
  { client, offer, input }: { client: SoapClient; offer: Offer; input: unknown },
  options: GatewayOptions,
  exchange: Exchange,
): Promise<unknown> {
  const own = (await options.callOptions?.(exchange)) ?? {};
  const sighting: Sighting = { isAnswered: false, sent: [] };
  const secrets = [...(options.secrets ?? [])];
  const isOurs = (part: string): boolean => !Object.hasOwn(headerPartsOf(input), part);
  try {
    const result: unknown = await client.call(offer.name, input, {
      streamBase64: true,
      ...own,
      signal: signalFor(exchange, own.signal),
      out: [...(own.out ?? []), noteRequest],
      in: [...(own.in ?? []), noteReply],
      context: [
        ...(own.context ?? []),
        SIGHTING.with(sighting),
        SecretObserver.with((secret) => secrets.push(secret)),
      ],
    });
    // A partner may send a login's header back as it came.
    const ours = sighting.sent.flatMap(({ parts }) => Object.keys(parts).filter(isOurs));
    return withoutHeaderParts(result, [...ours, ...(options.privateHeaderParts ?? [])]);
  } catch (error) {
    exchange.signal.throwIfAborted();
    const [, part] = error instanceof ValueError ? (/^\$headers\.([^.[]+)/.exec(error.path) ?? []) : [];
    const isCallers = !sighting.isAnswered && (part === undefined || !isOurs(part));
    const maskKnown = masker([...secrets, ...secretsIn(sighting, isOurs)]);
    const mask = (text: string): string => maskKnown(maskLogins(text));
    throw (
      options.mapFailure?.(error, exchange) ?? (await problemOf({ error, isCallers, mask }, offer, exchange))
    );
  }
}

/** The call ends when the caller leaves, and when the reply has gone with parts of the partner's still unread. */
function signalFor(exchange: Exchange, own: AbortSignal | undefined): AbortSignal {
  const controller = new AbortController();
  for (const signal of own ? [exchange.signal, own] : [exchange.signal]) {
    const abort = (): void => controller.abort(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    exchange.onEnd(() => signal.removeEventListener('abort', abort));
  }
  exchange.onEnd(() => controller.abort(UNREAD));
  return controller.signal;
}

const UNREAD = new Error('The gateway has answered, and does not need the rest of the reply');

function secretsIn({ sent }: Sighting, isOurs: (part: string) => boolean): string[] {
  return sent.flatMap(({ exchange, headers, parts }) => [
    ...secretsOfAddress(exchange.url),
    ...[...headers].flatMap(([name, value]) => (HARMLESS.test(name) ? [] : secretsOfHeader(value))),
    ...Object.entries(parts).flatMap(([name, value]) => (isOurs(name) ? secretsOfValue(value) : [])),
  ]);
}

function headerPartsOf(values: unknown): Parts {
  const hasParts = typeof values === 'object' && values !== null && '$headers' in values;
  return (hasParts ? (values.$headers as Parts | undefined) : undefined) ?? {};
}

function withoutHeaderParts(result: unknown, names: readonly string[]): unknown {
  const parts = Object.entries(headerPartsOf(result));
  const kept = parts.filter(([name]) => !names.includes(name));
  if (kept.length === parts.length) return result;
  return { ...(result as object), $headers: kept.length > 0 ? Object.fromEntries(kept) : undefined };
}
