import { mtom } from '@phasewire/mtom';
import { expect } from 'chai';
import { data, produce, store } from './store.js';

describe('a server that negotiates MTOM', () => {
  const file = data(5000);
  for (const [what, client, Accept, type] of [
    ['a client without MTOM', [], '*/*', 'text/xml'],
    ['a client that refuses it', [], 'text/xml, multipart/related;q=0', 'text/xml'],
    ['a client that accepts it', [mtom()], 'text/xml, Application/XOP+XML', 'multipart/related'],
    ['a request in MTOM', [mtom({ always: true })], '*/*', 'multipart/related'],
  ]) {
    it(`answers ${what} in ${type}`, async () => {
      const server = [mtom({ negotiate: true, always: true })];
      const made = await store({ server, client, echo: () => ({ file: produce(file) }) });
      const result = await made.client.call('echo', {}, { headers: { Accept } });
      expect(await result.file.bytes()).to.eql(file);
      expect(made.wire.reply['content-type']).to.match(new RegExp(`^${type}`));
    });
  }
});
