import type { Work } from '@phasewire/core/internal';

const PIECE = 64 * 1024;

/** Shows `visit` each `cid:` URL in some XML, unless it has more than `longest` bytes. */
export function* visitCidUrls(xml: Buffer, longest: number, visit: (url: string) => void): Work {
  for (let start = 0; start < xml.length; start += PIECE) {
    const piece = xml.toString('latin1', start, start + PIECE + longest + 1);
    for (const { index, 0: url } of piece.matchAll(/cid:[^ \t\r\n"<]+/gi)) {
      if (index < PIECE && url.length <= longest) {
        visit(xml.toString('utf8', start + index, start + index + url.length));
      }
    }
    if (start + PIECE < xml.length) yield;
  }
}
