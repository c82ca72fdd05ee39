import type { Bus } from '@phasewire/core';
import { type Infer, xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';

const Square = xs.complex('Square', { root: xs.int, square: xs.long });

/** One row, as the schema types it. */
export type Square = Infer<typeof Square>;

const Squares = defineContract({
  name: 'Squares',
  namespace: 'urn:example:squares',
  operations: { squares: { input: { from: xs.int }, output: { row: xs.many(Square) } } },
});

/** Serves a cursor at /Squares. It stands where the reply has an array, and is pulled as fast as the client reads. */
export function publishSquares(bus: Bus, cursor: (from: number) => AsyncIterable<Square>): void {
  publishSoap(bus, Squares, { squares: ({ from }) => ({ row: cursor(from) }) });
}

/** Calls that service, and gives its rows as they arrive. */
export async function squaresFrom(address: string, from: number): Promise<AsyncIterable<Square>> {
  const client = await createSoapClient(Squares, { address });
  const { row } = await client.call('squares', { from }, { stream: 'row' });
  return row;
}
