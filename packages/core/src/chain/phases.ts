import { PhasewireError } from '../failures/errors.js';

/** The phases of the chains, with the names that Apache CXF gives them. */
export const Phase = {
  RECEIVE: 'receive',
  PRE_STREAM: 'pre-stream',
  USER_STREAM: 'user-stream',
  POST_STREAM: 'post-stream',
  READ: 'read',
  PRE_PROTOCOL: 'pre-protocol',
  PRE_PROTOCOL_FRONTEND: 'pre-protocol-frontend',
  USER_PROTOCOL: 'user-protocol',
  PROTOCOL: 'protocol',
  POST_PROTOCOL: 'post-protocol',
  PRE_UNMARSHAL: 'pre-unmarshal',
  UNMARSHAL: 'unmarshal',
  POST_UNMARSHAL: 'post-unmarshal',
  PRE_LOGICAL: 'pre-logical',
  USER_LOGICAL: 'user-logical',
  POST_LOGICAL: 'post-logical',
  PRE_INVOKE: 'pre-invoke',
  INVOKE: 'invoke',
  POST_INVOKE: 'post-invoke',
  SETUP: 'setup',
  PREPARE_SEND: 'prepare-send',
  WRITE: 'write',
  PRE_MARSHAL: 'pre-marshal',
  MARSHAL: 'marshal',
  POST_MARSHAL: 'post-marshal',
  SEND: 'send',
  SEND_ENDING: 'send-ending',
  POST_STREAM_ENDING: 'post-stream-ending',
  USER_STREAM_ENDING: 'user-stream-ending',
  POST_PROTOCOL_ENDING: 'post-protocol-ending',
  USER_PROTOCOL_ENDING: 'user-protocol-ending',
  MARSHAL_ENDING: 'marshal-ending',
  WRITE_ENDING: 'write-ending',
  PRE_PROTOCOL_ENDING: 'pre-protocol-ending',
  PRE_STREAM_ENDING: 'pre-stream-ending',
  PREPARE_SEND_ENDING: 'prepare-send-ending',
  POST_LOGICAL_ENDING: 'post-logical-ending',
  USER_LOGICAL_ENDING: 'user-logical-ending',
  PRE_LOGICAL_ENDING: 'pre-logical-ending',
  SETUP_ENDING: 'setup-ending',
} as const;

/** One of the standard phases, or one that a bus has added. */
export type PhaseName = (typeof Phase)[keyof typeof Phase] | (string & {});

/** Whether a message is coming in or going out. */
export type Direction = 'in' | 'out';

/** A phase of a bus's own, placed directly before or after another. */
export type CustomPhase = { readonly name: string; readonly direction: Direction } & (
  | { readonly before: PhaseName; readonly after?: undefined }
  | { readonly after: PhaseName; readonly before?: undefined }
);

/** The phases of each direction, in order. */
export type PhaseOrder = Readonly<Record<Direction, readonly string[]>>;

const STANDARD_ORDER: PhaseOrder = {
  in: [
    Phase.RECEIVE,
    Phase.PRE_STREAM,
    Phase.USER_STREAM,
    Phase.POST_STREAM,
    Phase.READ,
    Phase.PRE_PROTOCOL,
    Phase.PRE_PROTOCOL_FRONTEND,
    Phase.USER_PROTOCOL,
    Phase.PROTOCOL,
    Phase.POST_PROTOCOL,
    Phase.PRE_UNMARSHAL,
    Phase.UNMARSHAL,
    Phase.POST_UNMARSHAL,
    Phase.PRE_LOGICAL,
    Phase.USER_LOGICAL,
    Phase.POST_LOGICAL,
    Phase.PRE_INVOKE,
    Phase.INVOKE,
    Phase.POST_INVOKE,
  ],
  out: [
    Phase.SETUP,
    Phase.PRE_LOGICAL,
    Phase.USER_LOGICAL,
    Phase.POST_LOGICAL,
    Phase.PREPARE_SEND,
    Phase.PRE_STREAM,
    Phase.PRE_PROTOCOL,
    Phase.PRE_PROTOCOL_FRONTEND,
    Phase.WRITE,
    Phase.PRE_MARSHAL,
    Phase.MARSHAL,
    Phase.POST_MARSHAL,
    Phase.USER_PROTOCOL,
    Phase.PROTOCOL,
    Phase.POST_PROTOCOL,
    Phase.USER_STREAM,
    Phase.POST_STREAM,
    Phase.SEND,
    Phase.SEND_ENDING,
    Phase.POST_STREAM_ENDING,
    Phase.USER_STREAM_ENDING,
    Phase.POST_PROTOCOL_ENDING,
    Phase.USER_PROTOCOL_ENDING,
    Phase.MARSHAL_ENDING,
    Phase.WRITE_ENDING,
    Phase.PRE_PROTOCOL_ENDING,
    Phase.PRE_STREAM_ENDING,
    Phase.PREPARE_SEND_ENDING,
    Phase.POST_LOGICAL_ENDING,
    Phase.USER_LOGICAL_ENDING,
    Phase.PRE_LOGICAL_ENDING,
    Phase.SETUP_ENDING,
  ],
};

/** The standard phases with a bus's own among them. */
export function orderPhases(custom: readonly CustomPhase[] = []): PhaseOrder {
  const order = { in: [...STANDARD_ORDER.in], out: [...STANDARD_ORDER.out] };
  for (const { name, direction, before, after } of custom) {
    const phases = order[direction];
    if (phases.includes(name)) {
      throw new PhasewireError('INVALID_OPTION', `There is already an ${direction}bound phase "${name}"`);
    }
    const neighbour = before ?? after;
    const position = phases.indexOf(neighbour);
    if (position < 0) throw unknownPhase(`The phase "${name}" is placed beside`, neighbour, phases);
    phases.splice(before === undefined ? position + 1 : position, 0, name);
  }
  return order;
}

/** The error for a phase that a chain does not have. */
export function unknownPhase(subject: string, phase: string, phases: readonly string[]): PhasewireError {
  return new PhasewireError(
    'UNKNOWN_PHASE',
    `${subject} "${phase}", which is not a phase of that chain. Its phases are: ${phases.join(', ')}`,
  );
}
