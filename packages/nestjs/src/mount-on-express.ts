import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Bus } from '@phasewire/core';
import { createHandler, type HandlerOptions } from '@phasewire/http';

type Middleware = (
  request: IncomingMessage & { path: string },
  response: ServerResponse,
  next: () => void,
) => void;

/** One entry of Express's router. */
interface Layer {
  handle: Middleware;
  readonly route?: { readonly stack: readonly Layer[] };
}

/** What we need of Express, whose types an application on Fastify does not have. */
interface Application {
  readonly router: { readonly stack: Layer[] };
  get(setting: 'trust proxy fn'): (address: string | undefined, hop: number) => boolean;
  use(path: string, middleware: Middleware): void;
}

/** Nest too knows body-parser's middleware by these names. */
const BODY_PARSER = /^(json|urlencoded|text|raw)Parser$/;

/**
 * Serves a bus after the application's middleware and before its controllers. Nest has no hook between the two, and its
 * body parsers come before both, so this moves our layer, and lets the bus's requests pass the parsers unread.
 */
export function mountOnExpress(app: Application, path: string, bus: Bus, options: HandlerOptions): void {
  const trustProxy: HandlerOptions['trustProxy'] =
    options.trustProxy ?? (({ socket }) => app.get('trust proxy fn')(socket.remoteAddress, 0));
  const handler = layerOf(app, path, createHandler(bus, { ...options, trustProxy }));
  const { stack } = app.router;
  const firstController = stack.findIndex(isController);
  stack.splice(firstController < 0 ? stack.length : firstController, 0, handler);
  passBodyParsers(app, path, bus);
}

function passBodyParsers(app: Application, path: string, bus: Bus): void {
  const forBus = new WeakSet<IncomingMessage>();
  const mark = layerOf(app, path, (request, _response, next) => {
    if (bus.find(request.path)) forBus.add(request);
    next();
  });
  const { stack } = app.router;
  for (const parser of stack.filter(({ handle }) => BODY_PARSER.test(handle.name))) {
    const parse = parser.handle;
    parser.handle = (request, response, next) => {
      if (forBus.delete(request)) next();
      else parse(request, response, next);
    };
    stack.splice(stack.indexOf(parser), 0, mark);
  }
}

/** Has Express make a layer, and takes it off the end of the stack again. */
function layerOf(app: Application, path: string, middleware: Middleware): Layer {
  app.use(path, middleware);
  return app.router.stack.pop() as Layer;
}

/** Nest copies what `@Get()` and its like have recorded to the route's handler. A middleware's route has none of it. */
function isController({ route }: Layer): boolean {
  const metadata = Reflect as unknown as { hasMetadata(key: string, target: object): boolean };
  return route?.stack.some(({ handle }) => metadata.hasMetadata('path', handle)) ?? false;
}
