// What is Nest's own. test/adapters.test.ts has what holds for every host.
import { Body, Controller, Get, Module, Post, RequestMethod } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Bus } from '@phasewire/core';
import { PhasewireModule } from '@phasewire/nestjs';
import * as rest from '@phasewire/rest';
import { expect } from 'chai';
import supertest from 'supertest';
import { afterTest, gate, rawRequest, until } from '../../../test/support/index.js';
import { PLATFORMS, Service, start, Text } from './rig.js';

const FORM = 'application/x-www-form-urlencoded';
const post = (url, type, body) => rawRequest(url, { body, headers: { 'Content-Type': type } });
const get = (url, headers) => rawRequest(url, { method: 'GET', headers });

@Service('Echo')
class Echo {
  @Text say(input) {
    return input;
  }
}

@rest.Path('/mirror')
class Mirror {
  @rest.Post() mirror(@rest.Body({ type: String }) body) {
    return body;
  }
}

@Controller('own')
class Own {
  @Post() take(@Body() body) {
    return { body };
  }
}

const services = [Echo, Mirror];
const application = (options, ...imports) => ({
  imports: [PhasewireModule.forRoot({ services, ...options }), ...imports],
  providers: services,
  controllers: [Own],
});

for (const [platform, Adapter] of Object.entries(PLATFORMS)) {
  describe(`PhasewireModule on ${platform}`, () => {
    it("gets bodies past Nest's parsers unread, while controllers get theirs parsed", async () => {
      const { url } = await start(Adapter, application(), (app) => app.setGlobalPrefix('api'));
      const large = `{ "id": 9007199254740993, "a": "${'x'.repeat(1 << 20)}" }`;
      expect((await post(`${url}/api/mirror`, 'application/json', large)).text === large).to.equal(true);
      expect((await post(`${url}/api/mirror`, FORM, 'a=1&a=%32')).text).to.equal('a=1&a=%32');
      expect((await post(`${url}/api/own`, 'application/json', '[1]')).text).to.equal('{"body":[1]}');
      expect((await post(`${url}/api/own`, FORM, 'a=1')).text).to.equal('{"body":{"a":"1"}}');
      expect((await get(`${url}/api/other`)).text).to.include('Cannot GET /api/other');
    });

    it('passes a parser that the application has added, too', async () => {
      const parser = platform === 'Express' ? ['json', { limit: 2 }] : ['application/json', { bodyLimit: 2 }];
      const { url } = await start(Adapter, application(), (app) => app.useBodyParser(...parser));
      expect((await post(`${url}/mirror`, 'application/json', '[ 1 ]')).text).to.equal('[ 1 ]');
      expect(await post(`${url}/own`, 'application/json', '[ 1 ]')).to.include({ status: 413 });
    });

    for (const [options, path] of [
      [{}, '/api/Echo'],
      [{ prefix: 'soap/' }, '/api/soap/Echo'],
      [{ prefix: '/soap', useGlobalPrefix: false }, '/soap/Echo'],
    ]) {
      it(`serves at ${path} with a global prefix and ${JSON.stringify(options)}`, async () => {
        const { url, call } = await start(Adapter, application(options), (app) => app.setGlobalPrefix('api'));
        expect((await get(`${url}${path}?wsdl`)).text).to.include(`location="${url}${path}"`);
        expect(await call(path)).to.equal('>');
        expect(await get(`${url}/Echo?wsdl`)).to.include({ status: 404 });
      });
    }

    it("runs after CORS and any module's middleware, and before a catch-all controller", async () => {
      const demand = (header) => (request, response, next) =>
        request.headers[header] ? next() : response.writeHead(401).end(header);
      @Controller()
      class Pages {
        @Get(platform === 'Express' ? '{*path}' : '*') page() {
          return 'page';
        }
      }
      @Module({})
      class Deep {
        configure(consumer) {
          consumer.apply(demand('x-a')).forRoutes('Echo');
          consumer.apply(demand('x-b')).forRoutes({ path: 'Echo', method: RequestMethod.ALL });
        }
      }
      @Module({ imports: [Deep], controllers: [Pages] })
      class Outer {}
      const { url } = await start(Adapter, application({}, Outer), (app) => app.enableCors());
      expect(await get(`${url}/Echo?wsdl`, { 'X-B': '1' })).to.include({ status: 401, text: 'x-a' });
      expect(await get(`${url}/Echo?wsdl`, { 'X-A': '1' })).to.include({ status: 401, text: 'x-b' });
      const { text, headers } = await get(`${url}/Echo?wsdl`, { 'X-A': '1', 'X-B': '1' });
      expect(text).to.include('definitions');
      expect(headers).to.include({ 'access-control-allow-origin': '*' });
      expect((await get(`${url}/about`)).text).to.equal('page');
    });

    it("follows the platform's setting for proxies", async () => {
      const headers = { 'X-Forwarded-Host': 'api.example' };
      const trusting =
        platform === 'Express'
          ? await start(Adapter, application(), (app) => app.set('trust proxy', 'loopback'))
          : await start(Adapter.bind(undefined, { trustProxy: '127.0.0.1' }), application());
      const { url } = await start(Adapter, application());
      expect((await get(`${trusting.url}/Echo?wsdl`, headers)).text).to.include('http://api.example/Echo');
      expect((await get(`${url}/Echo?wsdl`, headers)).text).to.include(`${url}/Echo`);
    });

    it('answers supertest with an overridden provider, in one application after another', async () => {
      const metadata = application({ bus: { limits: { bodySize: 10 } } });
      for (const answer of ['first', 'second']) {
        const builder = Test.createTestingModule(metadata).overrideProvider(Mirror);
        const module = await builder.useValue({ mirror: () => answer }).compile();
        const app = await module.createNestApplication(new Adapter()).init();
        afterTest(() => app.close());
        await app.getHttpAdapter().getInstance().ready?.();
        const send = (body) => supertest(app.getHttpServer()).post('/mirror').send(body);
        expect((await send({ a: 1 })).text).to.equal(answer);
        expect((await send({ a: 'more than ten bytes' })).status).to.equal(413);
      }
    });

    it('lets a running exchange end before the application shuts down', async () => {
      const [started, allowed, events] = [gate(), gate(), []];
      @Service('Slow')
      class Slow {
        @Text async say(input) {
          started.open();
          await allowed.opened;
          events.push('method');
          return input;
        }
        beforeApplicationShutdown() {
          events.push('shutdown');
        }
      }
      const imports = [PhasewireModule.forRoot({ services: [Slow] })];
      const { app, call } = await start(Adapter, { imports, providers: [Slow] });
      const [bus, reply] = [app.get(Bus), call('/Slow')];
      await started.opened;
      const closed = app.close();
      await until(() => bus.isClosing);
      allowed.open();
      await closed;
      expect([await reply, events]).to.eql(['>', ['method', 'shutdown']]);
    });
  });
}
