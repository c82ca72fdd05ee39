import { setImmediate } from 'node:timers/promises';
import { Attachment, Bus, publish } from '@phasewire/core';
import { Get, Path, QueryParam } from '@phasewire/rest';
import { expect } from 'chai';
import { serveRoute } from './rig.js';

/** The warnings of publishing a method whose one parameter the compiler has recorded as `declared`. */
async function warningsOf(declared, options) {
  @Path('/')
  class Pages {
    @Get()
    @Reflect.metadata('design:paramtypes', [declared])
    read(@QueryParam('page', options) page: unknown) {
      return page;
    }
  }
  const warnings = [];
  const listeners = process.listeners('warning');
  process
    .removeAllListeners('warning')
    .on('warning', ({ code, message }) => warnings.push(`${code} ${message}`));
  try {
    await publish(new Bus(), new Pages());
    await setImmediate();
  } finally {
    process.removeAllListeners('warning');
    for (const listener of listeners) process.on('warning', listener);
  }
  return warnings.filter((warning) => warning.startsWith('PHASEWIRE_UNCONVERTED_PARAMETER'));
}

describe('a parameter without a type', () => {
  it('is warned of at publish if it is declared as a number, or has a default that is no string', async () => {
    expect((await warningsOf(Number)).join()).to.match(
      /"page" of Pages\.read gets a string.*\{ type: Number \}/,
    );
    expect((await warningsOf(Object, { default: false })).join()).to.include('{ type: Boolean }');
  });

  it('is not warned of if it is a string, or is converted', async () => {
    expect([
      ...(await warningsOf(String, { default: 'a' })),
      ...(await warningsOf(Number, { type: Number })),
    ]).to.eql([]);
  });
});

describe('an attachment within a JSON result', () => {
  it('is refused, and not answered without its content', async () => {
    const { send, bus } = await serveRoute({
      handle: () => ({ files: [Attachment.from(Buffer.from('a'))] }),
    });
    expect((await send('POST /')).status).to.equal(500);
    expect(bus.errors[0].message).to.include('Attachment').and.include('toJson()');
  });
});
