import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Bus } from '@phasewire/core';
import { expect } from 'chai';
import { failureOf, scratchFolder } from '../../../test/support/index.js';
import { chunked, contents, message, open } from './messages.js';

const hundred = 'x'.repeat(100);

describe('the limits of multipart', () => {
  for (const [what, option, needed, text] of [
    ['the number of parts', 'parts', 3, message({ a: '', c: '', d: '' })],
    ["a part's headers", 'partHeaderSize', 'Content-ID: <a>\r\n\r\n'.length, message({ a: '' })],
    ['a part', 'attachmentSize', 100, message({ a: hundred })],
    [
      'a whole message',
      'multipartSize',
      message({ a: hundred, c: hundred }).length,
      message({ a: hundred, c: hundred }),
    ],
    ['a preamble', 'bodySize', 101, `${hundred}\r\n${message({ a: '' })}`],
  ]) {
    it(`holds ${what} to limits.${option}`, async () => {
      expect(await contents(text, { limits: { [option]: needed } })).not.to.have.length(0);
      const error = await failureOf(contents(text, { limits: { [option]: needed - 1 } }));
      expect(error).to.include({ code: 'LIMIT_EXCEEDED', status: 413 });
      expect(error.message).to.include(`limits.${option}`);
    });
  }

  it('holds a part that is read into memory to limits.bodySize', async () => {
    const read = (bodySize) =>
      contents(message({ a: hundred }), { limits: { bodySize, spoolThreshold: 10 } });
    expect(await read(100)).to.eql([hundred]);
    expect((await failureOf(read(99))).message).to.include('limits.bodySize');
  });

  it('holds temporary files to limits.spoolSize', async () => {
    const list = async (spoolSize) =>
      (await open(message({ a: hundred }), { limits: { spoolSize, spoolThreshold: 1 } })).attachments.list();
    expect(await list(99)).to.have.length(1);
    const error = await failureOf(list(98));
    expect(error.status).to.equal(503);
    expect(error.message).to.include('limits.spoolSize');
  });

  it('touches the disk only past limits.spoolThreshold, which the root does not use up', async () => {
    for (const [spoolThreshold, used] of [
      [100, 0],
      [99, 1],
    ]) {
      const bus = new Bus();
      const reader = await open(message({ root: 'x'.repeat(50), a: hundred }), {
        bus,
        limits: { spoolThreshold },
      });
      await reader.root();
      await reader.attachments.list();
      expect(bus.spoolSize).to.equal(used);
    }
  });

  it('holds no more than limits.spoolThreshold for parts that were read and disposed of', async () => {
    const reader = await open(message({ a: hundred, c: hundred, d: hundred }), {
      limits: { spoolThreshold: 150 },
    });
    let held = 0;
    for await (const part of reader.attachments) {
      expect(await part.text()).to.equal(hundred);
      await part.dispose();
      held += part.buffered?.length ?? 0;
    }
    expect(held).to.equal(100);
  });

  it('counts a reference once, however it is spelled', async () => {
    const { attachments } = await open(message({ 'a@1': '1', c: '2' }), { limits: { parts: 2 } });
    const parts = ['cid:a%401', 'cid:c'].map((url) => attachments.expect(url));
    expect((await failureOf(() => attachments.expect('cid:d'))).message).to.include('limits.parts');
    expect(await Promise.all(parts.map((part) => part.text()))).to.eql(['1', '2']);
  });

  it('holds a part that came byte by byte in few pieces', async () => {
    const content = 'abcdefg'.repeat(300);
    const reader = await open(chunked(message({ a: content }), [1]), { limits: { spoolThreshold: 1000 } });
    const [part] = await reader.attachments.list();
    const pieces = [];
    for await (const piece of part) pieces.push(piece);
    expect(pieces.join('')).to.equal(content);
    expect(pieces.length).to.be.below(5);
  });
});

describe('readMultipart() with a bus', () => {
  const three = message({ a: hundred, b: hundred, c: hundred });

  it("takes the bus's limits, where its own say nothing", async () => {
    const bus = new Bus({ limits: { parts: 2 } });
    for (const limits of [undefined, { attachmentSize: 1000 }]) {
      expect((await failureOf(contents(three, { bus, limits }))).message).to.include('limits.parts');
    }
    expect(await contents(three, { bus, limits: { parts: 3 } })).to.have.length(3);
  });

  it("spools into the bus's spoolFolder", async () => {
    const spoolFolder = join(scratchFolder(), 'spool');
    const bus = new Bus({ spoolFolder, limits: { spoolThreshold: 10 } });
    const firstAfterAll = async () => {
      const parts = [];
      for await (const part of (await open(chunked(three, [7]), { bus })).attachments) parts.push(part);
      return parts[0].text();
    };
    expect((await failureOf(firstAfterAll)).message).to.include('ENOENT');
    mkdirSync(spoolFolder);
    expect(await firstAfterAll()).to.equal(hundred);
  });
});
