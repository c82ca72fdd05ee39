import { request } from 'node:http';
import { Attachment } from '@phasewire/core';
import { createRestClient, MultipartBody, partName } from '@phasewire/rest';
import { expect } from 'chai';
import { z } from 'zod';
import { gate, until } from '../../../test/support/index.js';
import { field, file, FORM_DATA, multipart, part, serveRoute } from './rig.js';

const describePart = async (content) => [partName(content), content.fileName, await content.text()];

async function read(parameters, parts, options = {}) {
  const { post, calls } = await serveRoute({ parameters }, options);
  return { ...(await post(FORM_DATA, multipart(...parts))), values: calls[0] };
}

describe('the parts of a request', () => {
  it('arrive whole from fetch, with accents and quotes in values and names', async () => {
    const { url } = await serveRoute({
      parameters: [part('tí"tle'), part('file')],
      handle: async ([title, content]) => [
        title,
        content.size,
        content.contentType,
        ...(await describePart(content)),
      ],
    });
    for (const name of ['résumé 日本.txt', 'a "b"; c=d.txt', 'two\nlines', '100%41\\b']) {
      const body = new FormData();
      body.set('file', new File(['é\r\n--'], name, { type: 'text/plain' }));
      body.set('tí"tle', 'Zoë');
      expect(await (await fetch(url, { method: 'POST', body })).json()).to.eql([
        'Zoë',
        6,
        'text/plain',
        'file',
        name,
        'é\r\n--',
      ]);
    }
  });

  it('are optional, repeated, converted and validated', async () => {
    const { values } = await read(
      [
        part('n', { type: Number, many: true }),
        part('none', { required: false }),
        part('nones', { many: true }),
        part('json', { type: JSON, schema: z.object({ a: z.number() }) }),
      ],
      [field('n', '1'), field('json', '{"a":1,"b":2}'), field('other', ''), field('n', '2')],
    );
    expect(values).to.eql([[1, 2], undefined, [], { a: 1 }]);
  });

  it('stay attachments if they are files, even of text, or if they stream', async () => {
    const { values } = await read(
      [part('a'), part('b', { streaming: true })],
      [file('a', 'a.json', '{', 'application/json'), field('b', 'text')],
    );
    expect(values.map((value) => value instanceof Attachment)).to.eql([true, true]);
  });

  it('have their headers, and a size unless they stream', async () => {
    const { post } = await serveRoute({
      parameters: [part('a', { streaming: true }), part('b', { type: Attachment })],
      handle: ([, last]) => [last.size, last.contentType, last.headers.get('x-note')],
    });
    const body = multipart(file('a', 'a', 'x'), [`${field('b')[0]}\r\nX-Note: hi`, 'abc']);
    expect((await post(FORM_DATA, body)).json).to.eql([3, 'text/plain', 'hi']);
  });

  it('are in the charset that _charset_ names', async () => {
    const { values } = await read(
      [part('a')],
      [field('a', Buffer.of(0xe9)), field('_charset_', 'iso-8859-1')],
    );
    expect(values).to.eql(['é']);
  });

  it('include _charset_ for a method that takes it', async () => {
    const { values } = await read([part('_charset_')], [field('_charset_', 'UTF-8')]);
    expect(values).to.eql(['UTF-8']);
  });

  it('do not include a file input that was left empty', async () => {
    for (const streaming of [false, true]) {
      expect((await read([part('a', { required: false, streaming })], [file('a', '', '')])).values).to.eql([
        undefined,
      ]);
    }
  });

  for (const subtype of ['mixed', 'related']) {
    it(`are found by Content-ID, or all taken, in multipart/${subtype}`, async () => {
      const { post } = await serveRoute({
        parameters: [part('root@x'), part(undefined)],
        handle: ([root, all]) => [root, all.map(({ size }) => size)],
      });
      const body = multipart(
        ['Content-ID: <root@x>\r\nContent-Type: application/json', '[1]'],
        ['X-A: b', 'ab'],
      );
      expect((await post(`multipart/${subtype}; boundary=b`, body)).json).to.eql([[1], [3, 2]]);
    });
  }

  for (const [what, options, parts, status] of [
    ['one that is missing', {}, [field('b', '')], 400],
    ['one that is repeated unasked', {}, [field('a', ''), field('a', '')], 400],
    ['text that is not UTF-8', {}, [field('a', Buffer.of(0xe9))], 400],
    ['a file name that is not UTF-8', {}, [[`${field('a')[0]}; filename*=UTF-8''%E9`, '']], 400],
    ['another type than expected', { mediaType: 'image/*' }, [field('a', '')], 415],
    ['a file that is too large', {}, [file('a', 'a', 'x'.repeat(201))], 413],
    ['too many', { many: true }, Array(4).fill(field('a', '')), 413],
    ['fields that together outgrow memory', { many: true }, Array(2).fill(field('a', 'x'.repeat(60))), 413],
  ]) {
    it(`get ${status} for ${what}`, async () => {
      const { json } = await read([part('a', options)], parts, {
        limits: { attachmentSize: 200, bodySize: 100, parts: 3 },
      });
      expect(json.status).to.equal(status);
    });
  }

  for (const [how, headers] of [
    ['announced', {}],
    ['chunked', { 'Transfer-Encoding': 'chunked' }],
  ]) {
    it(`are held to limits.multipartSize together, in a body that is ${how}`, async () => {
      const body = multipart(...['a', 'c', 'unasked'].map((name) => file(name, name, 'x'.repeat(100))));
      const upload = async (multipartSize) => {
        const route = { parameters: [part('a'), part('c')] };
        const { send, calls } = await serveRoute(route, { limits: { multipartSize } });
        return { calls, ...(await send('POST /', { 'Content-Type': FORM_DATA, ...headers }, body)) };
      };
      expect((await upload(body.length)).status).to.equal(204);
      const { status, text, calls } = await upload(body.length - 1);
      expect([status, calls]).to.eql([413, []]);
      expect(text).to.include('(limits.multipartSize)');
    });
  }

  it('never reach the method from a body that is not a whole multipart', async () => {
    const { post, calls } = await serveRoute({ parameters: [part('a')] });
    expect((await post('text/plain', 'a')).status).to.equal(415);
    expect((await post('multipart/form-data', 'a')).status).to.equal(400);
    expect((await post(FORM_DATA, multipart(field('a', 'abc')).subarray(0, -9))).status).to.equal(400);
    expect(calls).to.eql([]);
  });

  it('stream to the method while the client still sends', async () => {
    const { opened, open } = gate();
    let size = 0;
    const { url } = await serveRoute({
      parameters: [part('a', { streaming: true })],
      async handle([content]) {
        for await (const chunk of content) size += chunk.length;
      },
    });
    const body = multipart(file('a', 'a', Buffer.alloc(100_000)));
    const sending = request(url, { method: 'POST', headers: { 'Content-Type': FORM_DATA } }, open);
    sending.write(body.subarray(0, 50_000));
    await until(() => size > 0);
    sending.end(body.subarray(50_000));
    expect([(await opened).resume().statusCode, size]).to.eql([204, 100_000]);
  });
});

