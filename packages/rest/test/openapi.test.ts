import { Attachment, Bus, publish } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import {
  Body,
  Documentation,
  Get,
  openApiOf,
  Path,
  PathParam,
  Put,
  publishOpenApi,
  publishRest,
  QueryParam,
} from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import { z } from 'zod';
import { listen } from '../../../test/support/index.js';
import { judgeBy } from '../../schema/test/json/judge.js';
import { FORM, part, serve, serveRoute } from './rig.js';

async function valid(document) {
  expect(await new Validator().validate(JSON.parse(JSON.stringify(document)))).to.eql({ valid: true });
  return document;
}

function documentOf(...routes) {
  const bus = new Bus();
  publishRest(
    bus,
    '/',
    routes.map((route) => ({ method: 'POST', handle() {}, ...route })),
  );
  return valid(openApiOf(bus));
}

const operationOf = async (...routes) => (await documentOf(...routes)).paths['/'].post;
const query = (name, options) => ({ source: 'query', name, ...options });
const body = (options) => ({ parameters: [{ source: 'body', ...options }] });
/** Judges by a schema that may refer to a document's components. */
const judgeIn = ({ components }, schema) =>
  judgeBy(
    JSON.parse(
      JSON.stringify({ allOf: [schema], $defs: components.schemas }, (key, value) =>
        key === 'xml' || key === 'format' ? undefined : value,
      ).replaceAll('#/components/schemas', '#/$defs'),
    ),
  );

