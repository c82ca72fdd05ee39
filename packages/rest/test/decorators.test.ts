import { Phase, publish, UseInterceptors } from '@phasewire/core';
import {
  Body,
  Consumes,
  CookieParam,
  ExchangeParam,
  Delete,
  FormParam,
  Get,
  Head,
  HeaderParam,
  HttpMethod,
  MatrixParam,
  Multipart,
  Options,
  Patch,
  Path,
  PathParam,
  Post,
  Produces,
  publishRest,
  Put,
  QueryParam,
  Reply,
  Returns,
} from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { createSoapClient, WebMethod, WebService } from '@phasewire/soap';
import { expect } from 'chai';
import { z } from 'zod';
import { failureOf, quietBus } from '../../../test/support/index.js';
import { field, FORM, FORM_DATA, multipart, part, serve } from './rig.js';

describe('REST decorators', () => {
  it('give each verb its method', async () => {
    const named = (name) => new Reply(undefined, { headers: { 'X-Method': name } });
    @Path('/r')
    class Verbs {
      @Get() get() {
        return named('GET');
      }
      @Post() post() {
        return named('POST');
      }
      @Put() put() {
        return named('PUT');
      }
      @Patch() patch() {
        return named('PATCH');
      }
      @Delete() delete() {
        return named('DELETE');
      }
      @Head() head() {
        return named('HEAD');
      }
      @Options() options() {
        return named('OPTIONS');
      }
      @HttpMethod('report') report() {
        return named('REPORT');
      }
    }
    const { send } = await serve(new Verbs());
    for (const verb of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'REPORT']) {
      expect((await send(`${verb} /r`)).headers['x-method']).to.equal(verb);
    }
  });

  it('take a parameter from each place, and then the exchange', async () => {
    @Path('/shops/{shop}')
    class Shop {
      @Post()
      @Path('items/{item}')
      add(
        @PathParam('shop') shop,
        @PathParam('item') item,
        @QueryParam('q') query,
        @HeaderParam('X-H') header,
        @CookieParam('c') cookie,
        @MatrixParam('m') matrix,
        @FormParam('f') form,
        @ExchangeParam() exchange,
      ) {
        return [shop, item, query, header, cookie, matrix, form, exchange.operation.route];
      }
    }
    const { send } = await serve(new Shop());
    const headers = { 'x-h': 'h', Cookie: 'other=100%; c="%C3%A7"', 'Content-Type': FORM };
    const { json } = await send('POST /shops/caf%C3%A9;m=1+2/items/a%2Fb%2541?q=x+y', headers, 'f=%C3%BC');
    expect(json).to.eql(['café', 'a/b%41', 'x y', 'h', 'ç', '1+2', 'ü', '/shops/{shop}/items/{item}']);
  });

  it('take a body or parts, and name the element of a result', async () => {
    @Path('/r')
    class Content {
      @Put()
      @Returns(xs.element('count', xs.int))
      count(@Body({ schema: z.array(z.string()) }) items) {
        return items.length;
      }
      @Post() title(@Multipart('title') title) {
        return title;
      }
    }
    const { send } = await serve(new Content());
    expect((await send('PUT /r', { 'Content-Type': 'application/json' }, '["a"]')).text).to.equal(
      '<count>1</count>',
    );
    expect(
      (await send('POST /r', { 'Content-Type': FORM_DATA }, multipart(field('title', 'é')))).text,
    ).to.equal('é');
  });

  it('count on a base class, and the nearest wins', async () => {
    @Path('/base')
    @Produces('text/csv')
    @Consumes('text/csv')
    class Base {
      @Get('{id}') read(@PathParam('id') id) {
        return `base ${id}`;
      }
      @Post() @Produces('text/html') write() {
        return 'written';
      }
    }
    @Path('/derived')
    class Derived extends Base {
      read(id) {
        return `derived ${id}`;
      }
    }
    const { send } = await serve(new Derived());
    const read = await send('GET /derived/7');
    expect([read.text, read.headers['content-type']]).to.eql(['derived 7', 'text/csv; charset=utf-8']);
    expect((await send('POST /derived')).headers['content-type']).to.equal('text/html; charset=utf-8');
    expect((await send('POST /derived', { 'Content-Type': 'text/plain' }, 'x')).status).to.equal(415);
    expect((await send('GET /base/7')).status).to.equal(404);
  });

  it('refuse a misspelt option, and a path without a verb', async () => {
    expect(() => QueryParam('a', { defualt: 1 })).to.throw('Did you mean "default"');
    @Path('/r')
    class Locator {
      @Path('below') below() {
        return this;
      }
    }
    expect(await failureOf(publish(quietBus(), new Locator()))).to.include({ code: 'UNSUPPORTED' });
  });
});

