import { Key, type Message } from '@phasewire/core';
import { binaryKindsOf } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { bodyElementOf } from '@phasewire/wsdl/internal';
import type { Written } from '../envelope/written-envelope.js';
import { BinaryValues } from '../values/codec-options.js';
import { IS_ENCODED } from './outflow.js';
import type { PendingXml } from './pending-xml.js';

/** On an outbound message whose rows may add parts while its envelope is being sent. */
export const HAS_LATE_PARTS = new Key<boolean>('has late parts');

/** Our own interceptors after MARSHAL, all of which can do with an envelope that streams. */
const BUILT_IN = new Set([
  ...['soap.write-envelope', 'soap.warn-of-policy', 'soap.finish-request', 'addressing.write', 'core.send'],
  ...['mtom.match-references', 'mtom.pack', 'ws-security.protect', 'ws-security.secure-transport'],
  ...['http.compress', 'http.fixed-length', 'http.progress', 'logging.tap', 'logging.write'],
]);

/** Decides whether a payload streams, and gives all of it if it does not. */
export async function prepareSending(
  message: Message,
  definition: MessageDefinition,
  payload: PendingXml,
): Promise<Written | PendingXml> {
  if (!payload.forecast.hasRows) return (await payload.readAhead(mostLoaded(message))) ?? payload;
  if (definition.isEncoded) return payload.readAll(IS_ENCODED);
  const handling = message.get(BinaryValues);
  const kinds = handling && binaryKindsOf(bodyElementOf(definition));
  if (kinds?.swaRef || (kinds?.base64 && !handling?.takesLateParts)) {
    return payload.readAll('its rows may refer to parts');
  }
  if (kinds?.base64) message.set(HAS_LATE_PARTS, true);
  return payload;
}

/**
 * Small values are loaded, so that their message has a Content-Length. So are larger ones where an application's own
 * interceptor follows, since it may ask for `envelope.body`, which cannot wait.
 */
function mostLoaded({ chain, exchange: { limits } }: Message): number {
  const { interceptors, current } = chain;
  const later = interceptors.slice(interceptors.findIndex((interceptor) => interceptor === current) + 1);
  const isWatched = later.some(({ id, phase }) => !BUILT_IN.has(id) && !phase.endsWith('-ending'));
  return isWatched ? limits.bodySize : Math.min(limits.spoolThreshold, limits.bodySize);
}
