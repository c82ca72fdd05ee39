import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { Bus, Fault, memoryTransport, Phase, UseInterceptors } from '@phasewire/core';
import { PhasewireModule } from '@phasewire/nestjs';
import { createRawSoapClient } from '@phasewire/soap';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { PLATFORMS, Service, start, Text } from './rig.js';

const mark = (id) => ({
  id,
  phase: Phase.USER_LOGICAL,
  handleMessage: ({ values }) => void (values.text += ` ${id}`),
});

function echo(name) {
  @Service(name)
  class Echo {
    @Text say(input) {
      return input;
    }
  }
  return Echo;
}

const serving = (Class, ...providers) => ({
  imports: [PhasewireModule.forRoot({ services: [Class] })],
  providers: [Class, ...providers],
});
const init = async (metadata) => (await Test.createTestingModule(metadata).compile()).init();

@Injectable()
class Caller {
  notes = [];
  constructor(@Inject(REQUEST) request) {
    this.name = request.headers['x-user'];
    if (!this.name) throw new Fault('Who are you?', { code: 'Client' });
  }
}

for (const [platform, Adapter] of Object.entries(PLATFORMS)) {
  describe(`Nest's providers on ${platform}`, () => {
    for (const [scope, counts] of [
      ['DEFAULT', ['1 1', '2 2']],
      ['REQUEST', ['1 1', '1 1']],
      ['TRANSIENT', ['1 1', '1 1']],
    ]) {
      it(`are services and interceptors in the scope ${scope}`, async () => {
        @Injectable({ scope: Scope[scope] })
        class Count {
          id = 'count';
          phase = Phase.USER_LOGICAL;
          calls = 0;
          handleMessage({ values }) {
            values.text = String(++this.calls);
          }
        }
        @Injectable({ scope: Scope[scope] })
        @Service('Counter')
        @UseInterceptors({ in: [Count] })
        class Counter {
          calls = 0;
          @Text say({ text }) {
            return { text: `${text} ${++this.calls}` };
          }
        }
        const { call } = await start(Adapter, serving(Counter, Count));
        expect([await call('/Counter'), await call('/Counter')]).to.eql(counts);
      });
    }

    it("share one request's instances, and no other's", async () => {
      const failures = [];
      @Injectable()
      class Note {
        id = 'note';
        phase = Phase.USER_LOGICAL;
        constructor(@Inject(Caller) readonly caller) {}
        handleMessage() {
          this.caller.notes.push(this.caller.name);
        }
        handleFault() {
          failures.push(this.caller.name);
        }
      }
      @Service('Who')
      @UseInterceptors({ in: [Note] })
      class Who {
        constructor(
          @Inject(Caller) readonly caller,
          @Inject(REQUEST) readonly request,
        ) {}
        @Text say() {
          if (this.caller.name === 'eve') throw new Fault('Not you');
          return { text: `${this.caller.notes} ${'raw' in this.request ? 'Fastify' : 'Express'}` };
        }
      }
      const { call } = await start(Adapter, serving(Who, Note, Caller));
      const as = (user) => call('/Who', user && { 'X-User': user }).catch(({ message }) => message);
      expect(await Promise.all(['ada', 'bob', 'eve', undefined].map(as))).to.eql([
        `ada ${platform}`,
        `bob ${platform}`,
        'Not you',
        'Who are you?',
      ]);
      expect(failures).to.eql(['eve']);
    });

    it("come from feature modules, with the root's interceptors and then their own", async () => {
      const [First, Second] = [echo('First'), echo('Second')];
      @Module({ providers: [{ provide: 'word', useValue: 'made' }], exports: ['word'] })
      class Settings {}
      const made = (useFactory) => ({ imports: [Settings], inject: ['word'], useFactory });
      @Module({
        imports: [PhasewireModule.forFeature({ services: [First], in: [mark('first')] })],
        providers: [First],
      })
      class One {}
      @Module({
        imports: [
          PhasewireModule.forFeatureAsync(made((word) => ({ services: [Second], in: [mark(word)] }))),
        ],
        providers: [Second],
      })
      class Two {}
      const root = PhasewireModule.forRootAsync(made(async (prefix) => ({ prefix, in: [mark('root')] })));
      const { call } = await start(Adapter, { imports: [One, root, Two] });
      expect([await call('/made/First'), await call('/made/Second')]).to.eql(['> root first', '> root made']);
    });
  });
}

describe('PhasewireModule', () => {
  it('publishes without a server, where REQUEST has only the headers', async () => {
    @Service('Who')
    class Who {
      constructor(@Inject(Caller) readonly caller) {}
      @Text say() {
        return { text: this.caller.name };
      }
    }
    const transport = memoryTransport((await init(serving(Who, Caller))).get(Bus));
    const client = createRawSoapClient('/Who', { transport, headers: { 'X-User': 'ada' } });
    expect((await client.dispatch('<say xmlns="urn:test"><text/></say>')).result.text).to.equal('ada');
  });

  it('names what is wrong with its set-up', async () => {
    const Echo = echo('Echo');
    const problem = async (imports, providers) => (await failureOf(init({ imports, providers }))).message;
    const { forRoot, forRootAsync, forFeature } = PhasewireModule;
    @Injectable()
    class Eager {
      constructor(@Inject(REQUEST) request) {
        this.user = request.user.name;
      }
    }
    expect(await problem([forRoot({ services: [Echo] })])).to.include('Echo is not a provider');
    expect(await problem([forFeature({ services: [Echo] })], [Echo])).to.include('forRoot()');
    expect(await problem([forRoot({ services: [Echo], in: [Eager] })], [Echo, Eager])).to.include(
      'Eager is made once without a request',
    );
    expect(await problem([forRootAsync({ useFactory: () => ({ port: 1 }) })])).to.include('no option "port"');
    expect(await problem([forRoot({ closeTimeout: -1 })])).to.include('closeTimeout');
    expect(() => forFeature({ prefix: '/a' })).to.throw('no option "prefix"');
    expect(() => forRoot({ services: Echo })).to.throw('an array for `services`');
    expect(() => forRootAsync({ useClass: Echo })).to.throw('no option "useClass"');
  });
});
