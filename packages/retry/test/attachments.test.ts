import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { Attachment } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { createRestClient, MultipartBody } from '@phasewire/rest';
import { retry } from '@phasewire/retry';
import { wsSecurity } from '@phasewire/ws-security';
import { expect } from 'chai';
import { failureOf, listen, scratchFolder } from '../../../test/support/index.js';
import { bank, clientOf, closedAddress } from './partners.js';

const [key, cert] = ['key', 'cert'].map((kind) =>
  readFileSync(new URL(`../../../examples/depot/keys/sender.${kind}.pem`, import.meta.url)),
);

for (const [name, apply] of Object.entries({
  signed: { sign: true },
  encrypted: { sign: true, encrypt: { recipient: cert } },
})) {
  describe(`another attempt with an attachment that is ${name}`, () => {
    async function send(content) {
      const identity = { key, cert };
      const checks = wsSecurity({ identity, trust: { certificates: [cert] }, require: { signed: true } });
      const partner = await bank([503], { features: [checks] });
      const features = [
        mtom({ threshold: 0 }),
        wsSecurity({ identity, apply, require: { signed: false, encrypted: false } }),
      ];
      return (await clientOf(partner.address, {}, { features })).call('file', { content });
    }

    it('is made for a file and for bytes', async () => {
      const path = join(scratchFolder(), 'note.txt');
      writeFileSync(path, 'one two');
      for (const content of [await Attachment.fromFile(path), Buffer.from('one two')]) {
        expect(await send(content)).to.eql({ note: 'one two' });
      }
    });

    it('is not made for a stream', async () => {
      const error = await failureOf(send(Readable.from(['one ', 'two'])));
      expect([error.code, error.cause.status]).to.eql(['ALREADY_READ', 503]);
    });
  });
}

describe('another attempt with a multipart form', () => {
  async function post(file, address?) {
    const seen = [];
    const url = await listen(async (request, response) => {
      seen.push(String(Buffer.concat(await request.toArray())));
      response.writeHead(seen.length === 1 && !address ? 503 : 204).end();
    });
    const client = createRestClient(address ?? url, { features: [retry({ delay: 0, failover: [url] })] });
    await client.request('POST', '/', { body: new MultipartBody({ title: 'a', file }) });
    return seen.map((body) => body.includes('\r\n\r\none two\r\n'));
  }

  it('is made for bytes and for a Blob', async () => {
    for (const file of [Buffer.from('one two'), new Blob(['one two'])]) {
      expect(await post(file)).to.eql([true, true]);
    }
  });

  it('is made for a stream only if that has not begun to go', async () => {
    const cursor = Readable.from(['one ', 'two'])[Symbol.asyncIterator]();
    for (const file of [Readable.from(['one ', 'two']), { [Symbol.asyncIterator]: () => cursor }]) {
      const error = await failureOf(post(file));
      expect([error.code, error.cause.status]).to.eql(['ALREADY_READ', 503]);
    }
    expect(await post(Readable.from(['one ', 'two']), await closedAddress())).to.eql([true]);
  });
});
