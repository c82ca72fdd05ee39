import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { chunked, contents, message, open, TYPE } from './messages.js';

const encoded = (encoding, content) =>
  `--b\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${content}\r\n--b--`;

describe('the spellings of multipart', () => {
  for (const [rule, text, expected] of [
    ['gives the line end before a delimiter to the delimiter', '--b\r\n\r\na\r\n\r\n--b--', ['a\r\n']],
    ['keeps a last CR where lines end in LF', '--b\n\na\r\n--b\n\nc\n--b--\n', ['a\r', 'c']],
    ['skips a preamble and an epilogue', 'hello\r\n--b\r\n\r\na\r\n--b--\r\nbye', ['a']],
    ['takes a last delimiter without dashes', '--b\r\n\r\na\r\n--b', ['a']],
    ['takes blank lines after a last delimiter without dashes', '--b\n\na\n--b\n\n', ['a']],
    ['takes blanks after a delimiter', '--b \t\r\n\r\na\r\n--b  \r\n\r\nc\r\n--b-- ', ['a', 'c']],
    ['finds a delimiter only as a whole line', '--b\r\n\r\na--b\r\n--bc\r\n--b--', ['a--b\r\n--bc']],
    ['takes content straight after a delimiter', '--b\r\n<a/>\r\n--b--', ['<a/>']],
    ['takes empty parts', '--b\r\nA: 1\r\n\r\n\r\n--b\r\nA: 1\r\n\r\n--b\r\nA: 1\r\n--b--', ['', '', '']],
    ...['binary', '7BIT', '8Bit'].map((name) => [`leaves ${name} as it is`, encoded(name, '=41'), ['=41']]),
    ['decodes base64 over lines', encoded('BASE64', 'Zm9v\r\nYmE='), ['fooba']],
    ['decodes base64 that is padded block by block', encoded('base64', 'Zg==Zm8='), ['ffo']],
    ['decodes quoted-printable', encoded('Quoted-Printable', 'a=3D=\r\nb \t\r\nc=e9'), ['a=b\r\nc\xe9']],
  ]) {
    it(rule, async () => {
      expect(await contents(text)).to.eql(expected);
      expect(await contents(chunked(text, [1]))).to.eql(expected);
    });
  }

  for (const [what, text, code] of [
    ['a part with no delimiter after it', '--b\r\n\r\na\r\n', 'MALFORMED_MIME'],
    ['a message without its boundary', '--c\r\n\r\na\r\n--c--', 'MALFORMED_MIME'],
    ['a line among headers that is none', '--b\r\nA: 1\r\nnonsense\r\n\r\n\r\n--b--', 'MALFORMED_MIME'],
    ['base64 that is not', encoded('base64', 'Zm9v!'), 'MALFORMED_MIME'],
    ['an unknown transfer encoding', encoded('x-uuencode', ''), 'UNSUPPORTED_ENCODING'],
  ]) {
    it(`refuses ${what}`, async () => {
      expect(await failureOf(contents(text))).to.include({ code });
    });
  }

  it('refuses a last delimiter without dashes if the stream then breaks', async () => {
    async function* broken() {
      yield Buffer.from('--b\r\n\r\na\r\n--b\r\n');
      throw new Error('reset');
    }
    expect(await failureOf(contents(broken()))).to.include({ message: 'reset' });
  });

  it('takes the content type from a captured HTTP head', async () => {
    for (const line of ['POST /a HTTP/1.1', 'HTTP/1.1 200 OK']) {
      const text = `${line}\nContent-Type: ${TYPE}\n\n${message({ a: 'x' })}`;
      expect(await contents(text, { contentType: undefined })).to.eql(['x']);
    }
  });

  it('takes the part that start names as the root, and else the first', async () => {
    for (const [start, root] of [
      ['; start="<c>"', '2'],
      ['; start=c', '2'],
      ['; start=z', '1'],
      ['', '1'],
    ]) {
      const reader = await open(message({ a: '1', c: '2' }), { contentType: TYPE + start });
      expect(await (await reader.root()).text(), start).to.equal(root);
      expect(await reader.attachments.list()).to.have.length(1);
    }
  });

  it('reads parameters that lack their quotes, and escaped quotes', async () => {
    const contentType = String.raw`Multipart/Related; boundary=uuid:1; type=application/xop+xml; start-info="application/soap+xml; action=\"urn:a\""`;
    const reader = await open('--uuid:1\r\n\r\na\r\n--uuid:1--', { contentType });
    expect(await (await reader.root()).text()).to.equal('a');
    expect(Object.fromEntries(reader.mediaType.parameters)).to.include({
      type: 'application/xop+xml',
      'start-info': 'application/soap+xml; action="urn:a"',
    });
  });

  it('unfolds headers', async () => {
    const root = await (
      await open('--b\r\ncontent-type: text/plain;\r\n\tcharset=latin1\r\n\r\n\xe9\r\n--b--')
    ).root();
    expect(root.contentType).to.equal('text/plain;\tcharset=latin1');
    expect(await root.text()).to.equal('é');
  });

  for (const [url, id] of [
    ['cid:a%40b', 'a@b'],
    ['cid:a+b', 'a+b'],
    ['cid:a%40b', 'a%40b'],
    ['cid:100%', '100%'],
    ['CID:http%3A%2F%2Ftempuri.org%2F1', 'http://tempuri.org/1'],
  ]) {
    it(`finds <${id}> by ${url}, before and after it has come`, async () => {
      const { attachments } = await open(message({ 'a b': 'wrong', [id]: 'right' }));
      expect(await attachments.expect(url).text()).to.equal('right');
      expect(await (await attachments.get(url)).text()).to.equal('right');
    });
  }

  it('fails the read of a part that never comes', async () => {
    const { attachments } = await open(message({ a: '1' }));
    expect(await failureOf(attachments.expect('cid:z').bytes())).to.include({ code: 'MISSING_PART' });
  });
});
