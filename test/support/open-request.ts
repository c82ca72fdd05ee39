// A request that a test drives by hand, in either version of HTTP: it writes to `upload`, awaits `reply()`, or leaves.
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect } from 'node:http2';
import { afterTest } from './index.js';

const ignore = () => {};

export function openHttp1(url, { method = 'POST', headers = {} } = {}) {
  const agent = new Agent({ keepAlive: true });
  const upload = request(url, { method, headers, agent }).on('error', ignore);
  const replied = once(upload, 'response');
  replied.catch(ignore);
  afterTest(() => agent.destroy());
  const reply = async () => {
    const [body] = await replied;
    return { status: body.statusCode, headers: body.headers, body };
  };
  return { upload, reply, leave: () => upload.destroy() };
}

export function openHttp2(url, { method = 'POST', headers: { Host, ...headers } = {}, tls } = {}) {
  const { origin, pathname, search } = new URL(url);
  const session = connect(origin, tls).on('error', ignore);
  const head = { ':method': method, ':path': pathname + search, ...(Host && { ':authority': Host }) };
  const upload = session.request({ ...head, ...headers }).on('error', ignore);
  const replied = new Promise((resolve, reject) => {
    upload.on('response', resolve).on('close', () => reject(new Error('The stream closed without a reply')));
  });
  replied.catch(ignore);
  afterTest(() => session.destroy());
  const reply = async () => {
    const fields = await replied;
    return { status: fields[':status'], headers: fields, body: upload };
  };
  return { upload, reply, session, leave: () => upload.destroy(new Error('Gone')) };
}

/** Ends an open request with `body`, and reads its whole reply. */
export async function complete({ upload, reply }, body?) {
  if (!upload.writableEnded) upload.end(body);
  return readReply(await reply());
}

export async function readReply({ status, headers, body }) {
  const chunks = [];
  for await (const chunk of body.iterator({ destroyOnReturn: false })) chunks.push(chunk);
  return { status, headers, text: Buffer.concat(chunks).toString() };
}
