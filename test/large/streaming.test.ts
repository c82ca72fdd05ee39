// Needs `npm run build` first, and Linux, whose /proc has the peak memory of a process.
import { expect } from 'chai';
import { LARGE_TRANSFERS, transfer, usingPair } from '../../bench/rows.js';

const MOST_MIB = 150;

describe('An envelope far larger than memory goes between a built client and a built server', () => {
  const { execArgv } = process;
  // The processes must run as built, without the options that make mocha load the sources.
  before(() => (process.execArgv = []));
  after(() => (process.execArgv = execArgv));

  for (const [name, command, count] of LARGE_TRANSFERS) {
    it(`takes ${name} whole, within ${MOST_MIB} MiB a process`, () =>
      usingPair(async (pair) => {
        const { peak, check, firstAt, lastAt } = await transfer(pair, command, count);
        console.log(`Peak resident memory for ${name}: ${peak.toFixed(1)} MiB`);
        expect(peak).to.be.below(MOST_MIB);
        if (command.includes('Rows')) expect(firstAt, 'the arrival of the first row').to.be.below(lastAt);
        else expect(check).to.equal((await pair.client.ask(command.replace(/^\w+/, 'hashBlocks'))).check);
      }));
  }
});
