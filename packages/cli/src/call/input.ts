import { basename } from 'node:path';
import { Attachment, PhasewireError } from '@phasewire/core';
import { decodeText } from '@phasewire/core/internal';
import { type Contract, jsonFormsOf, type OperationDefinition } from '@phasewire/wsdl';
import { selectPort, unknownOperation } from '@phasewire/wsdl/internal';
import { parseXml, XmlElement } from '@phasewire/xml';
import type { Command } from 'commander';
import { type ClientFlags, selectionOf } from '../flags/client.js';
import { pairOf, repeated } from '../flags/values.js';
import { bytesOf, valuesOfJson, withValueAt } from './json-input.js';
import { warnOfOmission } from '../output/omission.js';
import { checkPayload, isXml } from './xml-input.js';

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
    .option(
      '--input <json>',
      'the input as JSON or XML, as `sample` writes it; or @FILE; or - for standard input',
    )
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
  const { binding } = selectPort(contract, selection, flags.endpoint);
  const definition = binding.operations.get(operation);
  if (!definition) throw unknownOperation([binding], operation);
  let input = await givenInput(contract, definition, flags);
  if (!(input instanceof XmlElement) && (flags.omitRequired ?? flags.lenient)) {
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

async function givenInput(
  contract: Contract,
  definition: OperationDefinition,
  flags: InputFlags & ClientFlags,
): Promise<unknown> {
  if (flags.input === undefined) return undefined;
  const source = (await bytesOf(flags.input)) ?? flags.input;
  if (!isXml(source)) {
    const text = (): string => (typeof source === 'string' ? source : decodeText(source));
    return valuesOfJson(text, jsonFormsOf(contract, definition).input);
  }
  if (flags.file) {
    throw new PhasewireError(
      'INVALID_OPTION',
      '--file goes with an input in JSON. With XML, use --attach and refer to cid:NAME',
    );
  }
  const root = parseXml(source, { limits: flags.limit });
  checkPayload(root, definition);
  return root;
}
