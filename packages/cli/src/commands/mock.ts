import { createServer } from 'node:http';
import { Bus, PhasewireError } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { publishMock } from '@phasewire/soap';
import { type Command, Option } from 'commander';
import { listen, parsePort } from '../flags/listening.js';
import { load, type LoadFlags, wsdlCommand } from '../flags/loading.js';
import { print } from '../output/terminal.js';
import { showRequests, showWire } from '../output/wire-log.js';

/** Adds `phasewire mock`. */
export function addMock(program: Command): void {
  wsdlCommand(program, 'mock', (command) =>
    command
      .summary('serve made-up replies for a WSDL')
      .description(
        'Serves the samples of a WSDL on 127.0.0.1, checks requests against the contract, and logs them.',
      )
      .option('--port <n>', 'the port; 0 takes any free one', parsePort, 8080)
      .option('--wire', 'print each message, and not only a line for it')
      .addOption(new Option('--quiet', 'print nothing of the requests').conflicts('wire'))
      .action(async (wsdl: string, flags: LoadFlags & { port: number; wire?: boolean; quiet?: boolean }) => {
        const log = flags.quiet ? [] : [(flags.wire ? showWire : showRequests)(print)];
        const bus = new Bus({ features: [mtom(), ...log], limits: flags.limit });
        const endpoints = publishMock(bus, await load(wsdl, flags));
        if (endpoints.length === 0) throw new PhasewireError('UNKNOWN_PORT', 'The WSDL has no SOAP binding');
        const url = await listen(createServer(createHandler(bus)), flags.port);
        print(
          [
            `listening on ${url} (pid ${process.pid})`,
            ...endpoints.map(({ path }) => `  ${url}${encodeURI(path)}?wsdl`),
          ].join('\n'),
        );
      }),
  );
}
