import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Bus, PhasewireError } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { publishMock } from '@phasewire/soap';
import { type Command, InvalidArgumentError } from 'commander';
import { load, type LoadFlags, wsdlCommand } from '../loading.js';
import { print } from '../terminal.js';

/** Adds `phasewire mock`. */
export function addMock(program: Command): void {
  wsdlCommand(program, 'mock', (command) =>
    command
      .summary('serve made-up replies for a WSDL')
      .description('Serves the samples of a WSDL on 127.0.0.1, and checks requests against the contract.')
      .option('--port <n>', 'the port; 0 takes any free one', parsePort, 8080)
      .action(async (wsdl: string, flags: LoadFlags & { port: number }) => {
        const bus = new Bus({ features: [mtom()], limits: flags.limit });
        const endpoints = publishMock(bus, await load(wsdl, flags));
        if (endpoints.length === 0) throw new PhasewireError('UNKNOWN_PORT', 'The WSDL has no SOAP binding');
        const server = createServer(createHandler(bus)).listen(flags.port, '127.0.0.1');
        await once(server, 'listening');
        const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
        print(
          [
            `listening on ${url} (pid ${process.pid})`,
            ...endpoints.map(({ path }) => `  ${url}${encodeURI(path)}?wsdl`),
          ].join('\n'),
        );
      }),
  );
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) {
    throw new InvalidArgumentError('It must be from 0 to 65535.');
  }
  return Number(text);
}
