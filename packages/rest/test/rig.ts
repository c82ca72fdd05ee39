// Serves resources on loopback until the test ends.
import { publish } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { publishRest } from '@phasewire/rest';
import { listen, quietBus, rawRequest } from '../../../test/support/index.js';

export const FORM = 'application/x-www-form-urlencoded';

/** Publishes instances, or functions that publish on the bus. `send('GET /path')` gives the reply, with `json`. */
export async function serve(resources, options = {}) {
  const bus = quietBus(options);
  for (const resource of [resources].flat()) {
    await (typeof resource === 'function' ? resource(bus) : publish(bus, resource));
  }
  const url = await listen(createHandler(bus));
  async function send(line, headers = {}, body = undefined) {
    const [method, path] = line.split(' ');
    const reply = await rawRequest(url + path, { method, headers, body });
    const isJson = /json/.test(reply.headers['content-type']) && reply.text !== '';
    return { ...reply, json: isJson ? JSON.parse(reply.text) : undefined };
  }
  const post = (type, body) => send('POST /', { 'Content-Type': type }, body);
  return { bus, url, send, post };
}

/** Serves one route, POST at the root unless it says otherwise. `calls` has the arguments of each call. */
export async function serveRoute({ handle = () => undefined, ...route }, options = {}) {
  const calls = [];
  const record = (values, exchange) => {
    calls.push(values);
    return handle(values, exchange);
  };
  const routes = [{ method: 'POST', ...route, handle: record }];
  return { calls, ...(await serve((bus) => publishRest(bus, '/', routes, options))) };
}

/** A multipart body with the boundary `b`, of `[headers, content]` pairs. */
export function multipart(...parts) {
  const pieces = parts.flatMap(([headers, content]) => [`--b\r\n${headers}\r\n\r\n`, content, '\r\n']);
  return Buffer.concat([...pieces, '--b--\r\n'].map((piece) => Buffer.from(piece)));
}

export const FORM_DATA = 'multipart/form-data; boundary=b';
export const field = (name, content) => [`Content-Disposition: form-data; name="${name}"`, content];
export const file = (name, fileName, content, type = 'application/octet-stream') => [
  `Content-Disposition: form-data; name="${name}"; filename="${fileName}"\r\nContent-Type: ${type}`,
  content,
];
export const part = (name, options = {}) => ({ source: 'part', name, ...options });