describe('publishing a route', () => {
  const query = (options) => ({ parameters: [{ source: 'query', name: 'a', ...options }] });
  for (const [what, route, message] of [
    ['a misspelt option', { produce: ['text/csv'] }, 'Did you mean "produces"'],
    ["a parameter's misspelt option", query({ mnay: true }), 'Did you mean "many"'],
    ['an unknown source', query({ source: 'querry' }), 'unknown source'],
    ['a validator as a type', query({ type: z.string() }), 'goes in `schema`'],
    ['a type as a validator', query({ schema: xs.int }), 'no Standard Schema'],
    ['a default for what is required', query({ required: true, default: 1 }), 'no default'],
    ['a path parameter that the template lacks', query({ source: 'path' }), 'which /r lacks'],
    ['a list as one media type', { consumes: ['text/csv, text/html'] }, 'not one media type'],
    ['a template that is not closed', { path: '{a' }, 'not a path template'],
    ['variables with nothing between them', { path: '{a}{b}' }, 'not a path template'],
    ['a body beside parts', { parameters: [{ source: 'body' }, part('a')] }, 'one body, or parts'],
    [
      'a repeated part that streams',
      { parameters: [part('a', { streaming: true, many: true })] },
      'cannot stream',
    ],
    ['a type that nothing reads', { parameters: [{ source: 'body', type: Map }] }, 'Nothing reads'],
  ]) {
    it(`refuses ${what}`, () => {
      expect(() => publishRest(quietBus(), '/r', [{ method: 'POST', handle: () => 1, ...route }])).to.throw(
        message,
      );
    });
  }
});

describe('a mistake in REST decorators', () => {
  for (const [name, Bare] of Object.entries({ Get, Post, Delete, Produces, Returns })) {
    it(`is named where @${name} lacks its parentheses`, () => {
      expect(() => {
        class Resource {
          @Bare
          list() {}
        }
        return Resource;
      }).to.throw('parentheses');
    });
  }

  it('is named where @Path lacks its parentheses on a class', () => {
    expect(() => {
      @Path
      class Resource {}
      return Resource;
    }).to.throw('parentheses');
  });

  it('is named where a parameter has none, first or last', async () => {
    @Path('/')
    class First {
      @Get()
      find(id, @QueryParam('q') query) {
        return [id, query];
      }
    }
    @Path('/')
    class Last {
      @Get()
      find(@QueryParam('q') query, exchange) {
        return [query, exchange];
      }
    }
    for (const [resource, where] of [
      [new First(), 'Parameter 1 of First.find'],
      [new Last(), 'Parameter 2 of Last.find'],
    ]) {
      const error = await failureOf(publish(quietBus(), resource));
      expect(error.code).to.equal('INVALID_DECORATOR');
      expect(error.message).to.include(where).and.include('@ExchangeParam()');
    }
  });

  it('is not seen in @ExchangeParam(), a parameter with a default, or a method without a verb', async () => {
    @Path('/')
    class Resource {
      @Get()
      find(@ExchangeParam() exchange, @QueryParam('q') query, unit = 'kg') {
        return this.listed(exchange.method, query, unit);
      }
      listed(method, query, unit) {
        return [method, query, unit];
      }
    }
    expect((await (await serve(new Resource())).send('GET /?q=a')).json).to.eql(['GET', 'a', 'kg']);
  });
});

describe('a class with @Path and @WebService', () => {
  const noting = (id, log) =>
    class {
      id = id;
      phase = Phase.PRE_INVOKE;
      handleMessage() {
        log.push(id);
      }
    };

  for (const order of ['@Path', '@WebService']) {
    it(`is published as both, each with its own interceptor classes, with ${order} first`, async () => {
      const log = [];
      const both = [
        Path('/counter', { in: [noting('rest', log)] }),
        WebService({ name: 'Counter', namespace: 'urn:t', in: [noting('soap', log)] }),
      ];
      const [first, second] = order === '@Path' ? both : both.toReversed();
      @first
      @second
      @UseInterceptors({ in: [noting('shared', log)] })
      class Counter {
        count = 0;
        @Post()
        @WebMethod({ output: { count: xs.int } })
        next() {
          return { count: ++this.count };
        }
      }
      const { bus, url, send } = await serve(new Counter());
      expect(bus.endpoints.map(({ binding }) => binding)).to.have.members(['rest', 'soap']);
      expect((await send('POST /counter')).json).to.eql({ count: 1 });
      expect(log.splice(0)).to.have.members(['shared', 'rest']);
      const client = await createSoapClient(`${url}/Counter?wsdl`);
      expect(await client.call('next')).to.eql({ count: 2 });
      expect(log).to.have.members(['shared', 'soap']);
    });
  }
});
