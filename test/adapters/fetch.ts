import { getRequestListener } from '@hono/node-server';
import { createFetchHandler } from '@phasewire/http';
import { listen } from '../support/index.js';

// Hono would otherwise replace Request and Response for every other test.
export const serve = (bus, options) =>
  listen(getRequestListener(createFetchHandler(bus, options), { overrideGlobalObjects: false }));

/** It refuses a malformed Host itself, and logs each reply that is broken off. */
export const quirks = { checksHost: true, logsBreaks: true };
