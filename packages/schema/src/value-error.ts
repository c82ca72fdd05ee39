import { PhasewireError } from '@phasewire/core';
import { oneLine, quote, shortName } from '@phasewire/core/internal';

/** A property or an index on the way to a value. One that is undefined is passed over. */
export type Step = string | number | undefined;

/** A value that does not fit its schema, on its way in or out. */
export class ValueError extends PhasewireError {
  override name = 'ValueError';
  /** Where the value is, such as `order.line[3].quantity`. */
  path = '';
  #problem: string;

  constructor(problem: string, cause?: unknown) {
    super('INVALID_VALUE', problem, cause === undefined ? {} : { cause });
    this.#problem = this.message;
  }

  /** @internal What is wrong, without the path. */
  get problem(): string {
    return this.#problem;
  }

  /** @internal Adds a sentence, such as the way out. */
  adding(sentence: string): this {
    const [oldHeading, oldStack = ''] = [this.message, this.stack];
    this.#problem += `. ${sentence}`;
    this.message += `. ${sentence}`;
    this.stack = oldStack.replace(oldHeading, () => this.message);
    return this;
  }

  /**
   * Puts properties and indexes, the outermost first, in front of the path.
   * @internal
   */
  within(steps: Step | readonly Step[]): this {
    const front = formatPath([steps].flat());
    if (front === '') return this;
    const joint = this.path === '' || this.path.startsWith('[') ? '' : '.';
    const [oldHeading, oldStack = ''] = [this.message, this.stack];
    this.path = `${front}${joint}${this.path}`;
    this.message = oneLine(`${shortName(this.path)}: ${this.#problem}`);
    this.stack = oldStack.replace(oldHeading, () => this.message);
    return this;
  }
}

/** Required content that is absent. */
export class MissingError extends ValueError {}

/** A path of thousands of steps would take seconds to write, and help nobody. */
class Pathless extends ValueError {
  override within(): this {
    return this;
  }
}

/** Adds steps, the outermost first, to the path of an error that is about a value. Others pass unchanged. */
export function at(error: unknown, ...steps: readonly (Step | readonly Step[])[]): unknown {
  const located = asValueError(error);
  return located instanceof ValueError ? located.within(steps.flat()) : located;
}

/** Writes steps as `order.line[3].quantity`. */
export function formatPath(steps: readonly Step[]): string {
  let path = '';
  for (const step of steps) {
    if (step !== undefined) path += typeof step === 'number' ? `[${step}]` : `${path && '.'}${step}`;
  }
  return path;
}

function asValueError(error: unknown): unknown {
  if (error instanceof PhasewireError && ['INVALID_CHARACTER', 'INVALID_NAME'].includes(error.code)) {
    return new ValueError(error.message, error);
  }
  // The depths of elements and of the repeated groups in each are bounded, but they multiply.
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return new Pathless('the elements and repeated groups of the value are nested too deeply', error);
  }
  return error;
}

/** The error for a value of the wrong kind. */
export function expected(what: string, value: unknown): ValueError {
  return new ValueError(`expected ${what}, got ${show(value)}`);
}

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${String(value).slice(0, 60)}n`;
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name: string } } | null;
  const kind = prototype?.constructor?.name ?? 'Object';
  return kind === 'Object' ? 'an object' : `an instance of ${kind}`;
}
