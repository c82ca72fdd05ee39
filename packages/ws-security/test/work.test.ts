import { encrypting, expectRefusal, signing } from './vault.js';

describe('the work that a stranger can ask for', () => {
  const replacing = (from, to, more) => ({
    ...signing(),
    changeRequest: (text) => text.replace(from, to),
    ...more,
  });
  const vast = `<wide xmlns:w="urn:${'w'.repeat(4000)}">${'<w:a/>'.repeat(500)}</wide>`;
  const limits = { bodySize: 100_000 };

  it('is bounded for a crowded Security header', () =>
    expectRefusal(
      replacing(
        '<wsse:BinarySecurityToken',
        `${'<wsse:SecurityTokenReference/>'.repeat(1000)}${'<!---->'.repeat(30_000)}$&`,
      ),
      /too much work/,
    ));

  it('is bounded for a long PrefixList', () => {
    const list = Array.from({ length: 2000 }, (_item, index) => `p${index}`).join(' ');
    const parameter = `<InclusiveNamespaces xmlns="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="${list}"/>`;
    return expectRefusal(
      replacing(
        /(<ds:CanonicalizationMethod [^>]*)\/>/,
        `$1>${parameter}${'<a/>'.repeat(2000)}</ds:CanonicalizationMethod>`,
      ),
      /too much work/,
    );
  });

  it('is bounded for much encrypted data among many siblings', () => {
    const copies = (text) =>
      Array.from({ length: 500 }, (_item, index) => text.replace('ED-', `ED${index}-`)).join('');
    const changeRequest = (text) =>
      text
        .replace(/<xenc:DataReference [^>]*>/, copies)
        .replace(
          /<xenc:EncryptedData.*EncryptedData>/,
          (element) => '<!---->'.repeat(50_000) + copies(element),
        );
    return expectRefusal({ ...encrypting(), changeRequest }, /too much work/);
  });

  for (const end of ['</ds:SignedInfo>', '</soap:Body>']) {
    it(`is bounded for a namespace that is repeated before ${end}`, () =>
      expectRefusal(replacing(end, vast + end, { limits }), /canonical form is over/));
  }
});
