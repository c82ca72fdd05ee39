import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PhasewireError } from '@phasewire/core';
import { type Command, InvalidArgumentError } from 'commander';
import { GENERATED, pathsOfModule, writeModule } from '../generator/module-files.js';
import { load, type LoadFlags, wsdlCommand } from '../flags/loading.js';
import { print } from '../output/terminal.js';

/** Adds `phasewire generate`. */
export function addGenerate(program: Command): void {
  wsdlCommand(program, 'generate', (command) =>
    command
      .summary('write a typed contract for a WSDL')
      .description(
        'Writes one module with types and contracts for clients and services. It needs no WSDL at run time.',
      )
      .requiredOption(
        '--out <file>',
        'the module to write: .ts, or .js, .mjs or .cjs for JavaScript with a declaration file',
        parseModulePath,
      )
      .action(async (wsdl: string, flags: LoadFlags & { out: string }) => {
        for (const path of pathsOfModule(flags.out)) await checkReplaceable(path);
        const files = writeModule(await load(wsdl, flags), flags.out);
        await mkdir(dirname(flags.out), { recursive: true });
        for (const [path, code] of files) {
          await writeFile(path, code);
          print(`Wrote ${path}`);
        }
      }),
  );
}

function parseModulePath(path: string): string {
  if (/(?<!\.d)\.([cm]?[jt]s|tsx)$/.test(path)) return path;
  throw new InvalidArgumentError(
    'The name must end in .ts for TypeScript source, or in .js, .mjs or .cjs for JavaScript.',
  );
}

async function checkReplaceable(path: string): Promise<void> {
  // Writing reports what is wrong with a file that cannot be read.
  const present = await readFile(path, 'utf8').catch(() => '');
  if (present.trim() === '' || present.includes(GENERATED)) return;
  throw new PhasewireError(
    'INVALID_OPTION',
    `${path} is not a generated module. Remove it, or choose another --out`,
  );
}
