import { type Interceptor, Phase } from '@phasewire/core';
import { MissingError } from '@phasewire/schema/internal';
import { createSoapClient, type SoapClientOptions } from '@phasewire/soap';
import { ON_WARNING } from '@phasewire/soap/internal';
import type { Contract } from '@phasewire/wsdl';
import { printError } from './terminal.js';

const sendNothing: Interceptor = {
  id: 'cli.send-nothing',
  phase: Phase.USER_STREAM,
  handleMessage: ({ exchange }) => exchange.respond({}),
};

/** Warns of the first required thing that an input lacks, by encoding it as a client without `omitRequired` does. */
export async function warnOfOmission(
  contract: Contract,
  options: SoapClientOptions,
  call: { operation: string; input: unknown },
): Promise<void> {
  const client = await createSoapClient(contract, {
    ...options,
    context: [ON_WARNING.with(() => undefined)],
    out: [sendNothing],
  });
  try {
    await client.call(call.operation, call.input, { address: 'http://localhost/' });
  } catch (error) {
    // The real call reports whatever else is wrong.
    if (!(error instanceof MissingError)) return;
    printError(`warning: in the request, ${error.message.replace(/\. If the partner .*/, '')} (left out)`);
  } finally {
    await client.close();
  }
}
