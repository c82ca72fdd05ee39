import { expect } from 'chai';
import { digestGuard, ntlmGuard } from '../../http/test/login-guards.js';
import { startPartner } from '../../http/test/company-network.js';
import { closedAddress } from '../../retry/test/partners.js';
import { phasewire } from './run.js';

const refusing = (refusalOf) => (request, response) => {
  const [status, headers] = refusalOf(request) ?? [];
  return status && response.writeHead(status, headers).end();
};

describe('call', () => {
  for (const [flag, name, makeGuard] of [
    ['--ntlm', 'CORP\\ada', ntlmGuard],
    ['--digest', 'ada', digestGuard],
  ]) {
    it(`logs in with ${flag}, and names that flag to whoever lacks it`, async () => {
      const guard = makeGuard();
      const challenge = (request) => {
        const headers = guard(request);
        return headers && [401, headers];
      };
      const { wsdl } = await startPartner({ answer: refusing(challenge) });
      const [right, none] = await Promise.all(
        [[flag, `${name}:Password`], []].map((flags) =>
          phasewire('call', wsdl, 'ask', '--input', '"?"', ...flags),
        ),
      );
      expect(right).to.eql({ status: 0, stdout: '"yes"\n', stderr: '' });
      expect(none.stderr).to.include(`password in ${flag}`);
    });
  }

  it('fails over and tries again, and warns of each attempt that failed', async () => {
    const statuses = [503, 504];
    const partner = await startPartner({
      answer: refusing(({ method }) => (method === 'POST' ? statuses.splice(0, 1) : [])),
    });
    const flags = [
      '--endpoint',
      await closedAddress(),
      '--failover',
      `${partner.url}/desk`,
      '--retry',
      '5',
      '--idempotent',
      'ask',
    ];
    const { status, stdout, stderr } = await phasewire(
      'call',
      partner.wsdl,
      'ask',
      '--input',
      '"?"',
      ...flags,
    );
    expect([status, stdout]).to.eql([0, '"yes"\n']);
    expect(stderr.match(/^warning: attempt \d failed/gm)).to.have.length(5);
  });
});
