import { createRequire } from 'node:module';
import { messageOf } from '@phasewire/core';
import { Command, CommanderError } from 'commander';
import { addInspect } from './commands/inspect.js';
import { printError } from './terminal.js';

const { version } = createRequire(import.meta.url)('../package.json') as { version: string };

/** Runs the command, and gives its exit status: 0 on success, 1 on a fault or bad input, and 2 on wrong usage. */
export async function run(parameters: readonly string[]): Promise<number> {
  const program = new Command('phasewire')
    .description('Works with SOAP services, their WSDLs and their messages.')
    .version(version)
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();
  for (const add of [addInspect]) add(program);
  try {
    await program.parseAsync(parameters, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    printError(`error: ${messageOf(error)}`);
    return 1;
  }
}
