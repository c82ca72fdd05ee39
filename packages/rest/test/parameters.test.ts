import { Fault } from '@phasewire/core';
import { xs } from '@phasewire/schema';
import { expect } from 'chai';
import { z } from 'zod';
import { FORM, serveRoute } from './rig.js';

async function read(options, search, headers = {}) {
  const { send, calls } = await serveRoute({ parameters: [{ source: 'query', name: 'a', ...options }] });
  const reply = await send(`POST /?${search}`, headers);
  return { ...reply, value: calls[0]?.[0] };
}

class Code {
  constructor(readonly text) {}
}

describe('a parameter', () => {
  for (const [name, type, text, value] of [
    ['String', String, '007', '007'],
    ['Number', Number, '-1.5', -1.5],
    ['BigInt', BigInt, '9007199254740993', 9007199254740993n],
    ['Boolean', Boolean, 'false', false],
    ['Date', Date, '2024-02-29T01:00:00%2B01:00', new Date(Date.UTC(2024, 1, 29))],
    ['a simple type', xs.int, '42', 42],
    ['a function', async (text) => text.split('-'), 'a-b', ['a', 'b']],
    ['a class', Code, 'x', new Code('x')],
  ]) {
    it(`is converted by ${name}`, async () => {
      expect((await read({ type }, `a=${text}`)).value).to.eql(value);
    });
  }

  it('gets 400, with its name, if it does not convert', async () => {
    for (const [type, texts] of [
      [Number, ['', '1x', '0x10', 'NaN', 'INF', '1e999']],
      [BigInt, ['', '1.5']],
      [Boolean, ['no']],
      [Date, ['1', '2023-02-29', '2024-13-01', '2024-01-01T00:00:00']],
      [xs.int, ['2147483648']],
    ]) {
      for (const text of texts) {
        const { status, json } = await read({ type }, `a=${text}`);
        expect(status, text).to.equal(400);
        expect(json.detail).to.include('The query parameter "a"');
      }
    }
  });

  it("shows a converter's fault, and hides its other errors", async () => {
    const throwing = (error) => ({ type: () => Promise.reject(error) });
    expect((await read(throwing(new Fault('Gone', { status: 410 })), 'a=1')).status).to.equal(410);
    expect((await read(throwing(new Error('secret')), 'a=1')).json.detail).to.equal(
      'The query parameter "a": "1" is not valid',
    );
  });

  it('is its default, undefined or a 400 when it is missing, and an empty one is not missing', async () => {
    expect((await read({ type: Number, default: 0 }, '')).value).to.equal(0);
    expect((await read({ default: 'x' }, 'a')).value).to.equal('');
    expect(await read({}, '')).to.include({ status: 204, value: undefined });
    expect((await read({ required: true }, '')).status).to.equal(400);
  });

  it('is the first of several, or always an array if it is `many`', async () => {
    expect((await read({}, 'a=1&a=2')).value).to.equal('1');
    expect((await read({ many: true, type: Number }, 'a=1&b=3&a=2')).value).to.eql([1, 2]);
    expect((await read({ many: true }, '')).value).to.eql([]);
    expect((await read({ many: true, default: 'x' }, '')).value).to.eql(['x']);
  });

  it("splits a header's list at commas that are not quoted", async () => {
    const { value } = await read({ source: 'header', many: true }, '', { a: ['"x,y", , W/"z"', 'last'] });
    expect(value).to.eql(['"x,y"', 'W/"z"', 'last']);
  });

  it("is its validator's output, or a 400 with the issues", async () => {
    const schema = z.coerce.number().min(2, 'too small');
    expect((await read({ schema }, 'a=3')).value).to.equal(3);
    expect((await read({ schema }, 'a=1')).json).to.deep.include({
      status: 400,
      errors: [{ path: '', message: 'too small' }],
    });
  });

  it('gets 400 for bytes that are not UTF-8, and has no byte-order mark', async () => {
    for (const text of ['%E9', '%', '%FF%FEa%00']) {
      expect((await read({}, `a=${text}`)).status, text).to.equal(400);
    }
    expect((await read({}, 'a=%EF%BB%BFx')).value).to.equal('\ufeffx');
  });

  it('comes from a form in its charset, and from no other kind of body', async () => {
    const { post, calls } = await serveRoute({ parameters: [{ source: 'form', name: 'a' }] });
    await post(`${FORM}; charset=iso-8859-1`, 'a=%E9');
    await post(FORM, '\ufeffa=é');
    expect(calls).to.eql([['é'], ['é']]);
    expect((await post('application/json', '{"a":1}')).status).to.equal(415);
  });
});

describe('the schema of a missing parameter', () => {
  for (const [what, options, status, calls] of [
    ['refuses it if it needs a value', { schema: z.string() }, 400, []],
    ['admits it if it is optional', { schema: z.string().optional() }, 204, [[undefined]]],
    ['gives its default', { schema: z.coerce.number().default(10) }, 204, [[10]]],
    ['is not asked if it is not required', { schema: z.string(), required: false }, 204, [[undefined]]],
  ]) {
    it(what, async () => {
      const served = await serveRoute({ parameters: [{ source: 'query', name: 'a', ...options }] });
      expect([(await served.send('POST /')).status, served.calls]).to.eql([status, calls]);
    });
  }
});
