import { HeaderMap } from '@phasewire/core';
import { formatEvent, logging } from '@phasewire/logging';
import { xs } from '@phasewire/schema';
import { createSoapClient } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';
import { expect } from 'chai';

const output = {
  open: xs.optional(xs.boolean),
  password: xs.optional(xs.int),
  card: xs.optional(xs.complex({ since: xs.many(xs.dateTime) })),
};
const Bank = defineContract({ name: 'Bank', namespace: 'urn:bank', operations: { ask: { output } } });

/** The events of a call whose reply has this content. */
async function eventsOf(content, options = {}) {
  const events = [];
  const body = Buffer.from(
    `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body><askResponse xmlns="urn:bank">${content}</askResponse></e:Body></e:Envelope>`,
  );
  const client = await createSoapClient(Bank, {
    address: 'http://localhost/',
    transport: {
      send: async () => ({ status: 200, headers: new HeaderMap({ 'Content-Type': 'text/xml' }), body }),
    },
    validation: 'lenient',
    features: [logging({ sink: (event) => events.push(event), ...options })],
  });
  await client.call('ask');
  return events;
}

describe('deviations in the log', () => {
  it('stand on the message that has them', async () => {
    const [request, reply] = await eventsOf('<open>True</open>');
    expect(request).not.to.have.property('deviations');
    expect(reply.deviations).to.eql([
      { kind: 'read', path: 'open', found: 'expected xs:boolean, got "True"', done: 'read as "true"' },
    ]);
    expect(formatEvent(reply)).to.include(
      '| deviation: open: expected xs:boolean, got "True" (read as "true")',
    );
  });

  const since = '<card><since>1987-06-05 04:03:02</since></card>';
  for (const [where, content, options] of [
    ['an element that is masked by default', '<password>1987x</password>'],
    ['a masked element', since, { mask: { elements: ['since'] } }],
    ['a child of a masked element', since, { mask: { elements: ['card'] } }],
    ['a masked element that no path names', since, { mask: { elements: ['askResponse'] } }],
    ['a payload that is not logged', since, { payloadSize: 0 }],
  ]) {
    it(`keep back the value of ${where}`, async () => {
      const [, { deviations }] = await eventsOf(content, options);
      expect(deviations).to.have.length(1);
      expect(deviations[0].found).to.match(/^expected xs:\w+, got \*\*\*$/);
      expect(JSON.stringify(deviations)).not.to.include('1987');
    });
  }
});
