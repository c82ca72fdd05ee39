import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';

const declaring = (charset, text) => `<?xml version="1.0" encoding="${charset}"?><a>${text}</a>`;
const read = (bytes, charset = undefined) => parseXml(bytes, { charset }).text;

describe('the charset of XML', () => {
  it('comes from the byte-order mark first', () => {
    expect(read(Buffer.from(`\ufeff${declaring('ISO-8859-1', 'é')}`), 'windows-1252')).to.equal('é');
  });

  it('comes from the transport before the declaration', () => {
    expect(read(Buffer.from(declaring('UTF-8', 'é'), 'latin1'), 'ISO-8859-1')).to.equal('é');
  });

  it('comes from the declaration if the transport names none', () => {
    expect(read(Buffer.from(declaring('windows-1252', '\x80\x93'), 'latin1'))).to.equal('€“');
  });

  it('is UTF-8 if nothing names one', () => {
    expect(read(Buffer.from('<a>é😀</a>'))).to.equal('é😀');
  });

  it('may be UTF-16 in either order, with or without a mark', () => {
    for (const mark of ['', '\ufeff']) {
      const bytes = Buffer.from(mark + declaring('UTF-16', 'é😀'), 'utf16le');
      expect(read(bytes)).to.equal('é😀');
      expect(read(bytes.swap16())).to.equal('é😀');
    }
  });

  it('is not UTF-16 if the declaration that says so is in single bytes', () => {
    expect(read(Buffer.from(declaring('utf-16', 'é')))).to.equal('é');
  });

  for (const [charset, bytes] of Object.entries({
    'UTF-8': Buffer.from('<a>é</a>', 'latin1'),
    'US-ASCII': Buffer.from('<a>é</a>'),
    'UTF-16LE': Buffer.from('<a>\ud800</a>', 'utf16le'),
  })) {
    it(`refuses bytes that are not ${charset}`, () => {
      expect(() => read(bytes, charset))
        .to.throw(charset)
        .with.property('code', 'INVALID_CHARACTER');
    });
  }

  it('names a charset that it does not know', () => {
    expect(() => read(Buffer.from(declaring('runes', ''))))
      .to.throw('runes')
      .with.property('code', 'UNSUPPORTED_CHARSET');
  });
});
