import { createRestClient } from '@phasewire/rest';
import { retry } from '@phasewire/retry';
import { expect } from 'chai';
import { failureOf, listen, until } from '../../../test/support/index.js';
import { digestGuard } from '../../http/test/login-guards.js';
import { Health } from '../src/health.js';
import { bank, clientOf, closedAddress, NOTE } from './partners.js';

const callsOf = (...partners) => partners.map(({ seen }) => seen.length);

describe('failover', () => {
  it("tries the addresses in order, at once, with the client's credentials", async () => {
    const [busy, last] = [await bank([[503, { 'Retry-After': '3600' }]]), await bank()];
    const failover = [busy.address, await closedAddress(), last.address];
    const options = { auth: { bearer: 't' }, headers: { Cookie: 'a=b' } };
    const client = await clientOf(await closedAddress(), { failover, delay: 60_000 }, options);
    expect(await client.call('pay', NOTE)).to.eql(NOTE);
    for (const { seen } of [busy, last]) {
      expect(seen[0]).to.include({ authorization: 'Bearer t', cookie: 'a=b' });
    }
  });

  it('takes the addresses in turn', async () => {
    const partners = [await bank(), await bank(), await bank()];
    const [own, ...failover] = partners.map(({ address }) => address);
    const client = await clientOf(own, { failover, strategy: 'in-turn' });
    for (let call = 0; call < 7; call++) await client.call('pay', NOTE);
    expect(callsOf(...partners)).to.eql([3, 2, 2]);
  });

  it('takes no call that is in doubt to another address', async () => {
    const [first, second] = [await bank(['cut']), await bank()];
    const client = await clientOf(first.address, { failover: [second.address] });
    expect(await failureOf(client.call('pay', NOTE))).to.include({ code: 'CONNECTION_LOST' });
    expect(second.seen).to.eql([]);
  });

  it('rests an address that keeps failing', async () => {
    const [first, second] = [await bank(Array(9).fill(503)), await bank()];
    const client = await clientOf(first.address, {
      failover: [second.address],
      restAfter: 2,
      restFor: 3_600_000,
    });
    for (let call = 0; call < 5; call++) await client.call('pay', NOTE);
    expect(callsOf(first, second)).to.eql([2, 5]);
    second.mishaps.push(503);
    first.mishaps.length = 0;
    await client.call('pay', NOTE);
    expect(first.done, 'a resting address is better than none').to.eql(['rent']);
  });

  it('probes a rested address, and goes back to it', async () => {
    const [first, second] = [await bank([503, 503]), await bank()];
    const client = await clientOf(first.address, { failover: [second.address], restAfter: 1, restFor: 50 });
    await until(async () => (await client.call('pay', NOTE)) && first.done.length > 0);
    const before = second.seen.length;
    await client.call('pay', NOTE);
    expect(callsOf(first, second)).to.eql([4, before]);
  });

  it('lets one call at a time probe', () => {
    const health = new Health({ restAfter: 1, restFor: 3_600_000 });
    health.noteFailure('a');
    const { now } = performance;
    performance.now = () => now.call(performance) + 3_700_000;
    try {
      expect(health.isResting('a')).to.equal(false);
      health.noteAttempt('a');
      expect(health.isResting('a')).to.equal(true);
    } finally {
      delete performance.now;
    }
  });

  it('leaves a call with an address of its own where it is', async () => {
    const [own, further, foreign] = [await bank(), await bank(), await bank([503])];
    const client = await clientOf(own.address, { failover: [further.address] }, { auth: { bearer: 't' } });
    await client.call('pay', NOTE, { address: foreign.address });
    expect(callsOf(own, further, foreign)).to.eql([0, 0, 2]);
    expect(foreign.seen.map(({ authorization }) => authorization)).to.eql([undefined, undefined]);
  });

  it("keeps a REST call's path, and logs in at the further address", async () => {
    const guard = digestGuard();
    const url = await listen((request, response) => {
      const refusal = guard(request);
      response.writeHead(refusal ? 401 : 200, refusal ?? { 'Content-Type': 'text/plain' }).end(request.url);
    });
    const client = createRestClient(await closedAddress(), {
      auth: { scheme: 'digest', username: 'ada', password: 'Password' },
      features: [retry({ failover: [`${url}/v2/`] })],
    });
    expect((await client.request('GET', '/items', { query: { a: 1 } })).result).to.equal('/v2/items?a=1');
  });
});
