// The stored format. Each exchange is a folder, with `exchange.json` and a file for each body and each part.
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Attachment, HeaderMap, type HeaderValues, parseMediaType, PhasewireError } from '@phasewire/core';
import type { MaskOptions } from '@phasewire/logging';
import type { Content } from './content.js';
import { type Fingerprint, fingerprintOf, restored } from './fingerprint.js';

/** A change that an older release would misread needs a new number, and the old one must keep opening. */
const FORMAT = 1;
const INDEX = 'exchange.json';

/** A message without its secrets. */
export interface StoredMessage {
  readonly headers: HeaderMap;
  readonly content: Content;
}

/** A request without its secrets. */
export interface StoredRequest extends StoredMessage {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
}

/** One exchange, and the options that it was recorded with. */
export interface Recording {
  readonly mask: MaskOptions;
  readonly ignore: readonly string[];
  readonly request: StoredRequest;
  readonly reply: StoredMessage & { readonly status: number };
}

interface PieceEntry extends Fingerprint {
  readonly file: string;
  readonly id?: string | undefined;
  readonly headers?: HeaderValues | undefined;
}

interface MessageEntry {
  readonly headers: HeaderValues;
  readonly body?: PieceEntry | undefined;
  readonly parts?: readonly PieceEntry[] | undefined;
}

interface Index extends Pick<Recording, 'mask' | 'ignore'> {
  readonly format: number;
  readonly request: MessageEntry & Pick<StoredRequest, 'method' | 'target'>;
  readonly reply: MessageEntry & { readonly status: number };
}

/** Writes a recording, which appears only once it is whole. */
export async function writeRecording(
  folder: string,
  name: string,
  { mask, ignore, request, reply }: Recording,
): Promise<void> {
  const partial = join(folder, `.${name}.${process.pid}.partial`);
  await mkdir(partial, { recursive: true });
  try {
    const index: Index = {
      format: FORMAT,
      mask,
      ignore,
      request: {
        method: request.method,
        target: request.target,
        ...(await writeMessage(partial, 'request', request)),
      },
      reply: { status: reply.status, ...(await writeMessage(partial, 'reply', reply)) },
    };
    await writeFile(join(partial, INDEX), `${JSON.stringify(index, undefined, 2)}\n`);
    await rm(join(folder, name), { recursive: true, force: true });
    await rename(partial, join(folder, name));
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
}

async function writeMessage(
  folder: string,
  stem: string,
  { headers, content }: StoredMessage,
): Promise<MessageEntry> {
  const write = async (piece: Attachment, name: string): Promise<PieceEntry> => {
    const file = `${name}.${extensionOf(piece)}`;
    await piece.saveTo(join(folder, file));
    const entry = { file, ...(await fingerprintOf(piece)) };
    return isMultipart(headers) ? { ...entry, id: piece.id, headers: plain(piece.headers) } : entry;
  };
  const parts = [];
  for (const [place, part] of content.parts.entries()) {
    parts.push(await write(part, `${stem}-part-${place + 1}`));
  }
  const body = content.root && (await write(content.root, stem));
  return { headers: plain(headers), body, parts: parts.length > 0 ? parts : undefined };
}

/** Whether some headers are those of a multipart body. */
export function isMultipart(headers: HeaderMap): boolean {
  return parseMediaType(headers.get('content-type')).type.startsWith('multipart/');
}

function extensionOf({ contentType }: Attachment): string {
  const { type } = parseMediaType(contentType);
  return (
    /[/+](xml|json|html|pdf|png|zip)$/.exec(type)?.[1] ?? (/^text\/|urlencoded$/.test(type) ? 'txt' : 'bin')
  );
}

function plain(headers: HeaderMap): HeaderValues {
  return Object.fromEntries([...headers].map(([name]) => [name.toLowerCase(), headers.get(name)]));
}

/** The names of a folder's recordings, in the order in which those of one request were made. */
export async function recordingsIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    if (Reflect.get(Object(error) as object, 'code') === 'ENOENT') return [];
    throw error;
  });
  const names = entries
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => name);
  const hasIndex = await Promise.all(
    names.map(async (name) => (await readdir(join(folder, name))).includes(INDEX)),
  );
  return names.filter((_, place) => hasIndex[place]).sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** Reads a recording. Its bodies stay in their files until they are needed. */
export async function readRecording(folder: string): Promise<Recording> {
  const path = join(folder, INDEX);
  try {
    // Whatever else it lacks fails below, or where its values are first used.
    const index = JSON.parse((await readFile(path, 'utf8')).replace(/^\ufeff/, '')) as Partial<Index>;
    const { format, mask = {}, ignore = [], request, reply } = index;
    if (format !== FORMAT) {
      throw new Error(
        `it has the format ${String(format)}, and this release reads format ${FORMAT}. Update Phasewire, or record it again`,
      );
    }
    if (
      typeof request?.method !== 'string' ||
      typeof request.target !== 'string' ||
      !Number.isInteger(reply?.status) ||
      !reply
    ) {
      throw new Error('it needs a request with a method and a target, and a reply with a status');
    }
    return {
      mask,
      ignore: [...ignore],
      request: { method: request.method, target: request.target, ...(await readMessage(folder, request)) },
      reply: { status: reply.status, ...(await readMessage(folder, reply)) },
    };
  } catch (cause) {
    const problem = String(Reflect.get(Object(cause) as object, 'message'));
    throw new PhasewireError('INVALID_RECORDING', `The recording ${path} cannot be read: ${problem}`, {
      cause,
    });
  }
}

async function readMessage(
  folder: string,
  { headers, body, parts = [] }: MessageEntry,
): Promise<StoredMessage> {
  const all = new HeaderMap(headers);
  const read = async (entry: PieceEntry): Promise<Attachment> => {
    const options = { id: entry.id, headers: entry.headers ?? { 'Content-Type': all.get('content-type') } };
    const file = await Attachment.fromFile(join(folder, basename(entry.file)), options);
    const bytes = await restored(file, entry);
    return bytes ? Attachment.from(bytes, { id: file.id, headers: file.headers }) : file;
  };
  return {
    headers: all,
    content: { root: body && (await read(body)), parts: await Promise.all(parts.map(read)) },
  };
}
