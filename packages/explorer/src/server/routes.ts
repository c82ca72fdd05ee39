import type { IncomingMessage, ServerResponse } from 'node:http';
import { json as jsonIn } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Attachment, PhasewireError } from '@phasewire/core';
import type { Surroundings, Workbench } from '../calls/workbench.js';
import type { Draft, Overview } from '../views.js';
import { assetAt } from './assets.js';
import type { Routes } from './listen.js';

const LARGEST_DRAFT = 16 * 1024 * 1024;
const NO_CONTRACT: Overview = { name: '', ports: [], warnings: [] };

/** What the page asks of the explorer. */
export function routesOf(parts: Surroundings & { readonly workbench: Workbench | undefined }): Routes {
  const { censor, watcher, files, workbench } = parts;

  const answer = async (
    request: IncomingMessage,
    response: ServerResponse,
    { pathname, searchParams }: URL,
  ): Promise<unknown> => {
    const given = (name: string): string => searchParams.get(name) ?? '';
    switch (`${request.method ?? ''} ${pathname}`) {
      case 'GET /api/overview':
        return workbench?.overview() ?? NO_CONTRACT;
      case 'GET /api/operation':
        return workbench?.describe({ port: Number(given('port')), operation: given('name') });
      case 'POST /api/check':
        return workbench?.check(await draftIn(request));
      case 'POST /api/call': {
        const stop = new AbortController();
        response.on(
          'close',
          () =>
            response.writableEnded || stop.abort(new PhasewireError('CANCELLED', 'The call was cancelled')),
        );
        return workbench?.call(await draftIn(request), given('target') === 'mock', stop.signal);
      }
      case 'GET /api/exchanges':
        return watcher.list();
      case 'GET /api/exchange':
        return watcher.find(given('id'));
      case 'POST /api/files':
        return files.add(
          Attachment.from(request, { contentType: request.headers['content-type'] || undefined }),
          given('name'),
        );
      default:
        return undefined;
    }
  };

  return async (request, response, url) => {
    const send = (status: number, type: string, text: string): void => {
      response.writeHead(status, { 'Content-Type': `${type}; charset=utf-8` }).end(text);
    };
    try {
      const asset =
        request.method === 'GET' && !url.pathname.startsWith('/api/')
          ? await assetAt(url.pathname)
          : undefined;
      if (asset) send(200, ...asset);
      else if (url.pathname === '/api/file') {
        const { content, size } = files.get(url.searchParams.get('id') ?? '');
        // Whatever a partner calls it, a browser must only ever save it.
        const headers = {
          'Content-Type': 'application/octet-stream',
          'Content-Disposition': 'attachment',
          'Content-Length': size,
        };
        await pipeline(content, response.writeHead(200, headers));
      } else {
        send(200, 'application/json', JSON.stringify((await answer(request, response, url)) ?? missing()));
      }
    } catch (error) {
      if (response.headersSent) throw error;
      const status = error instanceof PhasewireError ? (error.status ?? 400) : 500;
      send(status, 'application/json', JSON.stringify({ message: censor.failure(error).message }));
    }
  };
}

function missing(): never {
  throw new PhasewireError('HTTP_ERROR', 'The explorer does not have that, or has it no longer', {
    status: 404,
  });
}

async function draftIn(request: IncomingMessage): Promise<Draft> {
  const size = Number(request.headers['content-length']);
  if (!(size <= LARGEST_DRAFT)) {
    throw new PhasewireError('LIMIT_EXCEEDED', 'The input is over 16 MiB. Attach large content as a file', {
      status: 413,
    });
  }
  const draft: unknown = await jsonIn(request).catch(() => undefined);
  if (isDraft(draft)) return draft;
  throw new PhasewireError('INVALID_VALUE', "This is no request of the explorer's page");
}

function isDraft(given: unknown): given is Draft {
  const { port, operation, format, text, files } = Object(given) as Partial<Record<keyof Draft, unknown>>;
  const isFile = (file: unknown): boolean =>
    ['id', 'field'].every((key) => typeof Reflect.get(Object(file) as object, key) === 'string');
  const hasTexts =
    typeof operation === 'string' && typeof text === 'string' && (format === 'json' || format === 'xml');
  return typeof port === 'number' && hasTexts && Array.isArray(files) && files.every(isFile);
}
