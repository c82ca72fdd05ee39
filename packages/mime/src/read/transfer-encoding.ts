import { PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import { malformed } from './errors.js';

/** Undoes a Content-Transfer-Encoding, a chunk at a time. Without a chunk, it gives what it held back. */
export type TransferDecoder = (chunk?: Buffer) => Buffer;

const NOTHING = Buffer.alloc(0);

/** The decoder for the value of a part's Content-Transfer-Encoding. */
export function transferDecoder(encoding = 'binary'): TransferDecoder {
  const name = encoding.replace(/["\s]/g, '').toLowerCase();
  if (['binary', '8bit', '7bit', '8-bit', '7-bit', ''].includes(name)) return (chunk = NOTHING) => chunk;
  if (name === 'base64') return base64Decoder();
  if (name === 'quoted-printable') return quotedPrintableDecoder();
  throw new PhasewireError(
    'UNSUPPORTED_ENCODING',
    `The Content-Transfer-Encoding ${quote(encoding)} is not supported`,
    { status: 415 },
  );
}

function base64Decoder(): TransferDecoder {
  let held = '';
  return (chunk) => {
    const text = held + (chunk?.toString('latin1').replace(/\s+/g, '') ?? '');
    const usable = chunk ? text.length - (text.length % 4) : text.length;
    held = text.slice(usable);
    // Some senders encode block by block, so padding may stand in the middle. Buffer.from would stop there.
    const blocks = text.slice(0, usable).split(/(?<==)(?!=)/);
    return Buffer.concat(blocks.map(decodeBlock));
  };
}

function decodeBlock(block: string): Buffer {
  const digits = block.slice(0, block.endsWith('==') ? -2 : block.endsWith('=') ? -1 : undefined);
  if (/[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1) {
    throw malformed('has a base64 part that is not valid base64');
  }
  return Buffer.from(digits, 'base64');
}

/** RFC 2045, 6.7. Blanks at the end of a line were added in transit, and an `=` that starts nothing stands for itself. */
function quotedPrintableDecoder(): TransferDecoder {
  let held = '';
  return (chunk) => {
    const text = held + (chunk?.toString('latin1') ?? '');
    const usable = chunk ? undecidedFrom(text) : text.length;
    held = text.slice(usable);
    const decoded = text
      .slice(0, usable)
      .replace(
        /=([0-9A-Fa-f]{2})|(=?)([ \t]*)(\r?\n|$)|[ \t]+/g,
        (match, hex?: string, soft?: string, _blanks?: string, end?: string) => {
          if (hex !== undefined) return String.fromCharCode(parseInt(hex, 16));
          if (end === undefined || (end === '' && chunk)) return match;
          return soft === '=' ? '' : end;
        },
      );
    return Buffer.from(decoded, 'latin1');
  };
}

/** Where the end of some text starts to depend on what follows. No line is long, so little is ever held. */
function undecidedFrom(text: string): number {
  const tail = text.slice(-1000);
  return text.length - (/(=[0-9A-Fa-f]|=?[ \t]*\r?)$/.exec(tail)?.[0].length ?? 0);
}
