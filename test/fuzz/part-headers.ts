import { readMultipart, writeMultipart } from '@phasewire/mime';
import { canonicalHeaders } from '../../packages/ws-security/src/attachments/mime-headers.js';
import { mutateText } from './mutate.js';
import { fuzz } from './run.js';

const CONTENT_TYPE = 'multipart/related; type="text/xml"; start="<a%40b>"; start-info="a/b; c=\\"d\\""';
const HEADERS = [
  'Content-Type: text/plain;\r\n charset="utf-8" (a comment); name=a.txt',
  'Content-Type: application/xop+xml; charset=UTF-16; type="text/xml"',
  'Content-ID: <a@b>',
  'Content-Transfer-Encoding: 8bit',
  'Content-Disposition: form-data; name="a\\"b"; filename="C:\\a\\\xc3\xa9.txt"',
  "Content-Disposition: attachment; filename*=UTF-8'de'%E2%82%AC.txt",
  "Content-Disposition: attachment; filename*0*=iso-8859-1''%E9; filename*1=b; filename*2*=%41",
  'Content-Description: =?utf-8?B?w6k=?= =?iso-8859-1?Q?a_=E9?=',
  'Content-Length: 4',
];
const TOKENS = [
  ...[';', '=', '*', '*0*', '*99999999999=', "'", "''", '(', ')', '<', '>', ',', '/', '?=', '=?', '%00'],
  ...['\r\n', '\r\n ', '\r', '\x00', '\xff', 'utf-7', 'utf-16be', 'replacement', 'base64', '; charset='],
];

fuzz('the headers of a multipart message', {
  rounds: 1500,
  prepare: () => ({
    make(choices) {
      const change = (text) => mutateText(text, choices, TOKENS);
      const headers = [change(choices.pick(HEADERS)), ...choices.upTo(2, () => choices.pick(HEADERS))];
      const type = choices.below(4) === 0 ? change(CONTENT_TYPE) : CONTENT_TYPE;
      return { contentType: `${type}; boundary=b`, headers: headers.join('\r\n') };
    },
    async attempt({ contentType, headers }) {
      const bytes = Buffer.from(`--b\r\n${headers}\r\n\r\ntext\r\n--b--\r\n`, 'latin1');
      const reader = await readMultipart(bytes, { contentType });
      try {
        const part = await (await reader.root()).keep();
        writeMultipart([part]);
        return [part.id, part.fileName, canonicalHeaders(part.headers), await part.text()];
      } finally {
        await reader.close();
      }
    },
  }),
});
