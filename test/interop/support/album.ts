// A code-first service, with each way that binary content can travel outside the envelope.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Attachment, Bus, publish } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { xs } from '@phasewire/schema';
import { WebMethod, WebService } from '@phasewire/soap';
import { digestOf, inPieces } from './payloads.js';

const content = xs.binary({ expectedContentTypes: 'application/octet-stream' });
const photo = xs.binary({ expectedContentTypes: 'image/png, image/jpeg', labelled: true });

/** Each operation answers with its content reversed, so that a reply cannot pass for its request. */
@WebService({
  name: 'Album',
  namespace: 'urn:example:album',
  endpoints: [
    { path: '/album', soapVersion: '1.1' },
    { path: '/album12', soapVersion: '1.2' },
  ],
})
class Album {
  /** A digest of each value that the methods were given. */
  received = [];

  @WebMethod({ input: { content }, output: { reversed: content } })
  async reverse({ content }) {
    return { reversed: await this.reversed(content) };
  }

  @WebMethod({ input: { content }, output: { reversed: content } })
  async reverseStream({ content }) {
    return { reversed: inPieces(await this.reversed(content)) };
  }

  @WebMethod({ input: { first: content, second: content }, output: { first: content, second: content } })
  async reversePair({ first, second }) {
    return { first: await this.reversed(first), second: await this.reversed(second) };
  }

  @WebMethod({ input: { photo }, output: { reversed: photo } })
  async reversePhoto({ photo }) {
    return { reversed: Attachment.from(await this.reversed(photo), { contentType: 'image/jpeg' }) };
  }

  @WebMethod({ input: { note: xs.swaRef }, output: { reversed: xs.swaRef } })
  async reverseNote({ note }) {
    return { reversed: Attachment.from(await this.reversed(note), { contentType: 'application/zip' }) };
  }

  @WebMethod({ input: { content, note: xs.swaRef }, output: { content, note: xs.swaRef } })
  async reverseMixed({ content, note }) {
    return { content: await this.reversed(content), note: await this.reversed(note) };
  }

  async reversed(attachment) {
    const bytes = await attachment.bytes();
    this.received.push(digestOf(bytes, attachment.contentType));
    return Buffer.from(bytes).reverse();
  }
}

/** Serves the Album on loopback until the suite ends. */
export async function startAlbum(afterSuite) {
  const bus = new Bus({ features: [mtom({ threshold: 0 })] });
  const album = new Album();
  await publish(bus, album);
  const server = createServer(createHandler(bus));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterSuite(async () => {
    server.close();
    await bus.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, received: album.received };
}
