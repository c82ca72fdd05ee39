import { STATUS_CODES } from 'node:http';
import { type Class, Fault, type FaultOptions } from '@phasewire/core';
import { checkOptions, isError, withoutUndefined } from '@phasewire/core/internal';

/** The members of a problem beside its status and detail (RFC 9457). Any others are extensions. */
export interface ProblemMembers {
  readonly type?: string | undefined;
  readonly title?: string | undefined;
  readonly instance?: string | undefined;
  readonly [extension: string]: unknown;
}

/** What a problem says beside its status and its message. */
export interface ProblemOptions extends Pick<FaultOptions, 'headers' | 'cause' | 'received'> {
  readonly members?: ProblemMembers | undefined;
}

/** A fault with an HTTP status, which goes out as `application/problem+json`. Its message is that document's `detail`. */
export class Problem extends Fault {
  override name = 'Problem';
  declare readonly status: number;
  readonly members: ProblemMembers;

  constructor(
    status: number,
    message: string = STATUS_CODES[status] ?? 'Error',
    options: ProblemOptions = {},
  ) {
    checkOptions('A problem', options, ['members', 'headers', 'cause', 'received']);
    const { members = {}, ...others } = options;
    super(message, { ...others, status, code: status < 500 ? 'Client' : 'Server' });
    this.members = members;
  }
}

/** Turns errors of one class into faults. */
export interface ErrorMapper {
  readonly type: Class<Error>;
  map(error: Error): Fault;
}

/** Makes a mapper for a class of your own errors. */
export function mapError<E extends Error>(type: Class<E>, map: (error: E) => Fault): ErrorMapper {
  return { type, map };
}

/** The fault for an error, or for the nearest of its causes that has a mapper. A fault of our own stays as it is. */
export function mapped(error: unknown, mappers: readonly ErrorMapper[]): unknown {
  if (error instanceof Fault && !error.received) return error;
  const seen = new Set<Error>();
  for (let cause = error; isError(cause) && !seen.has(cause); cause = cause.cause) {
    const candidate = cause;
    seen.add(candidate);
    const fitting = mappers.filter(({ type }) => candidate instanceof type);
    // The mapper of the nearest class wins.
    const mapper = fitting.find(({ type }) => !fitting.some((other) => other.type.prototype instanceof type));
    if (mapper) return mapper.map(candidate);
  }
  return error;
}

/** The JSON document of a fault. */
export function problemDocument(fault: Fault): { status: number } & Record<string, unknown> {
  const status = fault.status ?? (fault.code === 'Client' ? 400 : 500);
  const members = fault instanceof Problem ? withoutUndefined(fault.members) : {};
  return { type: 'about:blank', title: STATUS_CODES[status], ...members, status, detail: fault.message };
}
