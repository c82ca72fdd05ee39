import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type Attachment, Attachments, parseMediaType, PhasewireError } from '@phasewire/core';
import { bareId, decodeText, readAll, resolveLimits } from '@phasewire/core/internal';
import { readMultipart } from '@phasewire/mime';
import type { inspectSecurity } from '@phasewire/ws-security';
import { parseXml } from '@phasewire/xml';
import { decodeXml } from '@phasewire/xml/internal';

type SecurityOptions = Parameters<typeof inspectSecurity>[1];

/** One part of a message, other than its root. */
export interface PartReport {
  readonly contentId: string | null;
  readonly contentType: string;
  readonly size: number;
  readonly sha256: string;
}

/** What `inspect` tells of a message. */
export interface MessageReport {
  readonly root: string;
  readonly attachments: readonly PartReport[];
  readonly security?: Readonly<Record<string, string | readonly string[]>>;
}

/** Reads a message from a file. Without a content type, the file is XML, or starts with headers that give one. */
export async function readCaptured(
  path: string,
  contentType: string | undefined,
  security: SecurityOptions,
): Promise<MessageReport> {
  const limits = resolveLimits(security.limits);
  const isMultipart =
    contentType === undefined
      ? await startsWithHeaders(path)
      : parseMediaType(contentType).type.startsWith('multipart/');
  if (!isMultipart) {
    const bytes = await readAll(createReadStream(path), limits.bodySize);
    return explain(rootText(bytes, contentType ?? 'text/xml'), new Attachments(), security);
  }
  const reader = await readMultipart(createReadStream(path), { contentType, limits });
  try {
    const root = await reader.root();
    const text = rootText(await root.bytes(), root.headers.get('content-type') ?? 'text/xml');
    return await explain(text, reader.attachments, security);
  } finally {
    await reader.close();
  }
}

async function explain(
  root: string,
  attachments: Attachments,
  options: SecurityOptions,
): Promise<MessageReport> {
  // A message without protection is shown as it is, even if it is not well-formed.
  const envelope = root.includes('oasis-200401-wss-wssecurity-secext')
    ? parseXml(root, { limits: options.limits })
    : undefined;
  if (!envelope?.child('Header')?.child('Security')) {
    return { root, attachments: await reportsOn(attachments) };
  }
  const security = await import('@phasewire/ws-security');
  return security.inspectSecurity(
    { envelope, attachments },
    options,
    async ({ signed, encrypted, signer, username }, parts) => ({
      root: envelope.toString(),
      attachments: await reportsOn(parts),
      security: {
        signed,
        encrypted,
        ...(signer && { signer: signer.subject.replaceAll('\n', ', ') }),
        ...(username !== undefined && { username }),
      },
    }),
  );
}

async function reportsOn(
  attachments: AsyncIterable<Attachment> | Iterable<Attachment>,
): Promise<PartReport[]> {
  const reports = [];
  for await (const attachment of attachments) reports.push(await reportOn(attachment));
  return reports;
}

async function startsWithHeaders(path: string): Promise<boolean> {
  const beginning = await readAll(createReadStream(path, { end: 200 }), Infinity);
  return /^(--|[\w-]+:|HTTP\/|POST )/.test(beginning.toString('latin1').trimStart());
}

function rootText(bytes: Buffer, contentType: string): string {
  const { type, parameters } = parseMediaType(contentType);
  if (type.endsWith('xml')) return decodeXml(bytes, parameters.get('charset'));
  try {
    return decodeText(bytes, parameters.get('charset'));
  } catch (error) {
    // The first part of a form may well be a file.
    if (type.startsWith('text/') || !(error instanceof PhasewireError)) throw error;
    return `(${bytes.length} bytes of ${type}, which are not text)`;
  }
}

/** Reads a part, and gives its size and hash. */
export async function reportOn(attachment: Attachment): Promise<PartReport> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of attachment) {
    hash.update(chunk);
    size += chunk.length;
  }
  const contentId = attachment.headers.get('content-id');
  return {
    contentId: contentId === undefined ? null : bareId(contentId),
    contentType: attachment.contentType,
    size,
    sha256: hash.digest('hex'),
  };
}
