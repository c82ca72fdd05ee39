// A code-first service, with the kinds of schema that the Depot lacks.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Bus, publish } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import { WebMethod, WebService } from '@phasewire/soap';
import { defineFault } from '@phasewire/wsdl';

const Status = xs.enumeration('Status', ['in-stock', 'sold-out']);
const Money = xs.complex('{urn:example:money}Money', {
  amount: xs.decimal,
  currency: xs.attribute(xs.string),
});
const Item = xs.complex('Item', {
  id: xs.attribute(xs.long),
  title: xs.string,
  status: Status,
  added: xs.dateTime,
  price: Money,
  note: xs.optional(xs.nillable(xs.string)),
  tag: xs.many(xs.string),
});
const Category = xs.complex('Category', { name: xs.string, child: xs.many(xs.lazy(() => Category)) });
const SoldOut = defineFault('SoldOut', { id: xs.long, status: Status, refund: Money });

@WebService({
  name: 'Catalog',
  namespace: 'urn:example:catalog',
  endpoints: [
    { path: '/catalog', soapVersion: '1.1' },
    { path: '/catalog12', soapVersion: '1.2' },
  ],
})
class Catalog {
  /** What the methods were given: an echo alone would hide a mistake that reading and writing share. */
  received = [];

  @WebMethod({ input: { item: Item }, output: { item: Item } })
  echoItem({ item }) {
    this.received.push(item);
    return { item };
  }

  @WebMethod({ input: { category: Category }, output: { category: Category } })
  echoCategory({ category }) {
    this.received.push(category);
    return { category };
  }

  @WebMethod({ input: { content: xs.base64Binary }, output: { reversed: xs.base64Binary } })
  async reverse({ content }) {
    return { reversed: Buffer.from(await content.bytes()).reverse() };
  }

  @WebMethod({ input: { id: xs.long }, faults: [SoldOut] })
  reserve({ id }) {
    throw new SoldOut({ id, status: 'sold-out', refund: { amount: '19.90', currency: '€' } }, 'None <left>');
  }

  @WebMethod({ input: { event: xs.string }, oneWay: true })
  announce({ event }) {
    this.received.push({ event });
  }
}

/** Serves the Catalog on loopback until the suite ends. */
export async function startCatalog(afterSuite) {
  const bus = new Bus();
  const catalog = new Catalog();
  await publish(bus, catalog);
  const server = createServer(createHandler(bus));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterSuite(async () => {
    server.close();
    await bus.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, received: catalog.received };
}
