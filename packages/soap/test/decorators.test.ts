import { defineDecorator, Fault, memoryTransport, Phase, publish, UseInterceptors } from '@phasewire/core';
import { createSoapClient, publishSoap, RawWebService, WebMethod, WebService } from '@phasewire/soap';
import { expect } from 'chai';
import { failureOf, quietBus } from '../../../test/support/index.js';
import { Shop } from './shop.js';

const Roles = defineDecorator((...roles) => roles);
const Audited = defineDecorator();

class Guard {
  id = 'guard';
  phase = Phase.PRE_INVOKE;
  handleMessage() {
    throw new Fault('Keep out');
  }
}

async function clientOf(service, options = {}) {
  const bus = quietBus(options);
  await publish(bus, service);
  return { bus, client: await createSoapClient(Shop, { address: '/Shop', transport: memoryTransport(bus) }) };
}

describe('a decorator', () => {
  it('names the way out where a compiler gives a standard one no metadata', async () => {
    for (const decorator of [WebMethod(), UseInterceptors({ in: [Guard] }), Roles('admin')]) {
      const error = await failureOf(() => decorator(() => {}, { kind: 'method', name: 'ping' }));
      expect(error.code).to.equal('INVALID_DECORATOR');
      expect(error.message).to.include('TypeScript 5.2').and.include('"experimentalDecorators": true');
    }
  });

  for (const [name, Bare] of Object.entries({ Roles, Audited, UseInterceptors, WebMethod })) {
    it(`is refused on a method without its parentheses: @${name}`, async () => {
      const error = await failureOf(() => {
        class Service {
          @Bare
          ping() {}
        }
        return Service;
      });
      expect(error.code).to.equal('INVALID_DECORATOR');
      expect(error.message).to.include('parentheses');
    });
  }

  for (const [name, Bare] of Object.entries({ Audited, UseInterceptors, WebService, RawWebService })) {
    it(`is refused on a class without its parentheses: @${name}`, async () => {
      const error = await failureOf(() => {
        @Bare
        class Service {}
        return Service;
      });
      expect(error.code).to.be.oneOf(['INVALID_DECORATOR', 'INVALID_OPTION']);
    });
  }

  it('may have arguments that only resemble those of a method', () => {
    expect(Roles({ a: 1 }, 'a', { value: 2 })).to.be.a('function');
    expect(Roles(Guard)).to.be.a('function');
  });

  for (const [what, given, advice] of [
    ['a class', Guard, 'an object with in, out, inFault, outFault, features'],
    ['an array', [Guard], 'not an array'],
    ['an interceptor', new Guard(), 'has no option "id"'],
    ['a class without its array', { in: Guard }, 'must be an array'],
    ['a class among the features', { features: [Guard] }, 'goes in `in` or `out`'],
  ]) {
    it(`does not take ${what} for the chains of @UseInterceptors`, () => {
      expect(() => {
        @UseInterceptors(given)
        class Service {}
        return Service;
      }).to.throw(advice);
    });
  }

  it('guards only its own method with @UseInterceptors', async () => {
    @WebService({ contract: Shop, only: ['echo', 'ping'] })
    class Service {
      @UseInterceptors({ in: [Guard] })
      echo() {}
      ping() {}
    }
    const { client } = await clientOf(new Service());
    await client.call('ping');
    expect((await failureOf(client.call('echo', { text: '' }))).message).to.equal('Keep out');
  });
});

describe('exchange.metadata()', () => {
  @Roles('clerk')
  @WebService({ contract: Shop, only: ['echo', 'ping'] })
  class Service {
    @Roles('admin', 'owner')
    @Audited()
    echo(input) {
      return input;
    }
    ping() {}
  }

  const asking = (phase, seen) => ({
    id: 'ask',
    phase,
    handleMessage: ({ exchange }) => seen.push([exchange.metadata(Roles), exchange.metadata(Audited)]),
  });

  for (const [chain, phase] of [
    ['in', Phase.UNMARSHAL],
    ['in', Phase.PRE_INVOKE],
    ['out', Phase.SETUP],
  ]) {
    it(`gives the method's value, else the class's, else undefined, in ${phase}`, async () => {
      const seen = [];
      const { client } = await clientOf(new Service(), { [chain]: [asking(phase, seen)] });
      await client.call('echo', { text: '' });
      await client.call('ping');
      expect(seen).to.eql([
        [['admin', 'owner'], true],
        [['clerk'], undefined],
      ]);
    });
  }

  it('throws before the operation is selected, so that an early guard lets nobody in', async () => {
    const { bus, client } = await clientOf(new Service(), { in: [asking(Phase.USER_PROTOCOL, [])] });
    expect((await failureOf(client.call('ping'))).code).to.equal('Server');
    expect(bus.errors.map(({ code }) => code)).to.eql(['CONTENT_UNAVAILABLE']);
    expect(bus.errors[0].message).to.include('from UNMARSHAL on, but "ask" asked in USER_PROTOCOL');
  });

  it('is undefined in the fault chain of a request that selected nothing', async () => {
    const seen = [];
    const { client } = await clientOf(new Service(), {
      in: [Object.assign(new Guard(), { phase: Phase.RECEIVE })],
      outFault: [asking(Phase.SETUP, seen)],
    });
    expect((await failureOf(client.call('ping'))).message).to.equal('Keep out');
    expect(seen).to.eql([[undefined, undefined]]);
  });

  it("gives a subclass's value for an overriding method, and inherits the others", async () => {
    class Stricter extends Service {
      @Roles('owner')
      echo(input) {
        return input;
      }
    }
    const seen = [];
    const { client } = await clientOf(new Stricter(), { in: [asking(Phase.PRE_INVOKE, seen)] });
    await client.call('echo', { text: '' });
    expect(seen).to.eql([[['owner'], true]]);
  });
});

describe('publishSoap, given a decorated object', () => {
  class Plain {
    echo = (input) => input;
    ping() {}
    notify() {}
  }
  @UseInterceptors({ in: [Guard] })
  class Guarded extends Plain {}
  class Marked extends Plain {
    @Roles('admin')
    override ping() {}
  }

  for (const type of [Guarded, Marked, class Heir extends Marked {}]) {
    it(`refuses ${type.name}, whose guards it would drop`, async () => {
      const error = await failureOf(() => publishSoap(quietBus(), Shop, new type()));
      expect(error).to.include({ code: 'INVALID_DECORATOR' }).and.property('message').to.include(type.name);
    });
  }

  it('takes a class without decorators', () => {
    expect(publishSoap(quietBus(), Shop, new Plain()).map(({ path }) => path)).to.eql(['/Shop']);
  });
});
