import { join } from 'node:path';
import { expect } from 'chai';
import { typeErrors } from './support/compile.js';

describe('the types', () => {
  it('accept methods and calls that agree with their contract, and no others', () => {
    expect(typeErrors([join(import.meta.dirname, 'types/services.ts')])).to.equal('');
  }).timeout(120_000);

  it('hold keys, features and error codes to what they are', () => {
    expect(typeErrors([join(import.meta.dirname, 'types/interceptors.ts')])).to.equal('');
  }).timeout(120_000);

  it('refuse a REST parameter that is declared as a number and would get a string', () => {
    expect(typeErrors([join(import.meta.dirname, 'types/unconverted.ts')])).to.equal('');
  }).timeout(120_000);

  it('follow a contract into its JSON forms and its gateway', () => {
    expect(typeErrors([join(import.meta.dirname, 'types/gateway.ts')])).to.equal('');
  }).timeout(120_000);

  it('let each handler go where its hosts take one', () => {
    expect(typeErrors([join(import.meta.dirname, 'types/hosts.ts')])).to.equal('');
  }).timeout(120_000);
});
