import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, typeErrors } from '../../../test/support/compile.js';

describe('the types of rows that stream', () => {
  it('check the path, and give the items their type', () => {
    expect(typeErrors([join(ROOT, 'test/types/streaming.ts')])).to.equal('');
  }).timeout(120_000);
});
