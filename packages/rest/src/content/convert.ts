import { type Exchange, Fault } from '@phasewire/core';
import { MemoryMeter, messageOf, oneLine, quote, shortName } from '@phasewire/core/internal';
import { type SimpleType, xs } from '@phasewire/schema';
import { simpleCodec } from '@phasewire/schema/internal';
import { NamespaceScope } from '@phasewire/xml';
import { Problem } from '../problem.js';
import type { StandardSchema } from '../route.js';
import { makeRoom } from './validation-room.js';

/** One key of a request may be repeated in every issue. */
const LONGEST_ERRORS = 4096;

/** JavaScript's own converters take anything, so they stand for the strict XSD types. */
const STRICT = new Map<unknown, SimpleType>([
  [Number, xs.double],
  [BigInt, xs.integer],
  [Boolean, xs.boolean],
]);

/** The simple type that a parameter's `type` stands for, if it stands for one. */
export function simpleTypeOf(type: object | undefined): SimpleType | undefined {
  return type && 'kind' in type && type.kind === 'simple' ? (type as SimpleType) : STRICT.get(type);
}

/** Converts a parameter's text. `what` names the parameter in the problem. */
export async function convert(
  text: string,
  type: object | undefined,
  what: string,
  exchange: Exchange,
): Promise<unknown> {
  const simple = simpleTypeOf(type);
  const codec = simple && simpleCodec(simple);
  if (codec?.weigh) new MemoryMeter(exchange.limits, exchange).take(codec.weigh(text));
  try {
    if (!codec) return await converterOf(type)(text);
    const value = codec.parse(text, NamespaceScope.EMPTY);
    if (type === Number && !Number.isFinite(value)) {
      throw new RangeError(`${quote(text)} is not a finite number`);
    }
    return value;
  } catch (cause) {
    if (cause instanceof Fault) throw cause;
    // The message of a user's own converter may say more than a client should know.
    throw new Problem(400, `${what}: ${simple ? messageOf(cause) : `${quote(text)} is not valid`}`, {
      cause,
    });
  }
}

function converterOf(type: object | undefined): (text: string) => unknown {
  if (typeof type !== 'function') return String;
  if (type === Date) return toDate;
  // A class is told from a function by its prototype, which cannot be replaced.
  const isClass = Object.getOwnPropertyDescriptor(type, 'prototype')?.writable === false && type !== String;
  return (text): unknown =>
    isClass ? Reflect.construct(type, [text]) : Reflect.apply(type, undefined, [text]);
}

/** A day, or a time with its offset (RFC 3339). `Date` itself guesses at other forms, and takes 30 February for March. */
function toDate(text: string): Date {
  const day = /^(\d{4}-\d\d-\d\d)(?:T\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1];
  const date = new Date(text);
  if (day === undefined || Number.isNaN(date.getTime()) || !new Date(day).toISOString().startsWith(day)) {
    throw new RangeError('Not a date of RFC 3339');
  }
  return date;
}

/** Like `validate`, for the value of a body or a part, which may be large. */
export function validateContent(
  value: unknown,
  schema: StandardSchema | undefined,
  what: string,
  exchange: Exchange,
): Promise<unknown> {
  return schema
    ? makeRoom(value, schema, exchange).then(() => validate(value, schema, what))
    : Promise.resolve(value);
}

/** Validates a value, and gives the validator's output. Its issues go into the problem's `errors`. */
export async function validate(
  value: unknown,
  schema: StandardSchema | undefined,
  what: string,
): Promise<unknown> {
  if (!schema) return value;
  const result = await schema['~standard'].validate(value);
  if (!result.issues) return result.value;
  // A path holds the sender's keys, and a validator's message may quote keys and values whole.
  const issues = result.issues.slice(0, 20).map(({ message, path = [] }) => ({
    path: shortName(
      path.map((step) => shortName(String(typeof step === 'object' ? step.key : step), 1000)).join('.'),
      200,
    ),
    message: oneLine(message, 500),
  }));
  let length = 0;
  const errors = issues.filter(
    ({ path, message }) => (length += path.length + message.length) <= LONGEST_ERRORS,
  );
  const listed = errors
    .map(({ path, message }) => (path === '' ? message : `${path}: ${message}`))
    .join('; ');
  throw new Problem(400, oneLine(`${what}: ${listed}`), { members: { errors } });
}
