import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { Attachment, HeaderMap } from '@phasewire/core';
import { recordTo, replayFrom } from '@phasewire/recording';
import { createRestClient, MultipartBody } from '@phasewire/rest';
import { expect } from 'chai';
import { failureOf, scratchFolder } from '../../../test/support/index.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };

/** Records one call, and gives a way to replay it and to change its files. */
async function recorded(headers, body, { method = 'POST', options = () => ({}), limits } = {}) {
  const folder = scratchFolder();
  const call = (transport) =>
    createRestClient('http://partner.example', { transport, limits }).request(method, '/a', options());
  const send = async () => ({ status: 200, headers: new HeaderMap(headers), body: Buffer.from(body) });
  await call(recordTo(folder, { transport: { send } }));
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.includes('.'));
  const change = (edit) => {
    for (const path of files.map((file) => join(folder, file))) {
      writeFileSync(path, edit(readFileSync(path, 'utf8')));
    }
  };
  return { replay: () => call(replayFrom(folder)), change };
}

describe('a recorded reply', () => {
  it('is unzipped as a client unzips it', async () => {
    for (const [coding, zip] of [
      ['deflate', deflateRawSync],
      ['deflate', deflateSync],
      ['gzip, identity', gzipSync],
    ]) {
      const { replay } = await recorded({ ...JSON_TYPE, 'Content-Encoding': coding }, zip('{"a":1}'));
      expect((await replay()).result).to.eql({ a: 1 });
    }
    const zipped = { ...JSON_TYPE, 'Content-Encoding': 'gzip' };
    expect(await failureOf(recorded(zipped, '{}'))).to.include({ code: 'MALFORMED_ENCODING' });
    const limits = { bodySize: 1000, unzipRatio: 2 };
    const error = await failureOf(recorded(zipped, gzipSync(' '.repeat(9000)), { limits }));
    expect(error.message).to.include('limits.unzipRatio');
  });

  it('has its secrets masked and its letters kept, in JSON of any charset', async () => {
    const wide = Buffer.from('\ufeff{"a":"Да","password":"x"}', 'utf16le');
    for (const [label, bytes] of [
      ['; charset=windows-1251', Buffer.from('{"a":"\xc4\xe0","password":"x"}', 'latin1')],
      ['; charset=utf-16le', wide.subarray(2)],
      ['', Buffer.from(wide).swap16()],
    ]) {
      const { replay } = await recorded({ 'Content-Type': `application/json${label}` }, bytes);
      expect((await replay()).result).to.eql({ a: 'Да', password: '***' });
    }
    const euro = Buffer.from('{"a":"\x80","password":"x"}', 'latin1');
    const { replay } = await recorded({ 'Content-Type': 'application/json; charset=windows-1252' }, euro);
    expect((await replay()).result.a).to.equal('€');
  });

  it('keeps the length that answers HEAD', async () => {
    const { replay } = await recorded({ ...JSON_TYPE, 'Content-Length': '7' }, '', { method: 'HEAD' });
    expect((await replay()).headers.get('content-length')).to.equal('7');
  });
});

describe('a recording that git or an editor has touched', () => {
  const TEXT = { 'Content-Type': 'text/plain' };

  it('matches and answers with the recorded bytes', async () => {
    for (const text of ['a,é\nb,2', 'a,é\r\nb,2\r\n']) {
      const file = () => Attachment.from(Buffer.from(text), { fileName: 'a.csv' });
      for (const body of [() => new MultipartBody({ file: file() }), () => new URLSearchParams({ text })]) {
        const { replay, change } = await recorded(TEXT, text, { options: () => ({ body: body() }) });
        for (const edit of [
          (all) => all.replace(/\r?\n/g, '\r\n'),
          (all) => all.replaceAll('\r\n', '\n'),
          (all) => `\ufeff${all}`,
          (all) => all.replace(/\n?$/, '\n'),
        ]) {
          change(edit);
          expect((await replay()).result).to.equal(text);
        }
      }
    }
  });

  it('answers with an edit that is more than that', async () => {
    const { replay, change } = await recorded(TEXT, 'one\ntwo');
    change((all) => all.replace('two', 'three'));
    expect((await replay()).result).to.equal('one\nthree');
  });
});
