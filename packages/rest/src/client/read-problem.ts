import { StringDecoder } from 'node:string_decoder';
import { type Exchange, type Message, parseMediaType, PhasewireError } from '@phasewire/core';
import {
  charsetByMark,
  MemoryMeter,
  plainHeaders,
  quote,
  resultOf,
  shortName,
  strictDecoder,
} from '@phasewire/core/internal';
import { adviceOnChallenge } from '@phasewire/http/internal';
import { parsePieces, readJson } from '../content/json/read.js';
import { isJson } from '../content/read.js';
import { PIECE, piecesOf } from '../content/text.js';
import { Problem, type ProblemMembers } from '../problem.js';

/** The problem that a reply with an error status stands for, whatever its body is. */
export async function readProblem({ exchange, headers, body, status = 500 }: Message): Promise<Problem> {
  const { type, parameters } = parseMediaType(headers.get('content-type'));
  const [bytes, charset] = [await body.bytes(), parameters.get('charset')];
  const members = isJson(type) ? await membersOf(bytes, charset, exchange) : {};
  const summary =
    typeof members.title === 'string'
      ? members.title
      : `HTTP ${status}${describe(type, beginningOf(bytes, charset))}`;
  // A document's own detail is the problem's message, word for word.
  const detail =
    typeof members.detail === 'string' ? members.detail : summary + adviceOnChallenge(status, headers);
  return new Problem(status, detail, { members, headers: plainHeaders(headers), received: true });
}

function describe(type: string, text: string): string {
  const words = text.trim().replace(/\s+/g, ' ');
  return words === '' ? '' : ` with ${shortName(type || 'no content type')}, beginning ${quote(words, 200)}`;
}

/** An error page is worth reading even where its charset is wrong. */
function beginningOf(bytes: Buffer, charset: string | undefined): string {
  const { name, start } = charsetByMark(bytes, charset);
  try {
    return strictDecoder(name)(bytes.subarray(start, PIECE), bytes.length <= PIECE);
  } catch {
    return bytes.toString('utf8', 0, PIECE);
  }
}

/** A document that is broken, or is past a limit, has none. The status says enough. */
async function membersOf(
  bytes: Buffer,
  charset: string | undefined,
  exchange: Exchange,
): Promise<ProblemMembers> {
  try {
    const document = await readJson(bytes, charset, exchange).catch((error: unknown) => {
      if (
        !(error instanceof PhasewireError) ||
        !/^(INVALID_CHARACTER|UNSUPPORTED_CHARSET)$/.test(error.code)
      ) {
        throw error;
      }
      return readAsUtf8(bytes, exchange);
    });
    return document instanceof Object && !Array.isArray(document) ? (document as ProblemMembers) : {};
  } catch {
    if (exchange.isCancelled) exchange.signal.throwIfAborted();
    return {};
  }
}

function readAsUtf8(bytes: Buffer, exchange: Exchange): unknown {
  const decoder = new StringDecoder();
  const pieces = piecesOf(bytes, (chunk, isLast) => (isLast ? decoder.end(chunk) : decoder.write(chunk)));
  return resultOf(parsePieces(pieces, exchange.limits, new MemoryMeter(exchange.limits, exchange)), exchange);
}
