// Compiled by types.test.ts, and never run. Each @ts-expect-error marks a line that must not compile.
import { Bus } from '@phasewire/core';
import { type Infer, type Sendable, xs } from '@phasewire/schema';
import { createSoapClient, publishSoap, type SoapClient, WebMethod, WebService } from '@phasewire/soap';
import { type Contract, defineContract, defineFault, type OperationsOf } from '@phasewire/wsdl';

const Line = xs.complex('Line', {
  size: xs.enumeration('Size', ['S', 'L']),
  price: xs.decimal,
  at: xs.optional(xs.dateTime),
  note: xs.optional(xs.nillable(xs.string)),
  tag: xs.many(xs.string),
});

export const line: Infer<typeof Line> = { size: 'S', price: '1', note: null, tag: [] };
// @ts-expect-error not in the enumeration
export const wrong: Infer<typeof Line> = { size: 'M', price: '1', tag: [] };

@WebService({ namespace: 'urn:t' })
export class CodeFirst {
  @WebMethod({ input: { id: xs.long }, output: { line: Line } })
  async right({ id }: { id: bigint }) {
    return { line: { ...line, price: id } };
  }

  @WebMethod()
  nothing(): void {}

  @WebMethod({ input: { id: xs.long }, oneWay: true })
  async oneWay(): Promise<void> {}

  // @ts-expect-error a long is a bigint
  @WebMethod({ input: { id: xs.long } })
  wrongInput({ id }: { id: number }): void {
    console.log(id);
  }

  // @ts-expect-error the output is missing a field
  @WebMethod({ output: { id: xs.long, name: xs.string } })
  wrongOutput() {
    return { id: 1n };
  }

  // @ts-expect-error there is no such option
  @WebMethod({ input: {}, outptu: {} })
  misspelt(): void {}
}

const Gone = defineFault('Gone', { id: xs.long });
const Shop = defineContract({
  name: 'Shop',
  namespace: 'urn:t',
  operations: { put: { input: { line: Line }, output: { id: xs.long }, faults: [Gone] }, ping: {} },
});

@WebService({ contract: Shop })
export class ContractFirst {
  put({ line }: { line: Infer<typeof Line> }) {
    return { id: line.tag.length };
  }
  ping(): void {}
}

@WebService({ contract: Shop, only: ['ping'] })
export class Partial {
  ping(): void {}
}

// @ts-expect-error put is missing
@WebService({ contract: Shop })
export class Incomplete {
  ping(): void {}
}

// @ts-expect-error put takes something else
@WebService({ contract: Shop, only: ['put'] })
export class Disagreeing {
  put({ line }: { line: string }) {
    return { id: line.length };
  }
}

publishSoap(new Bus(), Shop, { put: ({ line }) => ({ id: line.price.length }), ping() {} });
// @ts-expect-error a long is no boolean
publishSoap(new Bus(), Shop, { put: () => ({ id: true }), ping() {} });

const client = await createSoapClient(Shop);
export const id: bigint = (await client.call('put', { line: { size: 'L', price: 1.5, at: new Date() } })).id;
await client.call('ping');
// @ts-expect-error there is no such operation
await client.call('pong');
// @ts-expect-error the input is required
await client.call('put');
// @ts-expect-error a plain string takes no Date
await client.call('put', { line: { size: 'L', price: '1', note: new Date() } });

export const goneId = (error: unknown): bigint | undefined =>
  error instanceof Gone ? error.detail.id : undefined;
declare const digits: string;
new Gone({ id: digits });
publishSoap(new Bus(), Shop, { put: () => ({ id: digits }), ping() {} });
export const Counts = xs.complex('Counts', { a: xs.unsignedLong, b: xs.many(xs.integer), c: xs.int });
export const counts: Sendable<Infer<typeof Counts>> = { a: digits, b: [digits], c: 1 };
// @ts-expect-error an int is a number
export const wrongCounts: Sendable<Infer<typeof Counts>> = { a: 1, c: digits };
// @ts-expect-error the detail needs an id
new Gone({});

const untyped = await createSoapClient('any.wsdl');
export const anything: string = (await untyped.call('whatever', { a: [1, { b: 2n }] })).c;
await untyped.call('scalar', 'text');
await untyped.call('nothing');

export const named: SoapClient<OperationsOf<typeof Shop>> = client;
export const output: OperationsOf<typeof Shop>['put']['output'] = { id: 1n };
// @ts-expect-error the operations keep their names
await named.call('pong');
// @ts-expect-error a long is a bigint
export const wrongOutput: OperationsOf<typeof Shop>['put']['output'] = { id: '1' };

// @ts-expect-error the promise of a contract is none
await createSoapClient(Promise.resolve(Shop));
await createSoapClient(new Uint8Array(), { skipBroken: true, headerParts: { ticket: 1 } });
// @ts-expect-error no operation has a header part
await createSoapClient(Shop, { headerParts: { ticket: 1 } });
// @ts-expect-error there is no such operation
await createSoapClient(Shop, { perOperation: { pong: {} } });

declare const Desk: Contract<{
  note: { input: { text: string; $headers?: { ticket?: number } }; output: undefined };
  ping: { input: { text: string }; output: undefined };
}>;
await createSoapClient(Desk, { headerParts: { ticket: 1 } });
// @ts-expect-error there is no such part
await createSoapClient(Desk, { headerParts: { tickt: 1 } });
