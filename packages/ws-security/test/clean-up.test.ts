import { Phase } from '@phasewire/core';
import { expect } from 'chai';
import { failureOf, until } from '../../../test/support/index.js';
import { data, filesIn, produce } from '../../mtom/test/store.js';
import { sealing, vault, withPart } from './vault.js';

const LARGE = 300_000;
const SMALL_SPOOL = { limits: { spoolThreshold: 10_000 }, clientLimits: { spoolThreshold: 10_000 } };

describe('a large verified part', () => {
  const file = () => ({ file: produce(data(LARGE)) });

  it("goes with a server's exchange, unless it is kept", async () => {
    for (const keeps of [false, true]) {
      let part;
      const echo = async (input) => {
        part = keeps ? await input.file.keep() : input.file;
        return {};
      };
      const { client, bus, spoolFolder } = await vault({ ...sealing(), ...SMALL_SPOOL, echo });
      await client.call('echo', file());
      await bus.close();
      if (keeps) expect(await part.bytes()).to.have.length(LARGE);
      else expect(await failureOf(part.bytes())).to.be.an('error');
      if (keeps) await part.dispose();
      await until(() => filesIn(spoolFolder).length === 0);
    }
  });

  it('can be read again by a caller that keeps it', async () => {
    const { client, spoolFolder } = await vault({ ...sealing(), ...SMALL_SPOOL });
    const kept = await (await client.call('echo', file())).file.keep();
    expect([(await kept.bytes()).length, (await kept.bytes()).length]).to.eql([LARGE, LARGE]);
    await kept.dispose();
    await until(() => filesIn(spoolFolder).length === 0);
  });

  it('goes when a caller leaves it unread', async () => {
    const { client, spoolFolder } = await vault({
      ...sealing(),
      clientLimits: { spoolThreshold: 10_000, idleTimeout: 50 },
    });
    let hasEnded = false;
    const handleMessage = ({ exchange }) => exchange.onEnd(() => (hasEnded = true));
    const features = [{ name: 'watch', in: [{ id: 'watch', phase: Phase.RECEIVE, handleMessage }] }];
    const reply = await client.call('echo', file(), { features });
    await until(() => hasEnded);
    await until(() => filesIn(spoolFolder).length === 0);
    expect(await failureOf(reply.file.bytes())).to.be.an('error');
  });

  it('goes when its request is refused', async () => {
    const { client, spoolFolder } = await vault({
      ...sealing(),
      ...SMALL_SPOOL,
      changeRequest: withPart('extra', 'x'),
    });
    expect(await failureOf(client.call('echo', file()))).to.have.property('code', 'UNVERIFIED_FAULT');
    await until(() => filesIn(spoolFolder).length === 0);
  });
});
