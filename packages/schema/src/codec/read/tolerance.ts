import type { Deviation } from '@phasewire/core';
import { formatPath, type Step, ValueError } from '../../value-error.js';
import type { DecodeOptions } from '../options.js';
import { LENIENT, type Validation } from '../validation.js';

/** What a reader gives in place of a value that it could not make. Whoever would store it decides what follows. */
export class NoValue {
  constructor(
    readonly problem: ValueError,
    /** Whether the partner plainly meant that there is none, as with an empty date. */
    readonly isEmpty = false,
    /** The option that gives a value for it where it is required, if there is one. */
    readonly wayOut?: keyof Validation,
  ) {}
}

const KINDS: Readonly<Record<keyof Validation, Deviation['kind']>> = {
  unknown: 'skipped',
  irregular: 'read',
  missing: 'read',
  facets: 'read',
  wrongNamespace: 'read',
  unreadable: 'left-out',
};

/** What is wrong. A function is called only if someone will read it. */
type Problem = string | ValueError | (() => string);

/** Decides, for each deviation from the schema, whether it is refused, or noted and let pass. */
export class Tolerance {
  constructor(
    private readonly options: DecodeOptions,
    private readonly path: () => readonly Step[],
  ) {}

  allows(rule: keyof Validation): boolean {
    return this.options[rule] === LENIENT[rule];
  }

  /** Throws unless a rule lets the problem pass. `steps` lead on from the value that is being read. */
  excuse(rule: keyof Validation, problem: Problem, done: string, steps: readonly Step[] = []): void {
    if (!this.allows(rule)) throw this.refusal(rule, problem).within(steps);
    const isByTheEncoding = this.options.isEncoded && (rule === 'missing' || rule === 'wrongNamespace');
    if (!isByTheEncoding) this.note(KINDS[rule], problem, done, steps);
  }

  /** Like `excuse`, for what only `strict` refuses. */
  excuseUnlessStrict(
    kind: Deviation['kind'],
    problem: Problem,
    done: string,
    steps: readonly Step[] = [],
  ): void {
    if (this.options.isStrict) {
      throw errorOf(problem).adding("Only validation: 'strict' refuses that").within(steps);
    }
    this.note(kind, problem, done, steps);
  }

  /** Settles a value that could not be made. It is absent if this returns. */
  excuseAbsence(
    { problem, isEmpty, wayOut }: NoValue,
    isOptional: boolean,
    steps: readonly Step[] = [],
  ): void {
    const rule =
      isEmpty && isOptional && (this.allows('irregular') || !this.allows('unreadable'))
        ? 'irregular'
        : 'unreadable';
    if (wayOut && !this.allows(rule)) throw this.refusal(wayOut, problem).within(steps);
    this.excuse(rule, problem, rule === 'irregular' ? 'read as absent' : 'left out', steps);
  }

  note(kind: Deviation['kind'], problem: Problem, done: string, steps: readonly Step[] = []): void {
    this.options.onDeviation?.(kind, () => {
      const [inner, found] =
        problem instanceof ValueError ? [problem.path, problem.problem] : ['', textOf(problem)];
      const path = formatPath([...this.path(), ...steps]);
      return {
        path: path + (path === '' || inner === '' || inner.startsWith('[') ? '' : '.') + inner,
        found,
        done,
      };
    });
  }

  /** The error for a problem that a rule would let pass. */
  refusal(rule: keyof Validation, problem: Problem): ValueError {
    if (!this.options.advises) return errorOf(problem);
    return errorOf(problem).adding(
      rule === 'unreadable'
        ? "validation: 'lenient' leaves it out, and gives the rest"
        : `validation.${rule}: '${LENIENT[rule]}' ${rule === 'unknown' ? 'passes over' : 'accepts'} it`,
    );
  }
}

function textOf(problem: Exclude<Problem, ValueError>): string {
  return typeof problem === 'string' ? problem : problem();
}

function errorOf(problem: Problem): ValueError {
  return problem instanceof ValueError ? problem : new ValueError(textOf(problem));
}
