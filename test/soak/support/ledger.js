import { xs } from '@phasewire/schema';
import { defineContract } from '@phasewire/wsdl';

export const Ledger = defineContract({
  name: 'Ledger',
  namespace: 'urn:ledger',
  operations: { book: { input: { entry: xs.int }, output: { entry: xs.int } } },
});
