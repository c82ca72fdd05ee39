import { basename } from 'node:path';
import { Attachment } from '@phasewire/core';
import type { Contract } from '@phasewire/wsdl';
import { selectPort, valueTypeOfMessage } from '@phasewire/wsdl/internal';
import type { Command } from 'commander';
import { type ClientFlags, selectionOf } from '../client-flags.js';
import { pairOf, repeated } from '../flag-values.js';
import { fromJson, readJson, withValueAt } from '../json-input.js';
import { warnOfOmission } from '../omission.js';

/** The flags that say what a call sends. */
export interface InputFlags {
  readonly input?: string;
  readonly file?: readonly (readonly [field: string, path: string])[];
  readonly attach?: readonly string[];
  readonly mtom: boolean;
}

/** Adds those flags. */
export function addInputFlags(command: Command): void {
  command
    .option('--input <json>', 'the input: JSON, @FILE, or - for standard input')
    .option(
      '--file <field=path>',
      'a file for a binary field, such as order.scan[0]=a.png; repeatable',
      repeated(pairOf('=')),
    )
    .option(
      '--attach <path>',
      'a file to send as a part, with its name for an id; repeatable',
      repeated(String),
    )
    .option('--no-mtom', 'send the files of --file inline');
}

/** The values and the further parts that the flags give. */
export async function readInput(
  contract: Contract,
  operation: string,
  flags: InputFlags & ClientFlags,
): Promise<{ input: unknown; attachments: Attachment[] }> {
  const selection = selectionOf(flags);
  const definition = selectPort(contract, selection, flags.endpoint).binding.operations.get(operation);
  let input =
    flags.input === undefined
      ? undefined
      : fromJson(
          await readJson(flags.input),
          definition && valueTypeOfMessage(definition.input),
          contract.findType,
        );
  if (flags.omitRequired ?? flags.lenient) {
    const whole = (flags.file ?? []).reduce(
      (values, [field]) => withValueAt(values, field, Buffer.alloc(1)),
      input,
    );
    await warnOfOmission(contract, { ...selection, address: flags.endpoint }, { operation, input: whole });
  }
  for (const [field, path] of flags.file ?? []) {
    input = withValueAt(input, field, await Attachment.fromFile(path));
  }
  const attachments = await Promise.all(
    (flags.attach ?? []).map((path) => Attachment.fromFile(path, { id: basename(path) })),
  );
  return { input, attachments };
}
