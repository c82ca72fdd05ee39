// Clients with retry() keep calling a partner that is killed and started again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { retry } from '@phasewire/retry';
import { addressing, createSoapClient } from '@phasewire/soap';
import { expect } from 'chai';
import { freePort } from '../interop/support/processes.js';
import { afterTest, scratchFolder, until } from '../support/index.js';
import { Ledger } from './support/ledger.js';

const KILLS = process.env.SOAK === 'full' ? 30 : 4;
const CALLERS = 16;

/** Gives each call's error, or undefined, by its entry; and the entries that the partner has booked. */
async function throughRestarts(settings, features = []) {
  const [port, file] = [await freePort(), join(scratchFolder(), 'ledger')];
  writeFileSync(file, '');
  let partner;
  const start = async () => {
    const program = join(import.meta.dirname, 'support/ledger-partner.js');
    partner = spawn(process.execPath, [program, String(port), file], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    await once(partner.stdout, 'data');
  };
  afterTest(() => partner.kill('SIGKILL'));
  await start();
  const client = await createSoapClient(Ledger, {
    address: `http://127.0.0.1:${port}/Ledger`,
    features: [retry({ attempts: 1000, delay: 20, maxDelay: 200, ...settings }), ...features],
  });
  const outcomes = new Map();
  let [next, isOver] = [0, false];
  const callers = Array.from({ length: CALLERS }, async () => {
    while (!isOver) {
      const entry = next++;
      const checked = client.call('book', { entry }).then((result) => void expect(result).to.eql({ entry }));
      outcomes.set(entry, await checked.catch((error) => error));
    }
  });
  for (let kills = 0; kills <= KILLS; kills++) {
    const enough = outcomes.size + 200;
    await until(() => outcomes.size > enough);
    if (kills === KILLS) break;
    partner.kill('SIGKILL');
    await once(partner, 'exit');
    await start();
  }
  isOver = true;
  await Promise.all(callers);
  await client.close();
  return { outcomes, booked: readFileSync(file, 'utf8').match(/^\d+/gm).map(Number) };
}

describe('a partner that is killed and restarted', () => {
  it('carries out no call twice, and only calls that it had in hand fail', async () => {
    const { outcomes, booked } = await throughRestarts({});
    const distinct = new Set(booked);
    expect(booked).to.have.length(distinct.size);
    const failed = [...outcomes].filter(([, error]) => error);
    expect(new Set(failed.map(([, { code }]) => code))).to.eql(new Set(['CONNECTION_LOST']));
    // A caller may find a second connection of the pool dead.
    expect(failed.length).to.be.at.most(2 * CALLERS * KILLS);
    expect([...outcomes].filter(([entry, error]) => !error && !distinct.has(entry))).to.eql([]);
  });

  it('loses no call and carries out none twice, if it knows a MessageID again', async () => {
    const { outcomes, booked } = await throughRestarts({ idempotent: true }, [
      addressing({ mode: 'required' }),
    ]);
    const ascending = (entries) => [...entries].sort((one, other) => one - other);
    expect([...outcomes.values()].filter(Boolean)).to.eql([]);
    expect(ascending(booked)).to.eql(ascending(outcomes.keys()));
  });
});
