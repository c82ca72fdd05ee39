import type { ConnectionOptions } from 'node:tls';
import { nodeTls } from '../built-ins.js';
import { refuse } from './network.js';
import { detailsOf } from './network-error.js';
import { unusableTls } from './tls-failure.js';

/** Checks the `tls` option, and gives it as Node takes it. */
export function usableTls(tls: ConnectionOptions): ConnectionOptions {
  // Node passes over a `ca` that is no PEM and a `cert` without its key, and finds the rest only as it connects.
  if ([tls.ca ?? []].flat().some((ca) => !ca.includes('-----BEGIN'))) {
    refuse('tls.ca is the content of a PEM file, and not its path');
  }
  if (tls.cert && !tls.key) refuse('tls.cert needs tls.key');
  try {
    nodeTls().createSecureContext(tls);
  } catch (error) {
    refuse(unusableTls(detailsOf(error).message), error);
  }
  return tls;
}
