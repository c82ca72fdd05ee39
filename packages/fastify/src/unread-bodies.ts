import type { FastifyInstance, FastifyRequest } from 'fastify';

/** Lets the requests of one plugin context pass Fastify's parsing unread. The application keeps its own parsers. */
export function leaveBodiesUnread(fastify: FastifyInstance): void {
  const types = new WeakMap<FastifyRequest, string>();
  // Fastify answers 415 to the unquoted parameters that some SOAP stacks send, so it is not shown them.
  fastify.addHook('preParsing', (request, _reply, _body, done) => {
    const type = request.headers['content-type'];
    if (type !== undefined && request.method !== 'GET' && request.method !== 'HEAD') {
      types.set(request, type);
      showType(request, 'application/octet-stream');
    }
    done();
  });
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request, _body, done) => {
    const type = types.get(request);
    if (type !== undefined) showType(request, type);
    done(null);
  });
}

/** Fastify lays these headers over those of Node's request, which stay as they came. */
function showType(request: FastifyRequest, type: string): void {
  request.headers = { ...request.headers, 'content-type': type };
}
