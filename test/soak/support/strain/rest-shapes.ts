// Hostile and ordinary REST bodies within the default limits. `route` names one of server.js.
import { key, MIB, times as joined } from './markup.js';

const times = (count, make, between = ',') => joined(count, make, between);
const fill = (item, size = 60 * MIB) => `[${`${item},`.repeat(size / (Buffer.byteLength(item) + 1))}${item}]`;
const json = (body, more) => ({ type: 'application/json', route: 'echo', body, ...more });
const form = (body, more) => ({ type: 'application/x-www-form-urlencoded', route: 'echo', body, ...more });
const text = (charset, body, more) => ({
  type: `text/plain; charset=${charset}`,
  route: 'echo',
  body,
  ...more,
});
const parts = (body, more) => ({
  type: 'multipart/form-data; boundary=b',
  route: 'parts',
  body: () => `${body()}--b--\r\n`,
  ...more,
});
const part = (name, content, headers = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"\r\n${headers}\r\n${content}\r\n`;
const row = (id) => `{"id":${id},"name":"Artikel Nr. ${id} für 5 €","price":10.25,"tags":["a","b"]}`;
const mustPass = true;

const SHAPES = {
  'ordinary rows': json(() => `{"rows":[${times(740_000, row)}]}`, { mustPass }),
  'ordinary rows, validated': json(() => `{"rows":[${times(500_000, row)}]}`, { route: 'rows', mustPass }),
  'ordinary rows with 64-bit ids': json(() => `[${times(600_000, (i) => row(2n ** 60n + BigInt(i)))}]`, {
    mustPass,
  }),
  'a table of a million records': json(
    () => `{${times(1e6, (i) => `"user${i}":{"name":"User ${i}","age":3}`)}}`,
    { mustPass },
  ),
  'rows with optional fields': json(
    () =>
      `[${times(300_000, (i) => `{"id":${i}${times(30, (k) => ((Math.sin(i * 31 + k * k) * 1e4) % 1 > 0 ? `,"field${k}":${k}` : ''), '')}}`)}]`,
    { mustPass },
  ),
  'rows of 200 columns': json(() => fill(`{${times(200, (k) => `"column${k}":${k}`)}}`), { mustPass }),
  'rows with keys of their own': json(
    () => `[${times(400_000, (i) => `{"id":${i},"stock":{${times(4, (k) => `"sku-${i}-${k}":${k}`)}}}`)}]`,
    { mustPass },
  ),
  coordinates: json(() => fill('[13.404954,52.520008]'), { mustPass }),
  floats: json(() => fill('0.125'), { mustPass }),
  base64: json(() => `{"file":"${'QUJD'.repeat(15 * MIB)}"}`, { mustPass }),
  'one large integer': json(() => `[${'1,'.repeat(8 * MIB)}9007199254740993]`, { mustPass }),
  'empty objects': json(() => fill('{}')),
  'empty objects that just fit': json(() => fill('{}', 14 * MIB)),
  'empty arrays': json(() => fill('[]')),
  zeros: json(() => fill('0')),
  'zeros that just fit': json(() => fill('0', 36 * MIB)),
  'floats and then a string': json(() => `[${'0.5,'.repeat(10 * MIB)}"a"]`),
  'floats among nulls': json(() => fill('0.5,0.5,0.5,0.5,null')),
  'numbers that grow when written': json(() => fill('1e20')),
  'distinct keys in one object': json(() => `{${times(6e6, (i) => `"${key(i)}":0`)}}`),
  'distinct keys that just fit': json(() => `{${times(1.3e6, (i) => `"k${key(i)}":0`)}}`),
  'sparse numeric keys': json(() => `[${times(20, () => `{${times(2e5, (i) => `"${i * 17}":0`)}}`)}]`),
  'a new key in each object': json(() => `[${times(5e6, (i) => `{"${key(i)}":0}`)}]`),
  'a new order of keys in each object': json(
    () => `[${times(7e4, (i) => `{"_${key(i)}":0,${times(120, (k) => `"k${key(k)}":0`)}}`)}]`,
  ),
  'one shape after 2,000 others': json(
    () => `[${times(2000, (i) => `{"k${i}":0}`)},${fill('{"a":0}').slice(1)}`,
  ),
  'a sparse key in each object': json(() => fill('{"34":0}')),
  'distinct short strings': json(() => `[${times(8e6, (i) => `"${key(i)}"`)}]`),
  'long keys of one length': json(() => `{${times(2000, (i) => `"${'a'.repeat(16400)}${1e5 + i}":0`)}}`),
  'one long key': json(() => `{"€${'a'.repeat(60 * MIB)}":0}`),
  'one long key of escapes': json(() => `{"${'\\"'.repeat(30 * MIB)}":0}`),
  'deep, again and again': json(() => fill(`${'['.repeat(255)}${']'.repeat(255)}`)),
  'deep around long arrays': json(() =>
    fill(`${'{"a":'.repeat(250)}${fill('0', 20_000)}${'}'.repeat(250)}`, 30 * MIB),
  ),
  'too deep': json(() => '['.repeat(60 * MIB)),
  'closers only': json(() => ']'.repeat(60 * MIB)),
  'values without commas': json(() => '1e1 '.repeat(15 * MIB)),
  'big integers without commas': json(() => '9007199254740993 '.repeat(3.5 * MIB)),
  'commas only': json(() => `[${','.repeat(60 * MIB)}`),
  'a wide string': json(() => `"€${'a'.repeat(60 * MIB)}"`),
  'escaped quotes': json(() => `"${'\\"'.repeat(30 * MIB)}"`),
  backslashes: json(() => `"${'\\\\'.repeat(30 * MIB)}"`),
  'lone surrogates': json(() => `"${'\\ud800'.repeat(10 * MIB)}"`),
  'white space': json(() => `[${' '.repeat(60 * MIB)}]`),
  'one endless fraction': json(() => `[0.${'1'.repeat(60 * MIB)}]`),
  'one endless integer': json(() => `[${'1'.repeat(60 * MIB)}]`),
  'integers of 10,000 digits': json(() => fill('9'.repeat(9999))),
  'big integers only': json(() => fill('9007199254740993')),
  'JSON in Shift_JIS': json(() => Buffer.from(`"${'\xb1'.repeat(60 * MIB)}"`, 'latin1'), {
    type: 'application/json; charset=shift_jis',
  }),
  'a flood of issues': json(() => `{"rows":${fill('{}', 3 * MIB)}}`, { route: 'rows' }),
  'a flood of issues that just fits': json(() => `{"rows":${fill('{}', 100_000)}}`, { route: 'rows' }),
  'a flood of issues in one row': json(() => `{"rows":[${times(1e5, row)},{"tags":${fill('0', 8 * MIB)}}]}`, {
    route: 'rows',
  }),
  'issues under a long key': json(() => `{"${'a'.repeat(30 * MIB)}":${fill('0', 100)}}`, { route: 'record' }),
  'a problem that repeats the body': json(() => `"${'\\n'.repeat(30 * MIB)}"`, { route: 'problem' }),
  'a long detail': json(() => `{"detail":"${'a '.repeat(30 * MIB)}"}`),
  'JSON that is not UTF-8': json(() => Buffer.from(`{"a":"${'\xff'.repeat(60 * MIB)}"}`, 'latin1')),
  'an array echoed as a form': json(() => `{"${'a'.repeat(1000)}":${fill('0', 8 * MIB)}}`, { route: 'form' }),
  'a field of plus signs': form(() => `a=${'+'.repeat(60 * MIB)}`, { mustPass }),
  'a field of escapes': form(() => `a=${'%E2%82%AC'.repeat(6 * MIB)}`, { mustPass }),
  'a field echoed as a form': form(() => `a=${'+!'.repeat(30 * MIB)}`, { route: 'form' }),
  'a field as URLSearchParams': form(() => `a=€${'+'.repeat(60 * MIB)}`, { route: 'params' }),
  'a field with a bad last escape': form(() => `a=${'%20'.repeat(20 * MIB)}%`),
  'millions of fields': form(() => 'a&'.repeat(30 * MIB)),
  'a thousand fields of plus signs': form(() => times(1000, () => `a=${'+'.repeat(60_000)}`, '&'), {
    route: 'fields',
  }),
  'long names of one length': form(() => times(1000, (i) => `${'a'.repeat(60_000)}${1e5 + i}=`, '&')),
  'text in UTF-8': text('utf-8', () => 'é€ '.repeat(10 * MIB), { mustPass }),
  'text in windows-1252': text('windows-1252', () => Buffer.alloc(60 * MIB, 0x80), { mustPass }),
  'text in GB18030': text('gb18030', () => Buffer.alloc(60 * MIB, '8431a437', 'hex')),
  'text in UTF-16': text('utf-16le', () => Buffer.alloc(60 * MIB, 0x20), { mustPass }),
  'text echoed in Shift_JIS': text('shift_jis', () => Buffer.alloc(60 * MIB, 0xb1), {
    route: 'sjis',
    mustPass,
  }),
  'an xs list': text('utf-8', () => '1 '.repeat(30 * MIB), { route: 'list' }),
  'an xs list that just fits': text('utf-8', () => '1 '.repeat(3 * MIB), { route: 'list' }),
  'an xs token': text('utf-8', () => 'a\n'.repeat(30 * MIB), { route: 'token' }),
  'an xs integer': text('utf-8', () => '1'.repeat(60 * MIB), { route: 'integer' }),
  'a Date': form(() => `a=2020-01-01T00:00:00.${'1'.repeat(60 * MIB)}Z`, { route: 'date' }),
  'one large part': parts(() => part('a', `€${'a'.repeat(60 * MIB)}`), { mustPass }),
  'a thousand dense parts': parts(() =>
    part('a', fill('{}', 60_000), 'Content-Type: application/json\r\n').repeat(1000),
  ),
  'a thousand parts of tiny headers': parts(() =>
    part(
      'a',
      '',
      times(2000, (i) => `${key(i)}:\r\n`, ''),
    ).repeat(1000),
  ),
  'a thousand parts of many parameters': parts(() =>
    part(`a"${times(2000, (i) => `;${key(i)}*=`, '')};z="`, '').repeat(1000),
  ),
  'a long _charset_': parts(() => part('_charset_', '"'.repeat(60 * MIB)) + part('a', 'x').repeat(900)),
};

export const REST_SHAPES = Object.entries(SHAPES).map(([title, { type, route, body, ...more }]) => ({
  title: `${title} at /rest/${route}`,
  endpoint: `rest/${route}`,
  headers: { 'Content-Type': type },
  body: () => Buffer.from(body()),
  ...more,
}));
