// Git and editors change line ends and byte order marks unasked. A fingerprint tells that from an edit, and undoes it.
import { createHash } from 'node:crypto';
import type { Attachment } from '@phasewire/core';

/** A larger file is taken as it is. */
const LARGEST = 16 * 1024 * 1024;
/** In Latin-1, where a character is a byte. */
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** What a file was when it was recorded. */
export interface Fingerprint {
  readonly size?: number | undefined;
  readonly sha256?: string | undefined;
}

/** The fingerprint of a piece. A large one has none. */
export async function fingerprintOf(piece: Attachment): Promise<Fingerprint> {
  const { size = Infinity } = piece;
  return size > LARGEST ? {} : { size, sha256: hashOf(await bytesOf(piece)) };
}

/** The recorded bytes of a file that differs from them only in its line ends, its last one or a byte order mark. */
export async function restored(file: Attachment, { size, sha256 }: Fingerprint): Promise<Buffer | undefined> {
  if (size === undefined || file.size === size || (file.size ?? Infinity) > 3 * LARGEST) return undefined;
  const text = (await bytesOf(file)).toString('latin1');
  const bare = text.startsWith(BYTE_ORDER_MARK) ? text.slice(BYTE_ORDER_MARK.length) : text;
  return [bare, bare.replaceAll('\r\n', '\n'), bare.replace(/\r?\n/g, '\r\n')]
    .flatMap((lines) => [lines, lines.replace(/\r?\n$/, '')])
    .flatMap((lines) => [lines, BYTE_ORDER_MARK + lines])
    .filter(({ length }) => length === size)
    .map((candidate) => Buffer.from(candidate, 'latin1'))
    .find((candidate) => hashOf(candidate) === sha256);
}

/** `bytes()` has a limit of its own, which may be lower. */
async function bytesOf(piece: Attachment): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of piece) chunks.push(chunk);
  return Buffer.concat(chunks);
}

function hashOf(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}
