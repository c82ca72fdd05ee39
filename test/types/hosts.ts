// One handler fits each of Node's servers, and the fetch handler a route that is called with more than a Request.
import { createServer, type RequestListener } from 'node:http';
import { createSecureServer, createServer as createHttp2Server } from 'node:http2';
import { Bus } from '@phasewire/core';
import { createFetchHandler, createHandler, type Handler } from '@phasewire/http';

const handler = createHandler(new Bus(), { basePath: '/soap' });
createServer(handler);
createHttp2Server(handler);
createSecureServer({ allowHTTP1: true }, handler);
export const listeners: [Handler, RequestListener] = [handler, handler];

export const route: (request: Request, context: { params: unknown }) => Promise<Response> =
  createFetchHandler(new Bus(), { trustProxy: (request) => request.headers.has('x-ours') });

// @ts-expect-error A fetch Request is not Node's.
handler(new Request('http://localhost/'));
