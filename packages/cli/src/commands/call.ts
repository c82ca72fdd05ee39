import { mtom } from '@phasewire/mtom';
import { createSoapClient } from '@phasewire/soap';
import type { Contract } from '@phasewire/wsdl';
import { unknownOperation } from '@phasewire/wsdl/internal';
import type { Command } from 'commander';
import { addInputFlags, type InputFlags, readInput } from '../call/input.js';
import { addResultFlags, callAndPrint, type ResultFlags } from '../call/result.js';
import { addWireFlags, wireFeatures, type WireFlags } from '../call/wire.js';
import { addClientFlags, type ClientFlags, clientOptionsOf } from '../flags/client.js';
import { deviationWarnings } from '../flags/deviations.js';
import { load, wsdlCommand } from '../flags/loading.js';
import { progressLine } from '../output/progress-line.js';

interface CallFlags extends ClientFlags, InputFlags, WireFlags, ResultFlags {
  readonly action?: string;
}

/** Adds `phasewire call`. */
export function addCall(program: Command): void {
  const added = wsdlCommand(program, 'call', (command) => {
    command
      .summary('call an operation, and print the result as JSON')
      .description(
        'Calls an operation and prints its result as JSON. `describe` shows the shape of the input.',
      )
      .argument('<operation>', 'its name')
      .action(call);
    for (const add of [addInputFlags, addWireFlags, addResultFlags]) add(command);
    command.option('--action <uri>', "the SOAP action, in place of the WSDL's");
  });
  addClientFlags(added);
}

async function call(wsdl: string, operation: string, flags: CallFlags): Promise<void> {
  const contract = offering(await load(wsdl, flags), operation);
  const { input, attachments } = await readInput(contract, operation, flags);
  const progress = progressLine(process.stderr);
  const deviations = deviationWarnings();
  const shared = await clientOptionsOf(flags, mtom({ threshold: flags.file && flags.mtom ? 0 : Infinity }));
  const client = await createSoapClient(contract, {
    ...shared,
    features: [...shared.features, ...progress.features, ...wireFeatures(flags)],
    out: [deviations.watch],
  });
  const address = client.address || (flags.dryRun ? 'http://localhost/' : '');
  const options = { attachments, action: flags.action, address };
  try {
    if (flags.dryRun) await client.request(operation, input, options);
    else await callAndPrint(client, { operation, input, options }, flags, progress);
  } finally {
    progress.clear();
    deviations.print();
    await client.close();
  }
}

/** Where only some ports have the operation, there is no need to choose between those and the others. */
function offering(contract: Contract, operation: string): Contract {
  const bindings = contract.bindings.filter(({ operations }) => operations.has(operation));
  if (bindings.length > 0) {
    return {
      ...contract,
      bindings,
      ports: contract.ports.filter(({ binding }) => bindings.includes(binding)),
    };
  }

  throw unknownOperation(contract.bindings, operation);
}
