// What is Express's own. The contract of all adapters is in the root's test/adapters.test.ts.
import { gzipSync } from 'node:zlib';
import { phasewire } from '@phasewire/express';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import express from 'express';
import { listen, rawRequest } from '../../../test/support/index.js';
import { envelope, shop } from '../../soap/test/shop.js';

const body = envelope('1.1', '<s:echo><s:text>Müller</s:text></s:echo>');
const XML = { 'Content-Type': 'text/xml' };
const PROXIED = {
  'X-Forwarded-Proto': 'https',
  'X-Forwarded-Host': 'api.example',
  'X-Forwarded-Prefix': '/v1',
};
const addressIn = async (url, headers) =>
  parseXml((await rawRequest(`${url}?wsdl`, { method: 'GET', headers })).bytes)
    .find('address')
    .attribute('location');

describe('the Express adapter', () => {
  const behind = async (middleware) =>
    `${await listen(express().use(middleware, phasewire((await shop()).bus)))}/Shop`;

  it('serves below any mount path, and passes other paths on', async () => {
    const app = express().use('/t/:tenant', express.Router().use('/ws', phasewire((await shop()).bus)));
    const url = await listen(app.use((request, response) => response.send(`next ${request.url}`)));
    expect((await rawRequest(`${url}/t/a/ws/Shop`, { body, headers: XML })).text).to.include('Müller');
    expect(await addressIn(`${url}/t/a/ws/Shop`)).to.equal(`${url}/t/a/ws/Shop`);
    expect((await rawRequest(`${url}/t/a/ws/other`)).text).to.equal('next /t/a/ws/other');
  });

  it('puts basePath before the mount path, unless it ends with that already', async () => {
    for (const [basePath, path] of [
      ['/prod', '/prod/ws'],
      ['/prod/ws', '/prod/ws'],
      ['/ws', '/ws'],
      ['/news', '/news/ws'],
    ]) {
      const url = await listen(express().use('/ws', phasewire((await shop()).bus, { basePath })));
      expect(await addressIn(`${url}/ws/Shop`)).to.equal(`${url}${path}/Shop`);
    }
  });

  it("follows the application's trust proxy setting", async () => {
    const url = await listen(
      express()
        .set('trust proxy', 'loopback')
        .use(phasewire((await shop()).bus)),
    );
    expect(await addressIn(`${url}/Shop`, PROXIED)).to.equal('https://api.example/v1/Shop');
  });

  it('serves in a Router that has no application, and believes no proxy there', async () => {
    const router = express.Router().use(phasewire((await shop()).bus));
    const url = await listen((request, response) => router(request, response, () => response.end()));
    expect(await addressIn(`${url}/Shop`, PROXIED)).to.equal(`${url}/Shop`);
  });

  it('leaves the answer of middleware that has given up waiting', async () => {
    const url = await behind((_request, response, next) => {
      next();
      response.status(503).send('Too late');
    });
    expect(await rawRequest(url, { body, headers: XML })).to.include({ status: 503, text: 'Too late' });
  });

  it("answers its own failures, and leaves a body parser's to the application", async () => {
    const app = express().use(express.raw({ type: '*/*', limit: 1000 }), phasewire((await shop()).bus));
    const url = await listen(
      app.use((error, _request, response, next) => (error.type ? response.send(error.type) : next(error))),
    );
    const answer = async (text) => (await rawRequest(`${url}/Shop`, { body: text, headers: XML })).text;
    expect(await answer('<broken')).to.include('Fault>');
    expect(await answer(body.padEnd(2000))).to.equal('entity.too.large');
  });

  for (const parser of ['raw', 'text', 'json']) {
    it(`reads a zipped Latin-1 request after express.${parser}()`, async () => {
      const url = await behind(express[parser](parser === 'json' ? {} : { type: '*/*' }));
      const headers = { 'Content-Type': 'text/xml; charset=iso-8859-1', 'Content-Encoding': 'gzip' };
      expect(
        (await rawRequest(url, { body: gzipSync(Buffer.from(body, 'latin1')), headers })).text,
      ).to.include('Müller');
    });
  }

  it('names a body parser that kept no bytes, or lost some', async () => {
    const consumed = await rawRequest(await behind(express.urlencoded({ type: '*/*' })), {
      body,
      headers: XML,
    });
    expect(consumed).to.include({ status: 500 }).and.property('text').to.include('body parser');
    const garbled = await rawRequest(await behind(express.text({ type: '*/*' })), {
      body: Buffer.from(body, 'latin1'),
      headers: XML,
    });
    expect(garbled.text).to.include('loses bytes');
  });
});
