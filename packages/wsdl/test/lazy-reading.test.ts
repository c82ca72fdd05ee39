import { loadWsdl, restoreContract } from '@phasewire/wsdl';
import { sampleOfMessage, storeContract } from '@phasewire/wsdl/internal';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { definitions, echoes, element, operationNames, ping, requestNames, types, wrapper } from './wsdls.js';

const BROKEN = `<xs:complexType name="Broken"><xs:sequence>${element('part', 't:Gone')}</xs:sequence></xs:complexType>`;
const WITH_UNUSED = ping(wrapper('ping', element('item')) + BROKEN);
const WITH_NEEDED = definitions(
  types(element('ping') + wrapper('deep', element('item', 't:Broken')) + BROKEN),
  echoes('ping', 'deep'),
);
const GONE = 'the type {urn:test}Gone is not defined';

const restore = (stored) => restoreContract(stored, ['EchoSoap']);

describe('the types of a contract', () => {
  it('are checked at load, however deep an operation needs them', async () => {
    expect((await failureOf(loadWsdl(WITH_NEEDED))).message).to.contain(GONE);
  });

  it('are all in its warnings, also those that no operation needs', async () => {
    const loaded = await loadWsdl(WITH_UNUSED);
    for (const contract of [loaded, { ...(await loadWsdl(WITH_UNUSED)) }, restore(storeContract(loaded))]) {
      expect(requestNames(contract)).to.eql(['{urn:test}ping', '{urn:test}item']);
      expect(contract.warnings).to.have.length(1).and.equal(contract.warnings);
      expect(contract.warnings[0]).to.contain(GONE);
    }
  });

  it('can be copied by spreading', async () => {
    const { element: declaration } = (await loadWsdl(WITH_UNUSED)).bindings[0].operations.get('ping').input
      .body;
    expect({ ...declaration }.type).to.equal(declaration.type);
    expect({ ...declaration.type }.particle.particles[0].element.name.local).to.equal('item');
  });
});

describe('a stored contract', () => {
  it('is sound if no operation needs a broken type', async () => {
    expect(storeContract(await loadWsdl(WITH_UNUSED)).sound).to.equal(true);
  });

  it('keeps leaving out an operation that needs a broken type', async () => {
    const stored = storeContract(await loadWsdl(WITH_NEEDED, { skipBroken: true }));
    expect([stored.sound, operationNames(restore(stored))]).to.eql([false, ['ping']]);
  });

  it('that is sound reads a type only when a message needs it', async () => {
    const stored = storeContract(await loadWsdl(WITH_NEEDED, { skipBroken: true }));
    const { input } = restore({ ...stored, sound: true }).bindings[0].operations.get('deep');
    expect(() => sampleOfMessage(input)).to.throw(GONE);
  });
});
