import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Attachment, cidUrl, parseMediaType } from '@phasewire/core';
import { writeMultipart } from '@phasewire/mime';
import { expect } from 'chai';
import { failureOf, scratchFolder } from '../../../test/support/index.js';
import { chunked, open, stalled } from './messages.js';

describe('writeMultipart', () => {
  it('writes canonical MIME, and knows its size', async () => {
    const root = Attachment.from(Buffer.from('é'), { id: 'r', contentType: 'text/xml', headers: { A: '1' } });
    const { contentType, body } = writeMultipart([root]);
    const { boundary, ...others } = Object.fromEntries(parseMediaType(contentType).parameters);
    const expected = `--${boundary}\r\nContent-Type: text/xml\r\nContent-Transfer-Encoding: binary\r\nContent-ID: <r>\r\nA: 1\r\n\r\né\r\n--${boundary}--\r\n`;
    expect(others).to.eql({ type: 'text/xml', start: '<r>' });
    expect(await text(body)).to.equal(expected);
    expect(body.size).to.equal(Buffer.byteLength(expected));
  });

  it('gives the parts of a form no Content-Transfer-Encoding and no Content-ID', async () => {
    const headers = { 'Content-Disposition': 'form-data; name="a"' };
    const field = Attachment.from(Buffer.from('1'), { id: 'a', contentType: 'text/plain', headers });
    const { body } = writeMultipart([field], { subtype: 'form-data' });
    const written = await text(body);
    expect(written.split('\r\n').slice(1, -2)).to.eql([
      'Content-Type: text/plain',
      'Content-Disposition: form-data; name="a"',
      '',
      '1',
    ]);
    expect(body.size).to.equal(written.length);
  });

  it('keeps XML and its data in one file', async () => {
    const path = join(scratchFolder(), 'report.mime');
    const data = Attachment.from(chunked('\0\xff\r\n--\r'), { id: 'a b' });
    const root = Attachment.from(Buffer.from(`<a href="${cidUrl(data.id)}"/>`));
    await pipeline(writeMultipart([root, data], { head: true }).body, createWriteStream(path));
    const reader = await open(createReadStream(path), { contentType: undefined });
    expect(await (await reader.root()).text()).to.equal('<a href="cid:a%20b"/>');
    expect((await (await reader.attachments.get('cid:a%20b')).bytes()).toString('latin1')).to.equal(
      '\0\xff\r\n--\r',
    );
  });

  it('closes the streams behind one that fails', async () => {
    const later = stalled('');
    const { body } = writeMultipart([Attachment.from(chunked('a'), { size: 2 }), Attachment.from(later)]);
    expect(await failureOf(buffer(body))).to.include({ code: 'INVALID_ATTACHMENT' });
    expect(later.destroyed).to.equal(true);
  });

  it('lets no parameter start a header', async () => {
    const error = await failureOf(() => writeMultipart([], { head: true, parameters: { a: '\r\nB: 1' } }));
    expect(error).to.include({ code: 'INVALID_HEADER' });
  });
});
