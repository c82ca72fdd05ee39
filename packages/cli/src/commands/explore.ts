import { mtom } from '@phasewire/mtom';
import type { Command } from 'commander';
import { addClientFlags, type ClientFlags, clientOptionsOf } from '../flags/client.js';
import { parsePort } from '../flags/listening.js';
import { load, wsdlCommand } from '../flags/loading.js';
import { collectFlags, secretsOf } from '../flags/secrets.js';
import { print } from '../output/terminal.js';

interface ExploreFlags extends ClientFlags {
  readonly listen: number;
  readonly mtom: boolean;
}

/** `call` has no `--listen`, and the page knows which port and address a call goes to. */
const NOT_COPIED = ['listen', 'endpoint', 'service', 'port', 'binding', 'soapVersion'];

/** Adds `phasewire explore`. */
export function addExplore(program: Command): void {
  const command = wsdlCommand(program, 'explore', (own) =>
    own
      .summary('try a service in a local page, and see what each interceptor does')
      .description(
        'Serves a page on 127.0.0.1 that calls the operations, and shows each message and each step of its chain.',
      )
      .option('--listen <port>', 'the port to listen on; any free one unless given', parsePort, 0)
      .option('--no-mtom', 'send attached files inline'),
  );
  const given = collectFlags(addClientFlags(command), NOT_COPIED);
  command.action((wsdl: string, flags: ExploreFlags) => explore(wsdl, flags, given));
}

async function explore(wsdl: string, flags: ExploreFlags, given: readonly string[]): Promise<void> {
  const { startExplorer } = await import('@phasewire/explorer');
  const { url } = await startExplorer({
    contract: await load(wsdl, flags),
    client: await clientOptionsOf(flags, mtom(flags.mtom ? {} : { threshold: Infinity })),
    copy: { wsdl, flags: given },
    port: flags.listen,
    secrets: secretsOf(flags),
  });
  print(`listening on ${url} (pid ${process.pid})`);
}
