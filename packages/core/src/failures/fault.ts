import type { HeaderValues } from '../content/header-map.js';
import { checkOptions } from '../settings/options.js';

/**
 * Whose failure a fault is. SOAP 1.2's Sender and Receiver are `Client` and `Server` here. An application's
 * own code is written `{namespace}name`.
 */
export type FaultCode = 'Client' | 'Server' | 'MustUnderstand' | 'VersionMismatch' | (string & {});

/** What a fault says beside its message. */
export interface FaultOptions {
  /** `Server` unless given. */
  readonly code?: FaultCode | undefined;
  /** Finer codes, the most general first, each a name or `{namespace}name`. */
  readonly subcodes?: readonly string[] | undefined;
  /** The HTTP status, where the protocol's own choice is not wanted. */
  readonly status?: number | undefined;
  /** HTTP headers to send with the fault, such as `WWW-Authenticate`. */
  readonly headers?: HeaderValues | undefined;
  /** More for the other side to read. In SOAP, XML elements. */
  readonly detail?: unknown;
  /** The URI of the node that failed. */
  readonly actor?: string | undefined;
  /** Stays on this side. */
  readonly cause?: unknown;
  /** Marks a fault that a peer sent. A service that lets one escape answers with a plain Server fault. */
  readonly received?: boolean | undefined;
}

/** A failure that is meant for the other side to read. Any other error stays on the side that threw it. */
export class Fault extends Error {
  override name = 'Fault';
  readonly code: FaultCode;
  readonly status: number | undefined;
  readonly subcodes: readonly string[];
  readonly headers: HeaderValues;
  readonly detail: unknown;
  readonly actor: string | undefined;
  readonly received: boolean;
  /** What the earlier attempts of its call failed with, if there were any. */
  declare readonly earlierErrors?: readonly unknown[];

  constructor(message: string, options: FaultOptions = {}) {
    checkOptions('A fault', options, [
      'code',
      'subcodes',
      'status',
      'headers',
      'detail',
      'actor',
      'cause',
      'received',
    ]);
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    const code = options.code ?? 'Server';
    this.code = options.received ? code : usualSpelling(code);
    this.status = options.status;
    this.subcodes = options.subcodes ?? [];
    this.headers = options.headers ?? {};
    this.detail = options.detail;
    this.actor = options.actor;
    this.received = options.received ?? false;
  }
}

/** `client` or `soap:Client` would pass for an application's own code, and so go out as a Server fault. */
function usualSpelling(code: FaultCode): FaultCode {
  if (/^([\w-]+:)?(client|sender)$/i.test(code)) return 'Client';
  return /^([\w-]+:)?(server|receiver)$/i.test(code) ? 'Server' : code;
}

/** What the other side gets for an unexpected error: the exchange's id, and nothing of the cause. */
export function internalFault(exchangeId: string, cause: unknown): Fault {
  return new Fault(`Internal error (exchange ${exchangeId})`, { cause });
}
