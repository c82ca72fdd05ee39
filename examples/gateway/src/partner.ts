// Stands in for a SOAP service that somebody else runs.
import { Bus, Fault, type Interceptor, Phase } from '@phasewire/core';
import { xs } from '@phasewire/schema';
import { publishSoap } from '@phasewire/soap';
import { defineContract, defineFault } from '@phasewire/wsdl';

const NoSuchInvoice = defineFault('NoSuchInvoice', { number: xs.long });
const byNumber = { input: { number: xs.long }, faults: [NoSuchInvoice] };

const Billing = defineContract({
  name: 'Billing',
  namespace: 'urn:example:billing',
  operations: {
    getInvoice: { ...byNumber, output: { number: xs.long, total: xs.decimal, due: xs.date } },
    getCopy: { ...byNumber, output: { pdf: xs.base64Binary } },
    cancelInvoice: byNumber,
  },
});

const NUMBER = 9007199254740993n;

function check(number: bigint): void {
  if (number !== NUMBER) throw new NoSuchInvoice({ number }, 'There is no such invoice');
}

/** A bus that serves the partner at `/Billing`, to those who have the token. */
export function partnerBus(token: string): Bus {
  const requireLogin: Interceptor = {
    id: 'partner.require-login',
    phase: Phase.PRE_INVOKE,
    handleMessage({ headers }) {
      if (headers.get('authorization') !== `Bearer ${token}`) throw new Fault('Log in', { status: 401 });
    },
  };
  const bus = new Bus({ in: [requireLogin] });
  publishSoap(bus, Billing, {
    getInvoice({ number }) {
      check(number);
      return { number, total: '1250.10', due: '2026-03-01' };
    },
    getCopy({ number }) {
      check(number);
      return { pdf: Buffer.from('%PDF-1.7') };
    },
    cancelInvoice: ({ number }) => check(number),
  });
  return bus;
}
