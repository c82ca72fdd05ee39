import type { Socket } from 'node:net';

const [CR, LF] = [13, 10];
const CRLF = Buffer.from('\r\n');
const INTERIM = /^HTTP\/\d\.\d 1/;

/** The head that each connection is receiving. */
const HEADS = new WeakMap<Socket, ReplyHead>();

/**
 * Puts a CR before each bare LF in the head of a reply, as RFC 9112, 2.2 allows, before Node's parser sees it. Node's
 * own `insecureHTTPParser` would also loosen the framing of the body, which decides where a reply ends.
 */
export class ReplyHead {
  hasBareLineFeeds = false;
  /** The first bytes of the status line. */
  #beginning = '';
  #lineLength = 0;
  #lastByte: number | undefined;
  #isWhole = false;

  /** Starts on the next bytes that a connection receives. */
  watch(socket: Socket): void {
    if (!HEADS.has(socket)) {
      const push = socket.push.bind(socket);
      socket.push = (chunk: unknown, encoding) => {
        const head = HEADS.get(socket);
        return push(head && Buffer.isBuffer(chunk) ? head.#mend(chunk) : chunk, encoding);
      };
    }
    HEADS.set(socket, this);
  }

  #mend(chunk: Buffer): Buffer {
    if (this.#isWhole) return chunk;
    const pieces: Buffer[] = [];
    let copied = 0;
    for (const position of this.#bareLineFeedsIn(chunk)) {
      pieces.push(chunk.subarray(copied, position), CRLF);
      copied = position + 1;
    }
    if (copied === 0) return chunk;
    this.hasBareLineFeeds = true;
    return Buffer.concat([...pieces, chunk.subarray(copied)]);
  }

  #bareLineFeedsIn(chunk: Buffer): number[] {
    const positions = [];
    for (let index = 0; index < chunk.length && !this.#isWhole; index++) {
      const byte = chunk[index] ?? 0;
      if (byte === LF) {
        if (this.#lastByte !== CR) positions.push(index);
        this.#endLine();
      } else if (byte !== CR) {
        this.#lineLength++;
        if (this.#beginning.length < 10) this.#beginning += String.fromCharCode(byte);
      }
      this.#lastByte = byte;
    }
    return positions;
  }

  /** An empty line ends a head, and after an interim reply another head follows. */
  #endLine(): void {
    if (this.#lineLength === 0 && this.#beginning !== '') {
      this.#isWhole = !INTERIM.test(this.#beginning);
      this.#beginning = '';
    }
    this.#lineLength = 0;
  }
}
