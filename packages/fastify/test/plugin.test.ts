// What is Fastify's own. test/adapters.test.ts has what holds for every host.
import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import { Bus } from '@phasewire/core';
import { fastifyRequestOf, phasewire } from '@phasewire/fastify';
import { publishRest } from '@phasewire/rest';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import Fastify5 from 'fastify';
import Fastify4 from 'fastify-4';
import { afterTest, gate, rawRequest, until } from '../../../test/support/index.js';
import { ECHO, envelope, shop } from '../../soap/test/shop.js';

const echo = { body: envelope('1.1', ECHO), headers: { 'Content-Type': 'text/xml' } };
const json = (body) => ({ body, headers: { 'Content-Type': 'application/json' } });
const get = (url, headers) => rawRequest(url, { method: 'GET', headers });
const addressIn = async (url, headers) =>
  parseXml((await get(`${url}?wsdl`, headers)).bytes)
    .find('address')
    .attribute('location');

function start(app) {
  afterTest(() => app.close());
  return app.listen({ port: 0, host: '127.0.0.1' });
}

const publishMirror = (bus, path) =>
  publishRest(bus, path, [
    { method: 'POST', parameters: [{ source: 'body', type: String }], handle: ([body]) => body },
  ]);

for (const [version, Fastify] of Object.entries({ 4: Fastify4, 5: Fastify5 })) {
  describe(`the plugin on Fastify ${version}`, () => {
    it("leaves the application's parsers, routes and 404 handler as they are", async () => {
      const { bus } = await shop();
      publishMirror(bus, '/mirror');
      const app = Fastify({ bodyLimit: 20 });
      app.addContentTypeParser('text/xml', { parseAs: 'string' }, async (_, text) => ({ xml: text }));
      app.register(phasewire(bus)).post('/own', async ({ body }) => ({ body }));
      app.setNotFoundHandler(async ({ body }) => ({ missing: body }));
      const url = await start(app);
      const exact = '{ "id": 9007199254740993, "longer": "than bodyLimit" }';
      expect((await rawRequest(`${url}/mirror`, json(exact))).text).to.equal(exact);
      expect((await rawRequest(`${url}/Shop`, echo)).text).to.include('>hi<');
      expect((await rawRequest(`${url}/own`, json('[1]'))).text).to.equal('{"body":[1]}');
      expect((await rawRequest(`${url}/own`, { ...echo, body: '<a/>' })).text).to.include('{"xml":"<a/>"}');
      expect((await rawRequest(`${url}/other`, json('[1]'))).text).to.equal('{"missing":[1]}');
    });

    it('takes a Content-Type that Fastify would refuse, and shows it to hooks as it came', async () => {
      const seen = [];
      const app = Fastify().register(phasewire((await shop()).bus));
      app.addHook('preHandler', async ({ headers }) => void seen.push(headers['content-type']));
      const type = 'text/xml; action=urn:shop/echo; start=<a@b>';
      const reply = await rawRequest(`${await start(app)}/Shop`, {
        ...echo,
        headers: { 'Content-Type': type },
      });
      expect([reply.status, seen]).to.eql([200, [type]]);
    });

    it("stands beside the application's wildcard, and beside another bus", async () => {
      const other = new Bus();
      const app = Fastify().all('/*', async () => 'page');
      app.register(phasewire((await shop()).bus)).register(phasewire(other));
      const url = await start(app);
      publishMirror(other, '/late');
      expect((await rawRequest(`${url}/Shop`, echo)).text).to.include('>hi<');
      expect((await rawRequest(`${url}/late`, json('1'))).text).to.equal('1');
      expect((await get(`${url}/about`)).text).to.equal('page');
    });

    for (const [prefix, path] of [
      ['/soap', '/soap'],
      ['/soap/', '/soap'],
      ['/t/:tenant/ws', '/t/a%20b/ws'],
    ]) {
      it(`serves below the prefix ${prefix}, and nowhere else`, async () => {
        const url = await start(Fastify().register(phasewire((await shop()).bus), { prefix }));
        expect(await addressIn(`${url}${path}/Shop`)).to.equal(`${url}${path}/Shop`);
        expect(await rawRequest(`${url}${path}/Shop`, echo)).to.include({ status: 200 });
        expect(await get(`${url}/Shop?wsdl`)).to.include({ status: 404 });
        expect(await get(`${url}/other/Shop?wsdl`)).to.include({ status: 404 });
      });
    }

    it('serves a resource at the prefix itself', async () => {
      const bus = new Bus();
      publishMirror(bus, '/');
      const url = await start(Fastify().register(phasewire(bus), { prefix: '/api' }));
      for (const path of ['/api', '/api/', '/api?a=1']) {
        expect((await rawRequest(url + path, json('1'))).text).to.equal('1');
      }
    });

    for (const hook of ['onRequest', 'preHandler']) {
      it(`obeys an ${hook} hook, even a later one, and keeps its headers and its user`, async () => {
        const { bus } = await shop({ echo: (_, exchange) => ({ text: fastifyRequestOf(exchange).user }) });
        const seen = [];
        const app = Fastify().register(phasewire(bus), { prefix: '/soap' });
        app.addHook(hook, async (request, reply) => {
          request.user = request.headers['x-user'];
          reply.header('Set-Cookie', 'a=1').header('Set-Cookie', 'b=2');
          if (!request.user) return reply.code(401).send();
        });
        app.addHook('onResponse', async ({ url }, { statusCode }) => void seen.push(`${statusCode} ${url}`));
        const url = `${await start(app)}/soap/Shop`;
        expect(await rawRequest(url, echo)).to.include({ status: 401 });
        const reply = await rawRequest(url, { ...echo, headers: { ...echo.headers, 'X-User': 'ada' } });
        expect(reply.text).to.include('>ada<');
        expect(reply.headers['set-cookie']).to.eql(['a=1', 'b=2']);
        await until(() => seen.length === 2);
        expect(seen).to.eql(['401 /soap/Shop', '200 /soap/Shop']);
      });
    }

    it("believes the proxies that the application's trustProxy names, and no others", async () => {
      const headers = { 'X-Forwarded-Proto': 'https', 'X-Forwarded-Host': 'api.example' };
      for (const trustProxy of [true, '127.0.0.1', '10.0.0.1', false]) {
        const url = `${await start(Fastify({ trustProxy }).register(phasewire((await shop()).bus)))}/Shop`;
        const isTrusted = trustProxy === true || trustProxy === '127.0.0.1';
        expect(await addressIn(url, headers)).to.equal(isTrusted ? 'https://api.example/Shop' : url);
      }
    });

    it('answers app.inject()', async () => {
      const app = Fastify().register(phasewire((await shop()).bus));
      const { body } = await app.inject({ method: 'POST', url: '/Shop', ...echo });
      expect(body).to.include('>hi<');
      expect((await app.inject('/Shop?wsdl')).body).to.include('location="http://localhost');
    });

    it("lets a running exchange end before the application's onClose hooks", async () => {
      const [started, allowed, events] = [gate(), gate(), []];
      const slow = async (input) => (started.open(), await allowed.opened, events.push('method'), input);
      const { bus } = await shop({ echo: slow });
      const app = Fastify().register(phasewire(bus));
      app.addHook('onClose', async () => void events.push('onClose'));
      const reply = rawRequest(`${await start(app)}/Shop`, echo);
      await started.opened;
      const closed = app.close();
      await until(() => bus.isClosing);
      allowed.open();
      await closed;
      expect([(await reply).status, events]).to.eql([200, ['method', 'onClose']]);
    });

    it('cancels an exchange that outlasts closeTimeout, which may be longer than pluginTimeout', async () => {
      const started = gate();
      const { bus } = await shop({ echo: (_, { signal }) => (started.open(signal), once(signal, 'abort')) });
      const app = Fastify({ pluginTimeout: 400 }).register(phasewire(bus, { closeTimeout: 450 }));
      const reply = rawRequest(`${await start(app)}/Shop`, echo).catch(() => undefined);
      const signal = await started.opened;
      await Promise.all([app.close(), reply]);
      expect(signal.reason).to.include({ code: 'CLOSED' });
    });
  });
}

