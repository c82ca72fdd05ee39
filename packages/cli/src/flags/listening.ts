import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InvalidArgumentError } from 'commander';

/** Reads a flag's port. */
export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) {
    throw new InvalidArgumentError('It must be from 0 to 65535.');
  }
  return Number(text);
}

/** Starts a server, on loopback unless a host is given, and gives its URL. */
export async function listen(server: Server, port: number, host = '127.0.0.1'): Promise<string> {
  await once(server.listen(port, host), 'listening');
  const bound = server.address() as AddressInfo;
  return `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
}
