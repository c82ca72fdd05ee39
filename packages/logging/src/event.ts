import type { Deviation } from '@phasewire/core';

/** An attachment, as it is on the wire. */
export interface AttachmentSummary {
  readonly id: string;
  readonly contentType: string;
  /** Undefined if it did not pass whole. */
  readonly size: number | undefined;
}

/** An error, or one of its causes. */
export interface ErrorSummary {
  readonly name: string;
  readonly code: string | undefined;
  readonly message: string;
  /** The frames alone. */
  readonly stack: string | undefined;
}

/** One message, or a failure that had none. All text in it is masked, and has no control character but line ends and tabs. */
export interface LogEvent {
  /** `error` is a call that got no usable reply, or a server's exchange that could send none. */
  readonly kind: 'request' | 'reply' | 'fault' | 'error';
  readonly direction: 'in' | 'out';
  readonly side: 'server' | 'client';
  readonly exchangeId: string;
  /** Which attempt of its call this is. It is absent for the first. */
  readonly attempt?: number;
  readonly url: string;
  readonly method: string;
  readonly status: number | undefined;
  readonly service: string;
  readonly operation: string | undefined;
  readonly principal: string | undefined;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  /** Milliseconds since the exchange began. */
  readonly duration: number;
  /** The text of the body, or of its root part, unzipped. Undefined for binary content, and for a body that nobody read. */
  readonly payload: string | undefined;
  /** The bytes that passed, of which the payload may be only the first. */
  readonly size: number;
  /** Whether the payload was cut at `payloadSize`. */
  readonly truncated: boolean;
  /** Whether the body broke off, or was not read to its end. */
  readonly incomplete: boolean;
  readonly attachments: readonly AttachmentSummary[];
  /** Where a received message broke a rule. It is absent if the message broke none. */
  readonly deviations?: readonly Deviation[];
  /** The failure, and then its chain of causes. */
  readonly errors: readonly ErrorSummary[];
}
