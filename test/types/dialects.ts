// One program for both dialects of decorators: dialects.test.ts checks its types in each, and compiles and runs it.
import { Bus, defineDecorator, type Exchange, type Interceptor, memoryTransport } from '@phasewire/core';
import { Phase, publish, recordedValues, UseInterceptors } from '@phasewire/core';
import { Body, Consumes, createRestClient, ExchangeParam, Get, HttpMethod, Params } from '@phasewire/rest';
import { Path, PathParam, Post, Produces, QueryParam, Returns } from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap, RawWebService, WebMethod, WebService } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';

const Role = defineDecorator((role: string) => role);
const passed: string[] = [];
const noting = (id: string): Interceptor => ({
  id,
  phase: Phase.PRE_INVOKE,
  handleMessage: () => void passed.push(id),
});

/** Another library's decorator, which puts a new function in the place of the method. */
function Wrapped(target: object, _member: unknown, descriptor?: PropertyDescriptor): void {
  const method = descriptor?.value ?? target;
  function wrapper(this: unknown, ...values: unknown[]) {
    return method.apply(this, values);
  }
  // No other type suits both dialects.
  return (descriptor ? { ...descriptor, value: wrapper } : wrapper) as never;
}

/** Another library's decorator, which puts a subclass in the place of the class. */
function Extended(type: new () => object): void {
  return class extends type {} as never;
}

abstract class Counter {
  @Wrapped
  @Role('first')
  @Role('second')
  @UseInterceptors({ in: [noting('base method')] })
  @WebMethod({ input: { name: xs.string }, output: { text: xs.string } })
  greet({ name }: { name: string }, exchange: Exchange) {
    return { text: `${name}, ${exchange.metadata(Role)}` };
  }
}

@Extended
@Role('class')
@UseInterceptors({ in: [noting('class')] })
@WebService({ name: 'Desk', namespace: 'urn:desk' })
class Desk extends Counter {
  @WebMethod({ name: 'Whose', output: { text: xs.string } })
  async whose(_input: unknown, exchange: Exchange) {
    return { text: `${exchange.metadata(Role)}` };
  }
}

class Clerk extends Counter {
  @Role('override')
  @UseInterceptors({ in: [noting('override')] })
  override greet(input: { name: string }, exchange: Exchange) {
    return super.greet(input, exchange);
  }
}

@WebService({ name: 'Office', namespace: 'urn:desk' })
class Office extends Clerk {}

class Annex extends Office {}

const Bell = defineContract({ name: 'Bell', namespace: 'urn:desk', operations: { ring: {} } });

@WebService({ contract: Bell })
class Ringer {
  ring(): void {}
}

class GuardedRinger {
  @Role('porter')
  ring(): void {}
}

@RawWebService({ path: '/raw' })
class Raw {
  handle() {
    return undefined;
  }
}

@Path('/books')
@Produces('application/json')
class Books {
  @Get('{id}')
  @Params(PathParam('id', { type: BigInt }), QueryParam('add', { type: Number, default: 1 }), ExchangeParam())
  read(id: bigint, add: number, exchange: Exchange): unknown {
    return [Number(id) + add, exchange.method];
  }

  @Params(QueryParam('must', { required: true }))
  @HttpMethod('REPORT')
  report(must?: string): unknown {
    return must;
  }

  @Post()
  @Path('count')
  @Consumes('text/plain')
  @Produces('application/xml')
  @Returns(xs.element('count', xs.int))
  @Params(Body({ type: String }))
  count(text: string) {
    return text.length;
  }
}

@Path('/atlases')
class Atlases extends Books {
  @Params()
  override report() {
    return 'atlases';
  }
}

/** What the decorators have made of the classes. */
export async function observe() {
  const bus = new Bus();
  for (const type of [Desk, Annex, Ringer, Raw, Books, Atlases]) await publish(bus, new type());
  const transport = memoryTransport(bus);
  const call = async (service: string, operation: string, input?: object) => {
    const client = await createSoapClient(`http://localhost/${service}?wsdl`, { transport });
    return [(await client.call(operation, input)).text, ...passed.splice(0)];
  };
  const rest = createRestClient('http://localhost', { transport });
  const codeOf = (work: () => Promise<unknown>) => work().catch((error) => error.status ?? error.code);
  return {
    paths: bus.endpoints.map(({ path }) => path).sort(),
    inherited: await call('Desk', 'greet', { name: 'Ada' }),
    ofClass: await call('Desk', 'Whose'),
    overridden: await call('Office', 'greet', { name: 'Ada' }),
    order: [Counter, Desk, Annex].map((type) => recordedValues(Role, type, 'greet')),
    read: (await rest.request('GET', '/atlases/7', { query: { add: 2 } })).result,
    counted: (await rest.request('POST', '/books/count', { body: 'abc', type: String })).result,
    reports: [
      await codeOf(() => rest.request('REPORT', '/books')),
      (await rest.request('REPORT', '/atlases')).result,
    ],
    unguarded: await codeOf(async () => publishSoap(new Bus(), Bell, new GuardedRinger())),
  };
}
