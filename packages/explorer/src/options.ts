import { checkOptions, PhasewireError } from '@phasewire/core';
import type { MaskOptions } from '@phasewire/logging';
import type { SoapClientOptions } from '@phasewire/soap';
import type { Contract } from '@phasewire/wsdl';

/** What the explorer shows, and where. */
export interface ExplorerOptions {
  /** A contract whose operations the page can call. Without it, the page shows only the exchanges that are watched. */
  readonly contract?: Contract<unknown> | undefined;
  /** The options of the client that calls the partner. Its credentials and keys stay in this process. */
  readonly client?: SoapClientOptions | undefined;
  /** How a call that is copied names the WSDL, and the flags that a copied command line ends with. */
  readonly copy?:
    { readonly wsdl?: string | undefined; readonly flags?: readonly string[] | undefined } | undefined;
  /** The port on 127.0.0.1. Any free one unless given. */
  readonly port?: number | undefined;
  /** How many recent exchanges are kept. 50. */
  readonly exchanges?: number | undefined;
  /** The most characters that are kept of an envelope, a body or some values. 49,152. */
  readonly payloadSize?: number | undefined;
  /** Names whose values are masked beside the usual secrets, as for `logging()`. */
  readonly mask?: MaskOptions | undefined;
  /** Texts that are masked wherever they stand, such as a password that a partner's fault may repeat. */
  readonly secrets?: readonly string[] | undefined;
}

/** Throws on options that cannot work. */
export function checkExplorerOptions(options: ExplorerOptions): void {
  const names = ['contract', 'client', 'copy', 'port', 'exchanges', 'payloadSize', 'mask', 'secrets'];
  checkOptions('startExplorer()', options, names);
  checkOptions('copy', options.copy ?? {}, ['wsdl', 'flags']);
  const { contract, secrets = [] } = options;
  for (const name of ['client', 'copy'] as const) {
    if (options[name] && !contract) refuse(`${name} needs a contract`);
  }
  if (contract && !Array.isArray(contract.bindings)) refuse('contract is what loadWsdl() resolves with');
  for (const name of ['exchanges', 'payloadSize'] as const) {
    const { [name]: value = 1 } = options;
    if (!Number.isInteger(value) || value < 1) refuse(`${name} is a whole number, 1 or more`);
  }
  if (!Array.isArray(secrets) || !secrets.every((secret) => typeof secret === 'string')) {
    refuse('secrets is a list of strings');
  }
}

function refuse(problem: string): never {
  throw new PhasewireError('INVALID_OPTION', `In startExplorer(), ${problem}`);
}
