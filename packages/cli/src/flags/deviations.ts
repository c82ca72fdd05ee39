import { type Deviation, deviationsOf, type Exchange, type Interceptor, Phase } from '@phasewire/core';
import type { Validation } from '@phasewire/schema';
import { LENIENT } from '@phasewire/schema/internal';
import type { SoapClientOptions } from '@phasewire/soap';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { repeated, settingsAmong } from './values.js';
import { printError } from '../output/terminal.js';

/** The flags that say what a partner may get away with. */
export interface DeviationFlags {
  readonly lenient?: boolean;
  readonly strict?: boolean;
  readonly validation?: Validation;
  readonly omitRequired?: boolean;
  readonly understands?: readonly string[];
}

/** Adds those flags. */
export function addDeviationFlags(command: Command): Command {
  return command
    .optionsGroup('Partners that bend the rules:')
    .option('--lenient', 'give all that can be read of the reply, and let the request omit what is required')
    .addOption(new Option('--strict', 'refuse every deviation').conflicts(['lenient', 'validation']))
    .addOption(
      new Option('--validation <rule=value>', 'set one rule, such as facets=allow; repeatable').argParser(
        settingsAmong(Object.keys(LENIENT), parseRule),
      ),
    )
    .option('--omit-required', 'let the request omit what the schema requires')
    .option(
      '--understands <name>',
      'accept this mandatory header in the reply; repeatable',
      repeated(String),
    );
}

function parseRule(value: string, rule: string): string {
  const lenient = String(Reflect.get(LENIENT, rule));
  if (value === 'refuse' || value === lenient) return value;
  throw new InvalidArgumentError(`${rule} is "refuse" or "${lenient}".`);
}

/** The options that the flags stand for. Beside `--lenient`, a single rule is an exception to it. */
export function deviationOptionsOf(
  flags: DeviationFlags,
): Pick<SoapClientOptions, 'validation' | 'omitRequired' | 'understands'> {
  const { lenient, strict, validation, omitRequired = lenient, understands } = flags;
  const rules = lenient ? { ...LENIENT, ...validation } : validation;
  return { validation: strict ? 'strict' : rules, omitRequired, understands };
}

/** An interceptor that watches a call, and a function that prints its deviations, even if it ended in a fault. */
export function deviationWarnings(): { watch: Interceptor; print: () => void } {
  let watched: Exchange | undefined;
  return {
    watch: {
      id: 'cli.deviations',
      phase: Phase.SETUP,
      handleMessage({ exchange }) {
        watched = exchange;
      },
    },
    print() {
      // The list is bounded, and each of its texts is one line.
      for (const deviation of watched ? deviationsOf(watched) : []) printError(warningOf(deviation));
    },
  };
}

function warningOf({ path, found, done }: Deviation): string {
  return `warning: ${path && `${path}: `}${found} (${done})`;
}
