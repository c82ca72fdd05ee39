import { XmlElement } from '@phasewire/xml';
import { expect } from 'chai';
import { chunksOf } from '../src/base64.js';
import { expectRefusal, loggingIn, onTree, ORDERS, sealing, vault } from './vault.js';

const decoded = (...nodes) => Buffer.concat([...chunksOf(new XmlElement('CipherValue', {}, nodes))]);

describe('a long CipherValue', () => {
  it('is decoded whatever its lines, its pieces and its padding', () => {
    for (const size of [98_302, 98_303, 98_304, 200_000]) {
      const bytes = Buffer.alloc(size, 'abcdefg');
      const text = bytes.toString('base64');
      expect(decoded(text).equals(bytes)).to.equal(true);
      expect(decoded(...text.replace(/.{75}/g, '$&\n').match(/[^]{1,1001}/g)).equals(bytes)).to.equal(true);
    }
  });

  it('is refused if digits follow its padding, however far behind', () => {
    expect(() => decoded(`QQ==${' '.repeat(200_000)}QUJD`)).to.throw('not base64');
    expect(() => decoded(`QQ${'='.repeat(200_000)}QUJD`)).to.throw('not base64');
  });
});

describe('a large secured message', () => {
  for (const order of ORDERS) {
    it(`comes back whole under ${order}`, async () => {
      const text = 'a<€😀\r'.repeat(60_000);
      const { client } = await vault(sealing({ order }));
      expect((await client.call('echo', { text })).text === text).to.equal(true);
    });
  }

  it('is refused if a token has a text of no sensible length', () =>
    expectRefusal(
      { ...loggingIn(), changeRequest: onTree((root) => (root.find('Username').text = 'a'.repeat(300_000))) },
      /Username has over 262144 characters/,
    ));
});
