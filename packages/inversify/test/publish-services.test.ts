import { setImmediate as turn } from 'node:timers/promises';
import { defineDecorator, Fault, memoryTransport, Phase, publish, UseInterceptors } from '@phasewire/core';
import { CurrentExchange, publishServices } from '@phasewire/inversify';
import { xs } from '@phasewire/schema';
import { createSoapClient, createRawSoapClient, RawWebService, WebMethod, WebService } from '@phasewire/soap';
import { xml } from '@phasewire/xml';
import { expect } from 'chai';
import { Container, inject, injectable } from 'inversify';
import { failureOf, quietBus } from '../../../test/support/index.js';

const Service = WebService({ name: 'Test', namespace: 'urn:test' });
const Text = WebMethod({ input: { text: xs.optional(xs.string) }, output: { text: xs.string } });
const connect = (bus) => createSoapClient('http://127.0.0.1/Test?wsdl', { transport: memoryTransport(bus) });

async function start(type, { container = new Container(), ...options } = {}) {
  const bus = quietBus();
  await publishServices(bus, container, { services: [type], ...options });
  const client = await connect(bus);
  return async (name, text, more) => (await client.call(name, { text }, more)).text;
}

describe('decorated services', () => {
  for (const [scope, counts] of [
    ['Singleton', ['1', '2']],
    ['Transient', ['1', '1']],
  ]) {
    it(`keep the ${scope} scope of their class`, async () => {
      @injectable(scope)
      @Service
      class Counter {
        count = 0;
        @Text next() {
          return { text: String(++this.count) };
        }
      }
      const call = await start(Counter);
      expect([await call('next'), await call('next')]).to.eql(counts);
    });

    it(`keep the ${scope} scope of their binding`, async () => {
      @injectable()
      @Service
      class Counter {
        count = 0;
        @Text next() {
          return { text: String(++this.count) };
        }
      }
      const container = new Container();
      container.bind(Counter).toSelf()[`in${scope}Scope`]();
      const call = await start(Counter, { container });
      expect([await call('next'), await call('next')]).to.eql(counts);
    });
  }

  it('get their dependencies, async ones too, and fail at publish without one', async () => {
    @Service
    class Greeter {
      constructor(@inject('greeting') readonly greeting) {}
      @Text greet({ text }) {
        return { text: `${this.greeting} ${text}` };
      }
    }
    expect((await failureOf(start(Greeter))).message).to.include('greeting');
    const container = new Container();
    container.bind('greeting').toDynamicValue(async () => 'Hello');
    expect(await (await start(Greeter, { container }))('greet', 'Zoë')).to.equal('Hello Zoë');
  });

  it('give a singleton the exchange of each concurrent call', async () => {
    @injectable('Singleton')
    @Service
    class Who {
      constructor(@inject(CurrentExchange) readonly current) {}
      @Text async who() {
        await turn();
        return { text: this.current.get().request.headers.get('x-user') };
      }
    }
    const call = await start(Who);
    const users = ['a', 'b', 'c'];
    expect(await Promise.all(users.map((user) => call('who', '', { headers: { 'X-User': user } })))).to.eql(
      users,
    );
    expect(() => new CurrentExchange().get()).to.throw('only while a service method runs');
  });

  it('get one instance of a transient interceptor for each exchange, across its chains', async () => {
    const counts = [];
    class Count {
      id = 'count';
      phase = Phase.USER_LOGICAL;
      seen = 0;
      handleMessage() {
        counts.push(++this.seen);
      }
    }
    @Service
    class Echo {
      @Text echo() {
        return { text: '' };
      }
    }
    const call = await start(Echo, { in: [Count], out: [Count] });
    await call('echo');
    await call('echo');
    expect(counts).to.eql([1, 2, 1, 2]);
  });

  it('run @UseInterceptors of the class and of the method, inherited ones too', async () => {
    const mark = (id) => ({
      in: [{ id, phase: Phase.USER_LOGICAL, handleMessage: ({ values }) => void (values.text += ` ${id}`) }],
    });
    @UseInterceptors(mark('base'))
    class Base {
      @UseInterceptors(mark('method')) @Text marked(input) {
        return input;
      }
      @Text plain(input) {
        return input;
      }
    }
    @Service
    @UseInterceptors(mark('class'))
    class Derived extends Base {
      marked({ text }) {
        return { text: `${text}!` };
      }
    }
    const call = await start(Derived);
    expect([await call('marked', '>'), await call('plain', '>')]).to.eql([
      '> base class method!',
      '> base class',
    ]);
  });

  it("let an interceptor read users' decorators from the method, else the class, inherited ones too", async () => {
    const Role = defineDecorator((role) => role);
    const Audited = defineDecorator();
    @Role('staff')
    class Base {
      @Role('admin') @Audited() @Text wipe() {
        return { text: '' };
      }
      @Text list() {
        return { text: '' };
      }
    }
    @Service
    class Files extends Base {}
    const seen = [];
    const look = {
      id: 'look',
      phase: Phase.USER_LOGICAL,
      handleMessage({ exchange: { operation } }) {
        seen.push([
          operation.class,
          operation.methodName,
          operation.metadata(Role),
          operation.metadata(Audited),
          operation.parameters,
        ]);
      },
    };
    const call = await start(Files, { in: [look] });
    await call('wipe');
    await call('list');
    const parameters = [{ name: 'text', source: 'body' }];
    expect(seen).to.eql([
      [Files, 'wipe', 'admin', true, parameters],
      [Files, 'list', 'staff', undefined, parameters],
    ]);
  });

  it('show an around interceptor the arguments, and the result or the error', async () => {
    const log = [];
    @injectable('Singleton')
    class Transaction {
      id = 'transaction';
      phase = Phase.PRE_INVOKE;
      constructor(@inject('log') readonly log) {}
      async handleMessage({ chain, exchange, values }) {
        try {
          await chain.proceed();
          this.log.push(`commit ${values.text} ${exchange.result.text}`);
        } catch (error) {
          this.log.push(`roll back ${values.text} ${error.message}`);
          throw error;
        }
      }
    }
    @Service
    class Bank {
      @UseInterceptors({ in: [Transaction] }) @Text pay({ text }) {
        if (text === 'all') throw new Fault('overdrawn');
        return { text: 'paid' };
      }
    }
    const container = new Container();
    container.bind('log').toConstantValue(log);
    const call = await start(Bank, { container });
    await call('pay', 'some');
    await failureOf(call('pay', 'all'));
    expect(log).to.eql(['commit some paid', 'roll back all overdrawn']);
  });

  it('are published without a container, raw ones too', async () => {
    @Service
    class Renamed {
      @WebMethod({ name: 'Get', output: { n: xs.int } }) get() {
        return { n: 7 };
      }
    }
    @RawWebService({ path: '/raw' })
    class Raw {
      handle(payload) {
        return xml`<name>${payload.local}</name>`;
      }
    }
    const bus = quietBus();
    await publish(bus, new Renamed());
    await publish(bus, new Raw());
    expect(await (await connect(bus)).call('Get')).to.eql({ n: 7 });
    expect(
      (await createRawSoapClient('/raw', { transport: memoryTransport(bus) }).dispatch('<a/>')).result.text,
    ).to.equal('a');
    expect((await failureOf(publish(bus, {}))).message).to.include('@WebService');
  });
});
