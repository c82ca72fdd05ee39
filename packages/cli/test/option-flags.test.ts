import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULT_LIMITS } from '@phasewire/core';
import { LENIENT } from '@phasewire/schema/internal';
import { expect } from 'chai';
import { typescript } from '../../../test/support/compile.js';
import { CALL_OPTIONS, CLIENT_OPTIONS } from '../../soap/src/client/options.js';
import { VERIFY_OPTIONS } from '../../ws-security/src/settings/resolve.js';
import { OPTION_FLAGS, withFlags } from '../src/flags/for-options.js';
import { phasewire } from './run.js';

const ts = typescript();

const PACKAGES = ['core', 'xml', 'mime', 'schema', 'http', 'wsdl', 'soap', 'mtom', 'ws-security'];
const NAMES = [...CLIENT_OPTIONS, ...CALL_OPTIONS, ...VERIFY_OPTIONS, 'apply', 'require', 'replayCache'];
const ANY = `(?:${NAMES.join('|')})`;
/** The ways in which a sentence names an option, or a feature to add. */
const MENTION = new RegExp(
  [
    `(?<![\\w.-])${ANY}\\.[a-zA-Z]\\w+`,
    `\`${ANY}\``,
    `\\(${ANY}\\)`,
    `\\b${ANY} option`,
    `\\b${ANY}: (?:['{[]|true|false)`,
    `\\b(?:${NAMES.filter((name) => /[A-Z]/.test(name)).join('|')})\\b`,
    '\\b(?:edit\\w+|addressing|gzip)\\(',
  ].join('|'),
);
/** Only what a program gives can cause these: a function, an object of its own, or an option that the command never sets. */
const ONLY_IN_PROGRAMS = [
  /^trust\.check has turned down/,
  /^It needs an id, a phase/,
  /^Headers are a plain object/,
  /^Leave out `dispatcher`/,
  /^editEnvelope\(\) changes/,
  /^headerParts cannot go/,
  /attachments: '(complete|content)'/,
];

/** The sentences of a source file. Those of an option that is wrong in itself are left out: flags make no such option. */
function sentencesIn(path) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const sentences = [];
  const isAboutWrongOption = (node) =>
    (ts.isCallExpression(node) || ts.isNewExpression(node)) &&
    (/^(invalid|refuse|checkOptions)$/.test(node.expression.getText()) ||
      node.arguments?.[0]?.getText() === "'INVALID_OPTION'");
  (function visit(node) {
    if (isAboutWrongOption(node)) return;
    if (ts.isStringLiteralLike(node)) sentences.push(node.text);
    if (ts.isTemplateExpression(node)) {
      const filled = ({ expression, literal }) =>
        ({ legacy: 'cbc', requirement: 'signed', name: 'parts' })[expression.getText()]?.concat(
          literal.text,
        ) ?? `some${literal.text}`;
      sentences.push(node.head.text + node.templateSpans.map(filled).join(''));
    }
    ts.forEachChild(node, visit);
  })(file);
  return sentences.filter(
    (sentence) => sentence.includes(' ') && !ONLY_IN_PROGRAMS.some((pattern) => pattern.test(sentence)),
  );
}

describe('the flags for the options that errors name', () => {
  it('leave no option in any message of a client', () => {
    const sentences = PACKAGES.flatMap((name) => {
      const folder = join(import.meta.dirname, '../..', name, 'src');
      return readdirSync(folder, { recursive: true })
        .filter((file) => file.endsWith('.ts') && !/^server\b/.test(file))
        .flatMap((file) => sentencesIn(join(folder, file)));
    });
    const naming = sentences.filter((sentence) => MENTION.test(sentence));
    expect(naming).to.have.length.above(20);
    expect(
      naming.map((sentence) => withFlags(`Wrong. ${sentence}`)).filter((sentence) => MENTION.test(sentence)),
    ).to.eql([]);
  });

  it('are all flags of call', async () => {
    const { stdout } = await phasewire('call', '--help');
    const flags = OPTION_FLAGS.flatMap(([{ source }, flag]) => {
      const choices = /\((?!\?)([\w|]+)\)/.exec(source)?.[1].split('|') ?? [''];
      return choices.flatMap((choice) => flag.replace('$1', choice).match(/--[a-z-]+/g) ?? []);
    });
    for (const flag of flags) expect(stdout).to.match(new RegExp(`^  ${flag} `, 'm'));
  });

  it('take every limit and every rule', async () => {
    const { status, stderr } = await phasewire(
      'call',
      ...Object.keys(DEFAULT_LIMITS).flatMap((name) => ['--limit', `${name}=Infinity`]),
      ...Object.entries(LENIENT).flatMap((rule) => ['--validation', rule.join('=')]),
      ...[join(import.meta.dirname, '../../../examples/depot/depot.wsdl'), 'download', '--dry-run'],
      ...['--input', '{"name":"a"}'],
    );
    expect(status, stderr).to.equal(0);
  });

  for (const [message, expected] of [
    ['tls.ca: expected xs:int, got "limits.parts)"', 'tls.ca: expected xs:int, got "limits.parts)"'],
    ['a/limits.xsd cannot be read', 'a/limits.xsd cannot be read'],
    ['limits.xsd, line 3: wrong', 'limits.xsd, line 3: wrong'],
    ['Choose one: port: "A", binding: "B"', 'Choose one: --port "A", --binding "B"'],
    ['It has no address. Give the `address` option', 'It has no address. Give --endpoint'],
    ['tls.cert needs tls.key', '--client-cert needs --client-key'],
    ['If they are not, say require: { signed: false }', 'If they are not, say --unprotected-reply'],
  ]) {
    it(`turn ${message} into ${expected}`, () => expect(withFlags(message)).to.equal(expected));
  }
});
