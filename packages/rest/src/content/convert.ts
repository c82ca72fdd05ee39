import { messageOf, quote } from '@phasewire/core';
import { type SimpleType, simpleCodec, xs } from '@phasewire/schema';
import { NamespaceScope } from '@phasewire/xml';
import { Problem } from '../problem.js';
import type { StandardSchema } from '../route.js';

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
export async function convert(text: string, type: object | undefined, what: string): Promise<unknown> {
  const simple = simpleTypeOf(type);
  try {
    if (simple) return simpleCodec(simple).parse(text, NamespaceScope.EMPTY);
    return typeof type === 'function' ? await (type as (text: string) => unknown)(text) : text;
  } catch (cause) {
    if (cause instanceof Problem) throw cause;
    // The message of a user's own converter may say more than a client should know.
    throw new Problem(400, `${what}: ${simple ? messageOf(cause) : `${quote(text)} is not valid`}`, {
      cause,
    });
  }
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
  const errors = result.issues.slice(0, 20).map(({ message, path = [] }) => ({
    path: path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.'),
    message,
  }));
  const listed = errors
    .map(({ path, message }) => (path === '' ? message : `${path}: ${message}`))
    .join('; ');
  throw new Problem(400, `${what}: ${listed}`, { members: { errors } });
}