describe('a multipart result', () => {
  it('is a form that fetch reads', async () => {
    const upload = new File(['ab'], 'é "x"\\y.txt');
    const { url } = await serveRoute({
      handle: () => new MultipartBody({ title: 'Zoë', n: [1, 2n], upload }),
    });
    const form = await (await fetch(url, { method: 'POST' })).formData();
    expect([
      form.get('title'),
      form.getAll('n'),
      form.get('upload').name,
      await form.get('upload').text(),
    ]).to.eql(['Zoë', ['1', '2'], upload.name, 'ab']);
  });

  for (const subtype of ['form-data', 'mixed', 'related']) {
    it(`keeps names, and the parameters of its type, as multipart/${subtype}`, async () => {
      const name = 'é "x"\\\\y\n\\';
      const { url } = await serveRoute({
        produces: [`multipart/${subtype}; version=2`],
        handle: () => new MultipartBody({ meta: { a: 1 }, upload: new File(['ab'], name) }),
      });
      const { headers, result } = await createRestClient(url).request('POST', '/');
      expect(headers.get('content-type')).to.include(`multipart/${subtype};`).and.include('version=2');
      expect(await Promise.all(result.map(describePart))).to.eql([
        ['meta', undefined, '{"a":1}'],
        ['upload', name, 'ab'],
      ]);
    });
  }

  it('names each attachment of a form', async () => {
    const { send } = await serveRoute({
      handle: () => new MultipartBody([Attachment.from(Buffer.of(), { id: 'a' })]),
    });
    expect((await send('POST /')).text).to.include('Content-Disposition: form-data; name="a"');
  });
});
