import { isAscii } from 'node:buffer';
import { type Attachment, type Exchange, parseMediaType } from '@phasewire/core';
import {
  charsetByMark,
  type ChunkDecoder,
  decodeText,
  MemoryMeter,
  resultOf,
  strictDecoder,
  type Work,
} from '@phasewire/core/internal';

/** The bytes that are read in one step. Content that has no more is read at once. */
export const PIECE = 64 * 1024;

const WIDE = /[\u0100-\uffff]/;

/** The charset that some content declares. */
export function charsetOf(content: Attachment): string | undefined {
  return parseMediaType(content.contentType).parameters.get('charset');
}

/** Like `content.text()`, in slices and within `limits.workingMemory`. */
export async function readText(content: Attachment, exchange: Exchange): Promise<string> {
  const bytes = await content.bytes();
  if (bytes.length <= PIECE) return decodeText(bytes, charsetOf(content));
  const meter = new MemoryMeter(exchange.limits, exchange);
  return resultOf(joined(decodedPieces(bytes, charsetOf(content)), meter), exchange);
}

/** Like `decodeText`, a piece at a time. */
export function decodedPieces(bytes: Buffer, charset: string | undefined): Iterable<string> {
  const { name, start } = charsetByMark(bytes, charset);
  const isPlain = name.toUpperCase() === 'UTF-8' && isAscii(bytes);
  return piecesOf(bytes.subarray(start), isPlain ? (chunk) => chunk.toString('latin1') : strictDecoder(name));
}

/** What a decoder makes of some bytes, a piece at a time. */
export function* piecesOf(bytes: Buffer, decode: ChunkDecoder): Iterable<string> {
  for (let start = 0; start < bytes.length; start += PIECE) {
    yield decode(bytes.subarray(start, start + PIECE), start + PIECE >= bytes.length);
  }
}

/** Makes one string of pieces, which it takes one a step. */
export function* joined(pieces: Iterable<string>, meter: MemoryMeter): Work<string> {
  const text = new GrowingText(meter);
  for (const piece of pieces) {
    text.append(piece);
    yield;
  }
  return text.finish();
}

/** Collects pieces of text, and counts both them and the string that they become. */
export class GrowingText {
  length = 0;
  readonly #pieces: string[] = [];
  #size = 0;

  constructor(private readonly meter: MemoryMeter) {}

  append(piece: string): void {
    const size = sizeOf(piece);
    this.meter.take(size);
    this.#size += size;
    this.length += piece.length;
    this.#pieces.push(piece);
  }

  /** The memory that the whole string takes. One character beyond Latin-1 doubles it. */
  get size(): number {
    return this.#size > this.length ? 2 * this.length : this.length;
  }

  /** The whole string, whose `size` stays counted, between two short ones. */
  finish(before = '', after = ''): string {
    this.meter.take(this.size);
    const text = [before, ...this.#pieces.splice(0), after].join('');
    this.meter.give(this.#size);
    return text;
  }
}

/** The bytes that a string's characters take in the heap. */
export function sizeOf(text: string): number {
  return WIDE.test(text) ? 2 * text.length : text.length;
}
