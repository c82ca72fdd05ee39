import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { startPartner } from './company-network.js';

const PROGRAM = fileURLToPath(new URL('mocked-calls.ts', import.meta.url));

describe("a user's mocks", () => {
  for (const library of ['nock', 'msw']) {
    it(`see our calls with ${library}, and let the others pass`, async () => {
      const partners = [await startPartner(), await startPartner({ tls: {} })];
      const flags = ['--conditions=phasewire-source', '--import=tsx', PROGRAM, library];
      const { stdout } = await promisify(execFile)(process.execPath, [
        ...flags,
        ...partners.map(({ url }) => url),
      ]);
      expect(JSON.parse(stdout)).to.eql([5, 3_000_000, 'Ask', 5, 3_000_000, 'Ask']);
      for (const partner of partners) expect(partner.all('path')).to.eql(['/real']);
    });
  }
});
