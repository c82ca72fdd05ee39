// Watches what the default onError prints.
import { format } from 'node:util';
import { Bus, memoryTransport } from '@phasewire/core';
import { createRestClient, publishRest } from '@phasewire/rest';
import { afterTest, failureOf, until } from './index.js';

/** Keeps what is given to `console.error` until the test ends, one entry a call. */
export function watchStandardError() {
  const entries = [];
  const { error } = console;
  afterTest(() => (console.error = error));
  console.error = (...values) => entries.push(format(...values));
  return entries;
}

/** What a bus prints when a service throws `error`. */
export async function printedFor(error, options = {}) {
  const entries = watchStandardError();
  const bus = new Bus(options);
  publishRest(bus, '/', [{ method: 'GET', handle: () => Promise.reject(error) }]);
  const client = createRestClient('http://localhost', { transport: memoryTransport(bus) });
  await failureOf(client.request('GET', '/'));
  await until(() => entries.length > 0);
  return entries.join('\n');
}
