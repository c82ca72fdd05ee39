// Loaded with --import: takes Express, inversify and Nest from the project that PEERS_FROM names.
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export function resolve(specifier, context, next) {
  if (!/^(express|inversify|@nestjs\/.*)$/.test(specifier)) return next(specifier, context);
  return next(specifier, { ...context, parentURL: pathToFileURL(`${process.env.PEERS_FROM}/`).href });
}
