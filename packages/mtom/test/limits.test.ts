import { fixedLength, gzip } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { data, everyWay, produce } from './store.js';

const limits = { multipartSize: 300_000 };
/** Two files, each of which is within the limit. */
const files = (size) => ({ file: produce(data(size)), other: produce(data(size)) });
const read = async ({ file, other }) => ({ file: await file.bytes(), other: await other.bytes() });

everyWay('limits.multipartSize', (store) => {
  for (const [how, features] of [
    ['streamed', [mtom()]],
    ['announced', [mtom(), fixedLength()]],
    ['zipped', [mtom(), gzip({ multipart: true })]],
  ]) {
    it(`bounds the parts of a request together, ${how}`, async () => {
      const { client } = await store({ limits, echo: read, client: features });
      expect((await read(await client.call('echo', files(140_000)))).other).to.have.length(140_000);
      const fault = await failureOf(client.call('echo', files(160_000)));
      expect(fault.message).to.include('(limits.multipartSize)');
    });
  }

  it('bounds the parts of a reply together', async () => {
    const { client } = await store({ clientLimits: limits, echo: () => files(160_000) });
    const error = await failureOf(client.call('echo', {}).then(read));
    expect(error.code).to.equal('LIMIT_EXCEEDED');
    expect(error.message).to.include('(limits.multipartSize)');
  });
});
