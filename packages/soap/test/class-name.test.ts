import { Bus, publish } from '@phasewire/core';
import { WebMethod, WebService } from '@phasewire/soap';
import { expect } from 'chai';

/** The process's warnings while a class of this name is published. */
async function warningsOf(className, options = {}) {
  @WebService({ namespace: 'urn:t', ...options })
  class Service {
    @WebMethod()
    ping() {}
  }
  Object.defineProperty(Service, 'name', { value: className });
  const [warnings, { emitWarning }] = [[], process];
  process.emitWarning = (warning, { code }) => warnings.push(`${code} ${warning}`);
  try {
    await publish(new Bus(), new Service());
  } finally {
    process.emitWarning = emitWarning;
  }
  return warnings;
}

describe('a service that is named after its class', () => {
  for (const name of ['e', 'DA', 'nRe', 'T_e', '_Greeter']) {
    it(`gets a warning for ${name}, which a bundler has made`, async () => {
      const warnings = await warningsOf(name);
      expect(warnings).to.have.length(1);
      expect(warnings[0])
        .to.include('PHASEWIRE_MINIFIED_NAME')
        .and.include(`"${name}"`)
        .and.include('`name`');
    });
  }

  for (const name of ['Greeter', 'Tax', 'CRM', 'OrdersV2']) {
    it(`gets no warning for ${name}`, async () => {
      expect(await warningsOf(name)).to.eql([]);
    });
  }

  it('gets no warning once it has a name, however short', async () => {
    expect(await warningsOf('DA', { name: 'HR' })).to.eql([]);
  });
});
