import {
  type Exchange,
  type Feature,
  type Interceptor,
  Key,
  type Message,
  Phase,
  PhasewireError,
  PlaintextObserver,
} from '@phasewire/core';
import { checkOptions, shown } from '@phasewire/core/internal';
import { maskerFor, type MaskOptions } from './masking/mask-options.js';
import { Recording, type Settings } from './capture/recording.js';
import { guarded, type LogSink } from './sinks.js';

/** What is logged, and where. */
export interface LoggingOptions {
  /** A function, or a logger such as pino. Standard error, as readable text, unless given. */
  readonly sink?: LogSink | undefined;
  /** The most bytes of a payload that are held and logged. 48 KiB unless given. */
  readonly payloadSize?: number | undefined;
  /** Indents XML that is whole. */
  readonly pretty?: boolean | undefined;
  readonly mask?: MaskOptions | undefined;
  /** Whether an encrypted envelope is shown as it is on the `wire`, which is the default, or `decrypted`. */
  readonly encrypted?: 'wire' | 'decrypted' | undefined;
  /** Logs only the exchanges of these operations. */
  readonly operations?: readonly string[] | undefined;
  /** Logs only faults and errors. */
  readonly faultsOnly?: boolean | undefined;
}

/** Logs each request, reply and fault, of SOAP and REST, on a client or a server. */
export function logging(options: LoggingOptions = {}): Feature {
  const settings = settingsOf(options);
  const key = new Key<Recording>('recording');
  const recordingOf = (exchange: Exchange): Recording => {
    const known = exchange.get(key);
    if (known) return known;
    const recording = new Recording(exchange, settings);
    exchange.set(key, recording);
    if (options.encrypted === 'decrypted') {
      exchange.set(PlaintextObserver, (direction, text) => recording.notePlaintext(direction, text));
    }
    return recording;
  };
  const step = (
    id: string,
    phase: string,
    act: (recording: Recording, message: Message) => unknown,
    before?: string[],
  ): Interceptor => ({
    id: `logging.${id}`,
    phase,
    before,
    handleMessage: (message) => void act(recordingOf(message.exchange), message),
  });
  const start = (phase: string): Interceptor => ({
    ...step('start', phase, (recording, message) => message.direction === 'in' && recording.note(message)),
    handleFault({ exchange }, error) {
      recordingOf(exchange).failure ??= error;
    },
  });
  const tap = (recording: Recording, message: Message): void => recording.note(message).tap();
  const flush = (recording: Recording): void => recording.flush();
  const outbound = [start(Phase.SETUP), step('tap', Phase.POST_STREAM, tap, ['mtom.pack', 'http.compress'])];
  // A client's request is written before its reply is waited for. A server's reply is written when its exchange ends.
  const sending = step(
    'write',
    Phase.SEND,
    (recording, { exchange }) => exchange.side === 'client' && recording.flush(),
    ['core.send'],
  );
  return {
    name: 'logging',
    in: [start(Phase.RECEIVE), step('tap', Phase.USER_STREAM, tap), step('write', Phase.PRE_INVOKE, flush)],
    out: [...outbound, sending],
    outFault: outbound,
  };
}

function settingsOf(options: LoggingOptions): Settings {
  checkOptions('logging()', options, [
    'sink',
    'payloadSize',
    'pretty',
    'mask',
    'encrypted',
    'operations',
    'faultsOnly',
  ]);
  const {
    payloadSize = 48 * 1024,
    pretty = false,
    encrypted = 'wire',
    operations,
    faultsOnly = false,
  } = options;
  if (operations !== undefined && !Array.isArray(options.operations)) {
    throw new PhasewireError('INVALID_OPTION', 'operations must be a list of names');
  }
  if (!(payloadSize >= 0 && (Number.isInteger(payloadSize) || payloadSize === Infinity))) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `payloadSize must be a number of bytes, not ${shown(payloadSize)}`,
    );
  }
  if (!['wire', 'decrypted'].includes(encrypted)) {
    throw new PhasewireError('INVALID_OPTION', 'encrypted is "wire" or "decrypted"');
  }
  return {
    payloadSize,
    pretty,
    masker: maskerFor(options.mask),
    emit: guarded(options.sink),
    wants: ({ kind }, { operation }) =>
      (!faultsOnly || kind === 'fault' || kind === 'error') &&
      (operations?.includes(operation?.name ?? '') ?? true),
  };
}
