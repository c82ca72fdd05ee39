import { Command, CommanderError } from 'commander';
import { addCall } from './commands/call.js';
import { addDescribe } from './commands/describe.js';
import { addExplore } from './commands/explore.js';
import { addGateway } from './commands/gateway.js';
import { addGenerate } from './commands/generate.js';
import { addInspect } from './commands/inspect.js';
import { addMock } from './commands/mock.js';
import { addSample } from './commands/sample.js';
import { explain } from './output/json-output.js';
import { ownManifest } from './manifests.js';
import { printError } from './output/terminal.js';

/** Runs the command, and gives its exit status: 0 on success, 1 on a fault or bad input, and 2 on wrong usage. */
export async function run(parameters: readonly string[]): Promise<number> {
  const program = new Command('phasewire')
    .description('Works with SOAP services, their WSDLs and their messages.')
    .version(ownManifest().version ?? 'unknown')
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();
  for (const add of [
    addGenerate,
    addSample,
    addDescribe,
    addCall,
    addMock,
    addGateway,
    addExplore,
    addInspect,
  ]) {
    add(program);
  }
  try {
    await program.parseAsync(parameters, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    printError(`error: ${explain(error)}`);
    return 1;
  }
}
