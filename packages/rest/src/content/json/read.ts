import type { Exchange, Limits } from '@phasewire/core';
import { decodeText, MemoryMeter, resultOf, type Work } from '@phasewire/core/internal';
import { decodedPieces, PIECE } from '../text.js';
import { JsonCutter, type Section } from './cutter.js';
import { JsonJoiner } from './joiner.js';
import { JsonParser } from './parse.js';

/** Up to this size, a body with a mistake is parsed once more as a whole, for an error that quotes nothing but the body. */
const LARGEST_RETRIED = 1024 * 1024;

/** Reads JSON within an exchange's limits. An integer that a number would round is a bigint. */
export async function readJson(
  bytes: Buffer,
  charset: string | undefined,
  exchange: Exchange,
): Promise<unknown> {
  const { limits } = exchange;
  const meter = new MemoryMeter(limits, exchange);
  if (bytes.length > PIECE) {
    try {
      return await resultOf(parsePieces(decodedPieces(bytes, charset), limits, meter), exchange);
    } catch (error) {
      meter.release();
      if (!(error instanceof SyntaxError) || bytes.length > LARGEST_RETRIED) throw error;
    }
  }
  return new JsonParser(limits.jsonDepth, meter).parse(decodeText(bytes, charset));
}

/** Parses JSON a section at a time, so that `JSON.parse` does the work and never does it for long. */
export function* parsePieces(
  pieces: Iterable<string>,
  { jsonDepth }: Pick<Limits, 'jsonDepth'>,
  meter: MemoryMeter,
): Work<unknown> {
  const cutter = new JsonCutter(jsonDepth, meter);
  const parser = new JsonParser(jsonDepth, meter);
  const joiner = new JsonJoiner(cutter.mark, meter);
  function* add(section: Section): Work {
    // What could not be cut may be long.
    yield;
    yield* joiner.add(section, parseSection(section, parser));
  }
  for (const piece of pieces) {
    const section = cutter.write(piece);
    if (section) yield* add(section);
    if (cutter.isBroken) break;
    yield;
  }
  yield* add(cutter.end());
  return joiner.value;
}

function parseSection({ text, offset }: Section, parser: JsonParser): unknown {
  try {
    return parser.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) {
      error.message = error.message.replace(
        /(?<= at position )(\d+)(?: \(line .*)?$/,
        (_place, position: string) => String(Number(position) + offset),
      );
    }
    throw error;
  }
}
