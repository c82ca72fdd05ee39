import { Bus } from '@phasewire/core';
import { expect } from 'chai';
import { expectAtRest, start, startBoth } from './support/processes.js';

const { phases } = new Bus();
const limits = { spoolThreshold: 16_000 };

/** What the caller gets. A server has sent its answer before a user's interceptor in SEND runs. */
function expected(side, phase) {
  if (side === 'client') return /Broken on purpose/;
  return /^send$|-ending$/.test(phase) ? /^whole$/ : /Internal error/;
}

describe('an interceptor that throws or rejects', () => {
  for (const [side, faultChain] of Object.entries({ server: 'outFault', client: 'inFault' })) {
    it(`in any phase on a ${side} gives an error or a whole answer, and holds nothing back`, async () => {
      const [server, client] = await startBoth({ breakable: true, limits });
      const kinds = { in: ['spooled', 'rest'], out: ['spooled', 'rest'], [faultChain]: ['fault'] };
      const cases = Object.keys(kinds).flatMap((chain) =>
        phases[chain.startsWith('in') ? 'in' : 'out'].flatMap((phase) =>
          kinds[chain].flatMap((kind) =>
            ['throwing', 'rejecting'].map((how) => ({ chain, phase, kind, how })),
          ),
        ),
      );
      for (const { chain, phase, kind, how } of cases) {
        const place = `${side} ${chain} ${phase} by ${how}`;
        const outcome = await client.ask('call', { url: server.url, kind, headers: { 'X-Break': place } });
        expect(outcome, `${kind}, ${place}`).to.match(expected(side, phase));
      }
      await expectAtRest(server, client);
      expect(await { server, client }[side].ask('breaks')).to.equal(cases.length);
    });
  }
});

describe('a disk that fills', () => {
  for (const side of ['server', 'client']) {
    it(`on a ${side} fails the exchanges that spool, and no others`, async () => {
      const [server, client] = await Promise.all(
        ['server', 'client'].map((role) => start(role, { limits, fileSize: role === side ? 64 : undefined })),
      );
      const call = (kind) => client.ask('call', { url: server.url, kind });
      const outcomes = await Promise.all(Array(8).fill('spooled').map(call));
      for (const outcome of outcomes) {
        expect(outcome).to.include('A temporary file cannot be written (EFBIG)');
      }
      expect(await call('mtom')).to.equal('whole');
      await expectAtRest(server, client);
    });
  }
});
