import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Attachment } from '@phasewire/core';
import type { SoapCallOptions, SoapClient, SoapReply } from '@phasewire/soap';
import type { Command } from 'commander';
import { reportOn } from '../captured-message.js';
import { fileNamer } from '../file-names.js';
import { attachmentsIn, toJson } from '../json-output.js';
import type { progressLine } from '../progress-line.js';
import { print, printError } from '../terminal.js';

/** The flags that say what becomes of a reply. */
export interface ResultFlags {
  readonly save?: string;
}

/** Adds those flags. */
export function addResultFlags(command: Command): void {
  command.option(
    '--save <dir>',
    "save the reply's binary content here; otherwise its size and hash are printed",
  );
}

/** One call, as the other flags have made it. */
interface Call {
  readonly operation: string;
  readonly input: unknown;
  readonly options: SoapCallOptions;
}

/** Makes a call, and prints its result. */
export async function callAndPrint(
  client: SoapClient,
  { operation, input, options }: Call,
  flags: ResultFlags,
  progress: ReturnType<typeof progressLine>,
): Promise<void> {
  const json = await resultOf(await client.request(operation, input, options), flags.save);
  progress.clear();
  print(json);
}

async function resultOf(
  { result, attachments }: SoapReply<unknown>,
  folder: string | undefined,
): Promise<string> {
  const fileName = fileNamer();
  const inResult = attachmentsIn(result);
  const reports = new Map<Attachment, unknown>();
  const receive = async (attachment: Attachment): Promise<void> => {
    if (reports.has(attachment)) return;
    if (folder !== undefined) await mkdir(folder, { recursive: true });
    const file = folder === undefined ? undefined : join(folder, fileName(attachment.id));
    if (file !== undefined) await attachment.saveTo(file);
    reports.set(
      attachment,
      file === undefined ? await reportOn(attachment) : { contentType: attachment.contentType, file },
    );
  };
  for await (const attachment of attachments) await receive(attachment);
  for (const attachment of inResult) await receive(attachment);
  for (const [attachment, report] of reports) {
    if (!inResult.includes(attachment)) printError(`The reply has another part: ${JSON.stringify(report)}`);
  }
  return toJson(result, reports);
}
