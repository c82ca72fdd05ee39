import { Fault, type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import type { XmlElement } from '@phasewire/xml';
import { REQUEST_SECRETS, type RequestSecrets } from '../inbound/request-secrets.js';
import type { Protection } from '../settings/protection.js';
import { coversBody } from '../settings/targets.js';
import { NS } from '../vocabulary.js';

/** The addressing headers of a request that each addressing header of a reply is made of. */
const SOURCES = new Map([
  [`{${NS.wsa}}RelatesTo`, ['MessageID']],
  [`{${NS.wsa}}Action`, ['Action']],
  [`{${NS.wsa}}FaultDetail`, ['Action']],
]);

/** Whether a header of a reply repeats something that its request had encrypted. */
export function isEcho(header: XmlElement, { encryptedHeaders }: RequestSecrets): boolean {
  if (encryptedHeaders.size === 0) return false;
  if (header.local === 'NotUnderstood' && header.namespace === header.parent?.namespace) return true;
  const isParameter = header.attribute(`{${NS.wsa}}IsReferenceParameter`) !== undefined;
  const sources = isParameter ? ['ReplyTo', 'FaultTo'] : (SOURCES.get(header.name) ?? []);
  return sources.some((local) => encryptedHeaders.has(`{${NS.wsa}}${local}`));
}

/**
 * Our own refusals quote the names and values that they refuse. Where those were encrypted and the fault will not be,
 * the sender gets its codes alone, and the log gets the reason. An application's faults are left as they are.
 */
export function hideReason(protectionOf: (message: Message) => Protection | undefined): Interceptor {
  return {
    id: 'ws-security.hide-reason',
    phase: Phase.PRE_MARSHAL,
    handleMessage(message) {
      const { exchange } = message;
      const { fault, request } = exchange;
      const hasSecrets = exchange.get(REQUEST_SECRETS)?.hasPlaintext;
      if (
        !hasSecrets ||
        !(fault instanceof Fault) ||
        coversBody(protectionOf(message)?.encrypt?.targets ?? [])
      ) {
        return;
      }
      const isRefusal = fault.cause instanceof PhasewireError && fault.cause.message === fault.message;
      const isBuiltIn = /^(soap|addressing|mtom)\./.test(request.chain.current?.id ?? '');
      if (!isRefusal && !(isBuiltIn && fault.code !== 'Server')) return;
      exchange.report(fault);
      const { code, subcodes, status, headers } = fault;
      exchange.fault = new Fault(
        `The request is refused. The reason would show what was encrypted, and is in the server's log (exchange ${exchange.id})`,
        { code, subcodes, status, headers, cause: fault },
      );
    },
  };
}
