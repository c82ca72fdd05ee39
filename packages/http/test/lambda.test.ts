import { Attachment } from '@phasewire/core';
import { phasewire } from '@phasewire/express';
import { createHandler } from '@phasewire/http';
import { publishRest } from '@phasewire/rest';
import { expect } from 'chai';
import express from 'express';
import serverless from 'serverless-http';
import { failureOf } from '../../../test/support/index.js';
import { ECHO, envelope, shop } from '../../soap/test/shop.js';

const HOST = { Host: 'api.example' };
const sourceIp = '192.0.2.1';

/** The two formats of API Gateway's events. */
const EVENTS = {
  '1.0': (httpMethod, path, query) => ({
    httpMethod,
    path,
    queryStringParameters: query && { [query]: '' },
    requestContext: { identity: { sourceIp } },
  }),
  '2.0': (method, rawPath, rawQueryString) => ({
    version: '2.0',
    rawPath,
    rawQueryString,
    requestContext: { http: { method, sourceIp } },
  }),
};

for (const [version, adapt] of [
  ['1.0', (bus, options) => express().use(phasewire(bus, options))],
  ['2.0', createHandler],
]) {
  describe(`AWS Lambda through serverless-http, with events of format ${version}`, () => {
    const invoke = async (bus, request, { type, body = '' } = {}) => {
      const handler = serverless(adapt(bus, { basePath: '/prod' }), { binary: true });
      const headers = { ...HOST, ...(type && { 'Content-Type': type }) };
      const content = { body: Buffer.from(body).toString('base64'), isBase64Encoded: true };
      const result = await handler({ ...EVENTS[version](...request.split(/[ ?]/)), headers, ...content }, {});
      const bytes = Buffer.from(result.body, 'base64');
      return { status: result.statusCode, bytes, text: bytes.toString() };
    };

    it('answers a call, logs nothing, and cancels nothing', async () => {
      let signal;
      const { bus } = await shop({
        echo: (_, exchange) => (({ signal } = exchange), { text: exchange.remoteAddress }),
      });
      const reply = await invoke(bus, 'POST /Shop', { type: 'text/xml', body: envelope('1.1', ECHO) });
      expect(reply).to.include({ status: 200 }).and.property('text').to.include(sourceIp);
      await bus.close();
      expect([signal.aborted, bus.errors]).to.eql([false, []]);
    });

    it("gives the stage's address in ?wsdl", async () => {
      const { text } = await invoke((await shop()).bus, 'GET /Shop?wsdl');
      expect(text).to.include('location="https://api.example/prod/Shop"');
    });

    it('carries a stream of bytes both ways', async () => {
      const { bus } = await shop();
      const parameters = [{ source: 'body', type: Attachment }];
      publishRest(bus, '/file', [{ method: 'PUT', parameters, handle: ([file]) => file }]);
      const body = Buffer.alloc(300_000, Buffer.from([0xff, 0, 13, 10, 13, 10]));
      const { bytes } = await invoke(bus, 'PUT /file', { type: 'image/png', body });
      await bus.close();
      expect([bytes.equals(body), bus.errors]).to.eql([true, []]);
    });

    it('fails the invocation when a reply breaks off', async () => {
      const { bus } = await shop();
      async function* handle() {
        yield Buffer.from('half');
        throw new Error('The disk failed');
      }
      publishRest(bus, '/file', [{ method: 'GET', handle }]);
      expect(await failureOf(invoke(bus, 'GET /file'))).to.include({ code: 'CONNECTION_LOST' });
    });
  });
}