describe('the OpenAPI document of REST resources', () => {
  it('follows the decorators, and makes one operation of methods that share a path and a verb', async () => {
    const Book = z.object({ title: z.string() });
    @Path('/books')
    @Documentation({ tags: ['Books'] })
    class Books {
      @Get()
      all() {}
      @Get()
      search(@QueryParam('word', { required: true }) word: string) {
        return word;
      }
      @Put('{id: \\d+}')
      @Documentation({
        summary: 'Stores a book',
        replies: { 201: { schema: Book }, 409: { description: 'Taken' } },
      })
      write(@PathParam('id') id: string, @Body({ schema: Book }) book: unknown) {
        return [id, book];
      }
      @Get('{key}')
      read() {}
      @Get('secret')
      @Documentation({ hidden: true })
      secret() {}
    }
    const bus = new Bus();
    await publish(bus, new Books());
    const { paths, info, openapi } = await valid(openApiOf(bus, { title: 'Library' }));
    expect([openapi, info]).to.eql(['3.1.0', { title: 'Library', version: '1' }]);
    expect(paths).to.have.keys('/books', '/books/{id}');
    expect(paths['/books'].get).to.deep.include({
      operationId: 'all',
      tags: ['Books'],
      parameters: [{ name: 'word', in: 'query', schema: { type: 'string' } }],
    });
    const { get, put } = paths['/books/{id}'];
    expect(get.parameters).to.eql([{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }]);
    expect(put.parameters[0].schema.pattern).to.equal('^(?:\\d+)$');
    expect(put.requestBody).to.eql({
      required: true,
      content: {
        'application/json': {
          schema: { type: 'object', properties: { title: { type: 'string' } }, required: ['title'] },
        },
      },
    });
    expect(put.responses).to.have.keys('201', '400', '409', 'default');
    expect(put.responses[409]).to.eql({
      description: 'Taken',
      content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
    });
  });

  it('gives each parameter its type, its default and whether a request needs it', async () => {
    const { parameters, description } = await operationOf({
      parameters: [
        query('id', { type: xs.long, required: true }),
        query('size', { type: xs.restrict(xs.byte, { minInclusive: 1 }), default: 10 }),
        query('near', { type: Number, many: true }),
        query('page', { schema: z.coerce.number().max(5) }),
        query('own', { type: (text) => text.split('-'), schema: z.array(z.string()).optional() }),
        { source: 'header', name: 'X-Draft', type: Boolean },
        { source: 'cookie', name: 'session' },
        { source: 'matrix', name: 'year' },
      ],
    });
    expect(parameters).to.eql([
      { name: 'id', in: 'query', required: true, schema: { type: 'integer', format: 'int64' } },
      { name: 'size', in: 'query', schema: { type: 'integer', minimum: 1, maximum: 127, default: 10 } },
      { name: 'near', in: 'query', schema: { type: 'array', items: { type: 'number' } } },
      { name: 'page', in: 'query', required: true, schema: { type: 'number', maximum: 5 } },
      { name: 'own', in: 'query', schema: { type: 'string' } },
      { name: 'X-Draft', in: 'header', schema: { type: 'boolean' } },
      { name: 'session', in: 'cookie', schema: { type: 'string' } },
    ]);
    expect(description).to.include(';year=');
  });

  it('describes multipart and URL-encoded forms, each under its media type', async () => {
    const { requestBody } = await operationOf(
      {
        consumes: ['multipart/*'],
        parameters: [
          part('title', { type: String }),
          part('meta', { type: JSON, required: false }),
          part('scan', { type: Attachment, many: true, mediaType: 'image/*' }),
        ],
      },
      { parameters: [{ source: 'form', name: 'title', required: true }] },
    );
    expect(requestBody.content).to.eql({
      'multipart/form-data': {
        schema: {
          type: 'object',
          properties: {
            title: { type: 'string' },
            meta: {},
            scan: { type: 'array', items: { type: 'string', format: 'binary' } },
          },
          required: ['title'],
        },
        encoding: { meta: { contentType: 'application/json' }, scan: { contentType: 'image/*' } },
      },
      [FORM]: { schema: { type: 'object', properties: { title: { type: 'string' } }, required: ['title'] } },
    });
  });

  it('describes an element as XML, and as the JSON that is really written for it', async () => {
    const Book = xs.element('{urn:books}book', {
      id: xs.attribute(xs.long),
      price: xs.decimal,
      tag: xs.many(xs.string),
    });
    const { bus, send } = await serveRoute({
      method: 'GET',
      returns: Book,
      handle: () => ({ id: 7n, price: '1.50', tag: ['a'] }),
    });
    const document = await valid(openApiOf(bus));
    const { content } = document.paths['/'].get.responses['2XX'];
    expect(content['application/xml'].schema.xml).to.eql({ name: 'book', namespace: 'urn:books' });
    expect(document.components.schemas.book.properties.id.xml).to.eql({ name: 'id', attribute: true });
    const judge = judgeIn(document, content['application/json'].schema);
    expect(judge((await send('GET /', { Accept: 'application/json' })).json)).to.equal(true);
    expect(judge({ id: '7', price: '1.50' })).to.not.equal(true);
  });

  it("moves a validator's definitions, and its references to itself, into the components", async () => {
    const Leaf = z.object({ default: z.number() }).meta({ id: 'Leaf' });
    const Tree = z.object({
      default: Leaf,
      get kids() {
        return z.array(Tree);
      },
    });
    const document = await documentOf(body({ schema: Tree }));
    const judge = judgeIn(document, document.paths['/'].post.requestBody.content['application/json'].schema);
    const tree = (leaf) => ({ default: { default: 1 }, kids: [{ default: { default: leaf }, kids: [] }] });
    expect([judge(tree(2)), judge(tree('2')) === true]).to.eql([true, false]);
  });

  it('leaves open what has no schema', async () => {
    const mute = { '~standard': { validate: (value) => ({ value }) } };
    for (const options of [{ type: JSON }, { schema: mute }, { schema: z.object({ at: z.date() }) }]) {
      const { requestBody, responses } = await operationOf(body(options));
      expect(requestBody.content).to.eql({ 'application/json': { schema: {} } });
      expect(responses['2XX'].content).to.eql({ '*/*': { schema: {} } });
    }
    const { requestBody } = await operationOf(body({ schema: z.string() }), {
      parameters: [query('a'), { source: 'body', type: JSON }],
    });
    expect(requestBody.content['application/json'].schema).to.eql({});
  });

  it('describes the problems that are really sent', async () => {
    const { bus, post } = await serveRoute(body({ schema: z.object({ a: z.string() }) }));
    const document = openApiOf(bus);
    const { schema } = document.paths['/'].post.responses[400].content['application/problem+json'];
    expect(judgeIn(document, schema)((await post('application/json', '{}')).json)).to.equal(true);
  });

  it('stays valid with a verb of its own, and with names that are used twice', async () => {
    const { paths } = await documentOf(
      { method: 'REPORT' },
      { path: 'a', name: 'get' },
      { path: 'b', name: 'get' },
    );
    expect(paths['/']['x-additionalOperations']).to.have.keys('REPORT');
    expect([paths['/a'].post.operationId, paths['/b'].post.operationId]).to.eql(['get', 'get_2']);
  });

  it('is served with later resources, and with the path that the bus is mounted at', async () => {
    const { bus, send } = await serve((own) => publishOpenApi(own, '/api/openapi.json'));
    expect((await send('GET /api/openapi.json')).json)
      .to.deep.include({ paths: {} })
      .and.not.have.property('servers');
    publishRest(bus, '/late', [{ method: 'GET', handle() {} }]);
    const url = await listen(createHandler(bus, { basePath: '/prod' }));
    const { paths, servers } = await (await fetch(`${url}/api/openapi.json`)).json();
    expect([Object.keys(paths), servers]).to.eql([['/late'], [{ url: '/prod' }]]);
  });

  for (const [documentation, message] of [
    [{ sumary: 'a' }, 'summary'],
    [{ replies: { ok: {} } }, 'no HTTP status'],
    [{ replies: { 200: { type: z.string() } } }, 'goes in `schema`'],
  ]) {
    it(`refuses at publish documentation that would have no effect: ${message}`, () => {
      expect(() => documentOf({ documentation })).to.throw(message);
    });
  }
});
