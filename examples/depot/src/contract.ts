import type { Attachment } from '@phasewire/core';
import type { DateTime, Decimal } from '@phasewire/schema';
import { defineFault, loadWsdl } from '@phasewire/wsdl';

export interface Order {
  id: bigint;
  customer: string;
  placed: DateTime;
  express: boolean;
  note?: string | null;
  line: { sku: string; quantity: number; price: Decimal }[];
}

export interface DepotOperations {
  echoOrder: { input: { order: Order }; output: { order: Order } };
  upload: { input: { name: string; content: Attachment }; output: { size: bigint; sha256: string } };
  download: { input: { name: string }; output: { content: Attachment } };
}

export const Depot = await loadWsdl<DepotOperations>(new URL('../depot.wsdl', import.meta.url));
export const NotFound = defineFault<{ name: string }>('NotFound');
