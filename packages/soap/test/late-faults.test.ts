import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { drain, EMPTY, fedClient, HEAD, ROWS, rowsOf, TAIL, xmlOf } from './ledger.js';

const FAULT = '<e:Fault><faultcode>e:Server</faultcode><faultstring>Cursor lost</faultstring></e:Fault>';
const clientOf = (tail, options?) =>
  fedClient([Buffer.from(HEAD + xmlOf(rowsOf(2))), Buffer.from(tail)], options);

describe('a fault that a partner writes after its reply has begun', () => {
  for (const [where, tail] of Object.entries({
    'among the rows': FAULT + TAIL,
    'inside a row': `<row><id>2</id>${FAULT}</row>${TAIL}`,
    'after the payload': TAIL.replace('</e:Body>', `${FAULT}</e:Body>`),
  })) {
    it(`fails the call where it stands ${where}, so that half is not taken for the whole`, async () => {
      const { report } = await (await clientOf(tail, { validation: 'lenient' })).call('report', EMPTY, ROWS);
      const { items, error } = await drain(report.row);
      expect(items).to.eql(rowsOf(2));
      expect(error.message).to.include('breaks off with a fault: "Cursor lost"');
      const whole = await failureOf((await clientOf(tail)).call('report', EMPTY));
      expect(whole.message).to.include('"Cursor lost"');
    });
  }

  it('is only a deviation for a lenient call that does not stream', async () => {
    const client = await clientOf(FAULT + TAIL, { validation: 'lenient' });
    const { result, deviations } = await client.request('report', EMPTY);
    expect([result.report.row, deviations[0].path]).to.eql([rowsOf(2), 'report.Fault']);
  });
});
