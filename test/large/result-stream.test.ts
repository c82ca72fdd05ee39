import { fetchTable } from '../../examples/result-stream/test/table.js';

describe('the result stream', () => {
  it('gives 2,077 rows by 15 columns 1,000 times, 16 at once, without a byte of difference', () =>
    fetchTable(1000));
});
