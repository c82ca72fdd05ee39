import { attemptOf, type Feature, type Interceptor, Phase, PhasewireError } from '@phasewire/core';
import { retry } from '@phasewire/retry';
import { type Command, InvalidArgumentError } from 'commander';
import { repeated } from './values.js';
import { explain } from '../output/json-output.js';
import { printError } from '../output/terminal.js';

/** The flags that make a failed call again. */
export interface RetryFlags {
  readonly retry?: number;
  readonly failover?: readonly string[];
  readonly idempotent?: readonly string[];
}

/** Adds those flags. */
export function addRetryFlags(command: Command): Command {
  return command
    .optionsGroup('Trying again:')
    .option(
      '--retry <count>',
      'further attempts, where the partner surely has not carried the call out',
      parseCount,
    )
    .option(
      '--failover <url>',
      'a further address, which gets the credentials too; repeatable',
      repeated(String),
    )
    .option(
      '--idempotent <operation>',
      'repeat it after a timeout or a lost connection too; repeatable',
      repeated(String),
    );
}

function parseCount(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

/** The features that the flags stand for. Without `--retry`, each address gets one attempt. */
export function retryFeatures({ retry: further, failover, idempotent }: RetryFlags): Feature[] {
  if (further === undefined && !failover) {
    if (idempotent) throw new PhasewireError('INVALID_OPTION', '--idempotent needs --retry or --failover');
    return [];
  }
  const attempts = 1 + (further ?? failover?.length ?? 0);
  return [retry({ attempts, failover, idempotent }), { name: 'earlier-failures', out: [warnOfFailure] }];
}

const warnOfFailure: Interceptor = {
  id: 'cli.warn-of-failure',
  phase: Phase.SETUP,
  handleMessage({ exchange }) {
    const { number = 1, earlierErrors = [] } = attemptOf(exchange) ?? {};
    if (number > 1) printError(`warning: attempt ${number - 1} failed: ${explain(earlierErrors.at(-1))}`);
  },
};
