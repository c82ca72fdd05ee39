import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PhasewireError } from '@phasewire/core';
import { messageOf } from '@phasewire/core/internal';
import { sampleEnvelope } from '@phasewire/soap/internal';
import { type Binding, type Contract, jsonFormsOf, type OperationDefinition } from '@phasewire/wsdl';
import { unknownOperation } from '@phasewire/wsdl/internal';
import type { Command } from 'commander';
import { fileNamer } from '../output/file-names.js';
import { load, type LoadFlags, wsdlCommand } from '../flags/loading.js';
import { print, printError } from '../output/terminal.js';

interface SampleFlags extends LoadFlags {
  readonly out?: string;
  readonly json?: boolean;
}

/** One message of an operation. */
interface Subject {
  readonly binding: Binding;
  readonly operation: OperationDefinition;
  readonly kind: 'request' | 'response';
}

/** Adds `phasewire sample`. */
export function addSample(program: Command): void {
  wsdlCommand(program, 'sample', (command) =>
    command
      .summary('write a sample request and response for each operation')
      .description(
        'Writes DIR/<binding>/<operation>.request.xml and .response.xml, with made-up values that are valid by the schema. `call --input` takes a request.',
      )
      .argument('[operation]', 'only this one; without --out, its request is printed')
      .option('--out <dir>', 'the folder to write to')
      .option('--json', 'write the values as JSON, in place of XML')
      .action(sample),
  );
}

async function sample(
  wsdl: string,
  name: string | undefined,
  flags: SampleFlags,
  command: Command,
): Promise<void> {
  const { out, json = false } = flags;
  if (out === undefined && name === undefined) {
    command.error('error: give --out <dir>, or an operation to print');
  }
  const contract = await load(wsdl, flags);
  const binding = contract.bindings.find(({ operations }) => operations.has(name ?? ''));
  const operation = binding?.operations.get(name ?? '');
  if (name !== undefined && !operation) throw unknownOperation(contract.bindings, name);
  if (out !== undefined) await writeSamples(contract, out, { name, json });
  else if (binding && operation) print(await textOf(contract, { binding, operation, kind: 'request' }, json));
}

async function writeSamples(
  contract: Contract,
  out: string,
  { name, json }: { name: string | undefined; json: boolean },
): Promise<void> {
  let [written, failed] = [0, 0];
  for (const [stem, subject] of subjectsOf(contract, out, name)) {
    try {
      writeFileSync(`${stem}.${json ? 'json' : 'xml'}`, `${await textOf(contract, subject, json)}\n`);
      written++;
    } catch (error) {
      if (!(error instanceof PhasewireError)) throw error;
      printError(
        `warning: the ${subject.kind} of ${subject.operation.name} has no sample: ${messageOf(error)}`,
      );
      failed++;
    }
  }
  if (written === 0 && failed > 0) throw new PhasewireError('INVALID_SCHEMA', 'No sample could be made');
  print(`Wrote ${written} samples to ${out}`);
}

/** Each message, and its file without the extension. The folders are made on the way. */
function* subjectsOf(
  { bindings }: Contract,
  out: string,
  name: string | undefined,
): Iterable<[string, Subject]> {
  const folderName = fileNamer();
  for (const binding of bindings) {
    const folder = join(out, folderName(binding.name));
    const fileName = fileNamer();
    if (name === undefined || binding.operations.has(name)) mkdirSync(folder, { recursive: true });
    for (const operation of binding.operations.values()) {
      const stem = join(folder, fileName(operation.name));
      if (operation.name !== (name ?? operation.name)) continue;
      yield [`${stem}.request`, { binding, operation, kind: 'request' }];
      if (operation.output) yield [`${stem}.response`, { binding, operation, kind: 'response' }];
    }
  }
}

async function textOf(
  contract: Contract,
  { binding, operation, kind }: Subject,
  isJson: boolean,
): Promise<string> {
  const output = kind === 'response' ? operation.output : undefined;
  if (isJson) {
    return JSON.stringify(
      await jsonFormsOf(contract, operation)[output ? 'output' : 'input'].sample(),
      null,
      2,
    );
  }
  const text = sampleEnvelope(binding, operation, output ?? operation.input).root.toString({ indent: 2 });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${text}`;
}
