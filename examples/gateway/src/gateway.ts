import { createHash, timingSafeEqual } from 'node:crypto';
import { Bus, type Interceptor, Phase } from '@phasewire/core';
import { publishGateway } from '@phasewire/gateway';
import { Problem } from '@phasewire/rest';
import { createSoapClient } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';

/** A bus that serves the partner's reading operations as JSON, to those who have the API key. */
export async function gatewayBus(settings: { wsdl: string; token: string; apiKey: string }): Promise<Bus> {
  const { wsdl, token, apiKey } = settings;
  const contract = await loadWsdl(wsdl);
  const client = await createSoapClient(contract, { auth: { bearer: token }, timeout: 10_000 });
  const bus = new Bus();
  publishGateway(bus, contract, client, {
    operations: ['getInvoice', 'getCopy'],
    secrets: [token],
    in: [requireKey(apiKey)],
  });
  return bus;
}

function requireKey(apiKey: string): Interceptor {
  const digestOf = (text = ''): Buffer => createHash('sha256').update(text).digest();
  return {
    id: 'example.require-key',
    phase: Phase.RECEIVE,
    handleMessage({ headers }) {
      if (timingSafeEqual(digestOf(headers.get('x-api-key')), digestOf(apiKey))) return;
      throw new Problem(401, 'The header X-API-Key is missing or wrong');
    },
  };
}
