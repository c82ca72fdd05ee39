import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type HeaderValues, type LimitOptions, PhasewireError, type Transport } from '@phasewire/core';
import { checkOptions, checkTimeout, resolveLimits, resultOf, startTimer } from '@phasewire/core/internal';
import { HttpTransport, type NetworkOptions } from '@phasewire/http';
import { NETWORK_OPTIONS } from '@phasewire/http/internal';
import type { Contract, UntypedOperations } from './contract.js';
import { Loader, type ResolvedDocument } from './documents/loader.js';
import { readContractInSlices } from './read/contract.js';

/** How a WSDL and its imports are loaded. */
export interface LoadWsdlOptions extends NetworkOptions {
  /**
   * Is asked for each document first. It may give the content, or a URL to load instead (`file:` too), or nothing
   * to let the document be loaded as usual.
   */
  readonly resolve?: ((url: URL) => ResolvedDocument | Promise<ResolvedDocument>) | undefined;
  /** Leaves out, with a warning, each operation that needs something broken or missing, instead of throwing. */
  readonly skipBroken?: boolean | undefined;
  /** HTTP headers, which go only to the origin of the WSDL itself. */
  readonly headers?: HeaderValues | undefined;
  readonly transport?: Transport | undefined;
  readonly limits?: LimitOptions | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds for loading all of the documents. Without it, only `limits.idleTimeout` applies. */
  readonly timeout?: number | undefined;
}

/**
 * Loads a WSDL and all that it imports, from a path, a URL, or the XML itself as text or bytes. The type parameter
 * is taken on trust.
 */
export async function loadWsdl<Operations = UntypedOperations>(
  source: string | URL | Uint8Array,
  options: LoadWsdlOptions = {},
): Promise<Contract<Operations>> {
  checkOptions('loadWsdl()', options, [
    ...NETWORK_OPTIONS,
    'resolve',
    'skipBroken',
    'headers',
    'transport',
    'limits',
    'signal',
    'timeout',
  ]);
  const { signal, timeout } = options;
  checkTimeout(timeout);
  const isContent = source instanceof Uint8Array || (typeof source === 'string' && /^\s*</.test(source));
  const url = isContent ? pathToFileURL(resolve('(WSDL)')) : urlOf(source);
  const own = new HttpTransport(options);
  own.trust(url.href);
  const deadline = new AbortController();
  const loader = new Loader(options, {
    transport: options.transport ?? own,
    limits: resolveLimits(options.limits),
    signal: signal ? AbortSignal.any([signal, deadline.signal]) : deadline.signal,
    headers: options.headers,
    origin: url.origin,
  });
  const timer = startTimer(timeout ?? Infinity, () => {
    deadline.abort(
      new PhasewireError('TIMEOUT', `Loading the WSDL timed out after ${String(timeout)} ms (timeout)`),
    );
  });
  try {
    const documents = await loader.loadAll(url, isContent ? source : undefined);
    const gaps = { skipBroken: options.skipBroken, failedImports: loader.failedImports };
    return await resultOf(readContractInSlices<Operations>(documents, gaps));
  } finally {
    clearTimeout(timer);
    await own.close();
  }
}

function urlOf(source: string | URL): URL {
  if (source instanceof URL) return source;
  return (/^(https?|file):/i.test(source) ? URL.parse(source) : undefined) ?? pathToFileURL(source);
}
