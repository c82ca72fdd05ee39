import type { Feature } from '@phasewire/core';
import { addressing, type AddressingOptions, type SoapClientOptions } from '@phasewire/soap';
import { ON_WARNING } from '@phasewire/soap/internal';
import type { PortSelection } from '@phasewire/wsdl';
import { type Command, Option } from 'commander';
import { addDeviationFlags, type DeviationFlags, deviationOptionsOf } from './deviations.js';
import { type LoadFlags, loadOptionsOf } from './loading.js';
import { addRetryFlags, retryFeatures, type RetryFlags } from './retry.js';
import { addProtectionFlags, type ProtectionFlags, securityFeatures } from './security.js';
import { printWarning } from '../output/terminal.js';

/** The flags of each command that calls a partner. */
export interface ClientFlags extends LoadFlags, DeviationFlags, ProtectionFlags, RetryFlags, PortSelection {
  readonly endpoint?: string;
  readonly addressing?: AddressingOptions['mode'];
}

/** Adds those flags, apart from the ones that `wsdlCommand` has added. */
export function addClientFlags(command: Command): Command {
  command
    .optionsGroup('What to call:')
    .option('--endpoint <url>', "the address to call, in place of the WSDL's")
    .option('--service <name>', 'the service to use')
    .option('--port <name>', 'the port to use')
    .option('--binding <name>', 'the binding to use')
    .addOption(new Option('--soap-version <version>', 'the version to use').choices(['1.1', '1.2']))
    .addOption(
      new Option('--addressing <mode>', 'WS-Addressing, whatever the WSDL says').choices([
        'optional',
        'required',
        'off',
      ]),
    );
  return addProtectionFlags(addDeviationFlags(addRetryFlags(command)));
}

/** The port that the flags choose. */
export function selectionOf({ service, port, binding, soapVersion }: ClientFlags): PortSelection {
  return { service, port, binding, soapVersion };
}

/** The options of a client that the flags stand for. `packaging` is the command's own `mtom()`. */
export async function clientOptionsOf(
  flags: ClientFlags,
  packaging: Feature,
): Promise<SoapClientOptions & { features: Feature[] }> {
  return {
    ...loadOptionsOf(flags),
    ...selectionOf(flags),
    address: flags.endpoint,
    ...deviationOptionsOf(flags),
    context: [ON_WARNING.with(printWarning)],
    features: [
      ...retryFeatures(flags),
      packaging,
      ...(flags.addressing ? [addressing({ mode: flags.addressing })] : []),
      ...(await securityFeatures(flags)),
    ],
  };
}