describe('the Fastify plugin', () => {
  it('works with @fastify/cors', async () => {
    const app = Fastify5().register(cors, { origin: true });
    const url = `${await start(app.register(phasewire((await shop()).bus)))}/Shop`;
    const headers = { ...echo.headers, Origin: 'https://a.example', 'Access-Control-Request-Method': 'POST' };
    const replies = [
      await rawRequest(url, { method: 'OPTIONS', headers }),
      await rawRequest(url, { ...echo, headers }),
    ];
    expect(replies.map((reply) => [reply.status, reply.headers['access-control-allow-origin']])).to.eql([
      [204, 'https://a.example'],
      [200, 'https://a.example'],
    ]);
  });

  it('reads a zipped request beside @fastify/compress', async () => {
    const app = Fastify5()
      .register(compress)
      .register(phasewire((await shop()).bus));
    app.addHook('preHandler', () => new Promise(setImmediate));
    const headers = { ...echo.headers, 'Content-Encoding': 'gzip' };
    const reply = await rawRequest(`${await start(app)}/Shop`, { body: gzipSync(echo.body), headers });
    expect(reply.text).to.include('>hi<');
  });

  it('refuses wrong arguments at once', () => {
    expect(() => phasewire(Fastify5())).to.throw('app.register(phasewire(bus))');
    expect(() => phasewire(new Bus(), { prefix: '/a' })).to.throw('no option "prefix"');
    expect(() => phasewire(new Bus(), { closeTimeout: '5s' })).to.throw('closeTimeout');
  });
});
