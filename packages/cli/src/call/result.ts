import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Attachment } from '@phasewire/core';
import type { SoapCallOptions, SoapClient, SoapReply } from '@phasewire/soap';
import { isObject, isPlainObject } from '@phasewire/core/internal';
import type { Command } from 'commander';
import { reportOn } from '../inspect/captured-message.js';
import { fileNamer } from '../output/file-names.js';
import { attachmentsIn, toJson } from '../output/json-output.js';
import type { ProgressLine } from '../output/progress-line.js';
import { print, printError } from '../output/terminal.js';
import { isPlain, RowPrinter } from './row-printer.js';

/** The flags that say what becomes of a reply. */
export interface ResultFlags {
  readonly save?: string;
  readonly stream?: string;
}

/** Adds those flags. */
export function addResultFlags(command: Command): void {
  command
    .option(
      '--save <dir>',
      "save the reply's binary content here, of any size; otherwise its size and hash are printed",
    )
    .option(
      '--stream <path>',
      'print each item of a repeated element, such as order.line, as a line of JSON as it arrives',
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
  progress: ProgressLine,
): Promise<void> {
  const { save, stream } = flags;
  const receiver = new Receiver(save);
  const all = { ...options, streamBase64: save !== undefined };
  if (stream === undefined) {
    const json = await receiver.jsonOf(await client.request(operation, input, all));
    progress.clear();
    print(json);
    return;
  }
  const reply: SoapReply<unknown> = await client.request(operation, input, { ...all, stream });
  if (!(await printRows(rowsIn(reply.result), receiver, progress))) return;
  const result = withoutRows(reply.result);
  const rest = await receiver.jsonOf({ ...reply, result });
  progress.clear();
  if (result !== undefined) printError(`Beside the rows: ${JSON.stringify(JSON.parse(rest))}`);
}

/** Says whether all were printed. */
async function printRows(
  rows: AsyncIterable<unknown> | undefined,
  receiver: Receiver,
  progress: ProgressLine,
): Promise<boolean> {
  const printer = new RowPrinter(progress.aroundRows);
  try {
    for await (const row of rows ?? []) {
      const waiting = printer.add(
        row,
        isPlain(row) ? undefined : await receiver.reportsOn(attachmentsIn(row)),
      );
      if (waiting) await waiting;
      if (printer.isClosed) return false;
    }
    return true;
  } finally {
    printer.flush();
  }
}

function isRows(value: unknown): value is AsyncIterable<unknown> {
  return isObject(value) && Symbol.asyncIterator in value && !(value instanceof Attachment);
}

/** There are none where an element on the way to them is absent or nil. */
function rowsIn(values: unknown): AsyncIterable<unknown> | undefined {
  if (isRows(values)) return values;
  return isPlainObject(values) ? Object.values(values).map(rowsIn).find(Boolean) : undefined;
}

/** Undefined where nothing else is there. */
function withoutRows(values: unknown): unknown {
  if (isRows(values)) return undefined;
  if (!isPlainObject(values) || !rowsIn(values)) return values;
  const entries = Object.entries(values).map(([key, value]) => [key, withoutRows(value)] as const);
  return entries.some(([, value]) => value !== undefined) ? Object.fromEntries(entries) : undefined;
}

/** Saves or hashes the binary content of one reply. */
class Receiver {
  readonly #fileName = fileNamer();
  readonly #reports = new WeakMap<Attachment, unknown>();

  constructor(private readonly folder: string | undefined) {}

  /** What stands for each of some attachments in JSON. */
  async reportsOn(attachments: readonly Attachment[]): Promise<Map<Attachment, unknown>> {
    const reports = new Map<Attachment, unknown>();
    for (const attachment of attachments) reports.set(attachment, await this.#receive(attachment));
    return reports;
  }

  /** The result as JSON. Parts that it does not refer to are told of on standard error. */
  async jsonOf({ result, attachments }: SoapReply<unknown>): Promise<string> {
    const inResult = attachmentsIn(result);
    for await (const attachment of attachments) {
      const isOther = !this.#reports.has(attachment) && !inResult.includes(attachment);
      const report = await this.#receive(attachment);
      if (isOther) printError(`The reply has another part: ${JSON.stringify(report)}`);
    }
    return toJson(result, await this.reportsOn(inResult));
  }

  async #receive(attachment: Attachment): Promise<unknown> {
    if (!this.#reports.has(attachment)) this.#reports.set(attachment, await this.#read(attachment));
    return this.#reports.get(attachment);
  }

  async #read(attachment: Attachment): Promise<unknown> {
    if (this.folder === undefined) return reportOn(attachment);
    await mkdir(this.folder, { recursive: true });
    const file = join(this.folder, this.#fileName(attachment.id));
    await attachment.saveTo(file);
    return { contentType: attachment.contentType, file };
  }
}
