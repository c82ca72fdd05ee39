// The least that an HTTP client can be. A full one costs as much as the quickest servers, which would then wait for it.
import { connect } from 'node:net';

const LAST_CHUNK = Buffer.from('\r\n0\r\n\r\n');

/** The bytes of a request. */
export function bytesOf({ method, path, headers, body }, host) {
  const fields = Object.entries({ Host: host, ...headers, 'Content-Length': body.length });
  const head = [`${method} ${path} HTTP/1.1`, ...fields.map((field) => field.join(': ')), '', ''];
  return Buffer.concat([Buffer.from(head.join('\r\n')), body]);
}

function withoutChunks(bytes) {
  const chunks = [];
  for (let at = 0, size = 1; size > 0; at += size + 2) {
    const start = bytes.indexOf('\r\n', at) + 2;
    size = parseInt(bytes.toString('latin1', at, start), 16);
    chunks.push(bytes.subarray(start, start + size));
    at = start;
  }
  return Buffer.concat(chunks);
}

/** Gives a function that takes what a socket receives, and calls `onReply` with each status and body. */
function readingReplies(onReply) {
  let [chunks, received, head] = [[], 0, undefined];
  return (chunk) => {
    chunks.push(chunk);
    received += chunk.length;
    head ??= readHead(chunks.length === 1 ? chunk : Buffer.concat(chunks));
    if (!head) return;
    const { status, start, size } = head;
    const ending = () => Buffer.concat(chunks.slice(-2)).subarray(-LAST_CHUNK.length);
    if (size === undefined ? !ending().equals(LAST_CHUNK) : received < start + size) return;
    const body = (chunks.length === 1 ? chunk : Buffer.concat(chunks)).subarray(start);
    [chunks, received, head] = [[], 0, undefined];
    onReply(status, size === undefined ? withoutChunks(body) : body);
  };
}

function readHead(bytes) {
  const end = bytes.indexOf('\r\n\r\n');
  if (end < 0) return undefined;
  const text = bytes.toString('latin1', 0, end);
  const size = /^content-length: *(\d+)/im.exec(text)?.[1];
  return { status: Number(text.slice(9, 12)), start: end + 4, size: size && Number(size) };
}

/** Sends one request again and again on one connection, for as long as `onReply` returns true. */
export function repeat(url, request, onReply) {
  return new Promise((resolve, reject) => {
    const socket = connect({ host: url.hostname, port: url.port, noDelay: true });
    let sent;
    const send = () => {
      sent = performance.now();
      socket.write(request);
    };
    const read = readingReplies((status, body) => {
      if (onReply(status, body, performance.now() - sent)) send();
      else resolve(socket.destroy());
    });
    socket.on('connect', send).on('data', read).on('error', reject);
    socket.on('end', () => reject(new Error(`${url.host} has closed a connection`)));
  });
}
