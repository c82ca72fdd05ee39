// A body as it is stored: unzipped, and taken apart if it is multipart.
import { Attachment, type HeaderMap, type Limits, parseMediaType } from '@phasewire/core';
import { readMultipart } from '@phasewire/mime';
import { unzipped } from './unzipped.js';

/** The pieces of a body. Each can be read again and again. */
export interface Content {
  /** The whole of a plain body, or the root of `multipart/related`. */
  readonly root: Attachment | undefined;
  readonly parts: readonly Attachment[];
}

/** Where work registers what must be freed after it. */
export interface Workspace {
  readonly limits: Limits;
  onEnd(cleanUp: () => unknown): void;
}

/** A body that can be read again and again until the workspace ends. A large one waits in a private file. */
export async function kept(
  body: Uint8Array | AsyncIterable<Uint8Array>,
  workspace: Workspace,
  contentType?: string,
): Promise<Attachment> {
  const attachment = await Attachment.from(body, { contentType }).keep();
  workspace.onEnd(() => attachment.dispose());
  return attachment;
}

/** Takes a body apart. */
export async function contentOf(
  body: Attachment,
  headers: HeaderMap,
  workspace: Workspace,
): Promise<Content> {
  if (body.size === 0) return { root: undefined, parts: [] };
  const contentType = headers.get('content-type');
  const plain = unzipped(body, headers, workspace.limits);
  const { type } = parseMediaType(contentType);
  if (!type.startsWith('multipart/')) return { root: await kept(plain, workspace, contentType), parts: [] };
  const reader = await readMultipart(plain, { contentType, limits: workspace.limits });
  workspace.onEnd(() => reader.close());
  const keep = async (part: Attachment): Promise<Attachment> => {
    workspace.onEnd(() => part.dispose());
    return part.keep();
  };
  const root = type === 'multipart/related' ? await keep(await reader.root()) : undefined;
  const parts = [];
  for await (const part of reader.attachments) parts.push(await keep(part));
  return { root, parts };
}

/** The same piece with other bytes. */
export function withBytes(piece: Attachment, bytes: Uint8Array, contentType = piece.contentType): Attachment {
  return Attachment.from(bytes, { id: piece.id, headers: piece.headers, contentType });
}

/** The name of a form's field. */
export function fieldNameOf({ headers }: Attachment): string | undefined {
  return parseMediaType(headers.get('content-disposition')).parameters.get('name');
}
