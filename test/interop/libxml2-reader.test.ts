// The documents of test/fuzz/xml-reader.ts, before libxml2. FUZZ_SEED and FUZZ_ROUNDS count here too.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { canonicalizeDocument, parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { seededCases, sourceOf } from '../fuzz/xml/documents.js';
import { withLongNames } from '../fuzz/xml/outcome.js';
import { KNOWN_DIFFERENCES, withoutSkipped } from './support/libxml2-differences.js';
import { missingPeer, peerFile, run } from './support/processes.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const PYTHON = { command: '/usr/bin/python3', debianPackage: 'python3' };
const ROUNDS = 4000;
const SKIP = withLongNames({ doctype: 'skip' });

/** The shape that peers/lxml/verdicts.py gives a node. */
function contentOf(node) {
  if (typeof node === 'string') return node;
  if (node.kind !== 'element') return { [node.kind]: node.content };
  const nodes = [];
  for (const child of node.nodes.filter((one) => one !== '').map(contentOf)) {
    nodes.push(typeof child === 'string' && typeof nodes.at(-1) === 'string' ? nodes.pop() + child : child);
  }
  const nameOf = ({ namespace, local }) => (namespace ? `{${namespace}}${local}` : local);
  const attributes = Object.fromEntries(node.attributes.map((one) => [nameOf(one), one.value]));
  return { name: nameOf(node), attributes, nodes };
}

function ourOutcome(bytes) {
  try {
    const content = contentOf(parseXml(bytes, SKIP));
    return { content, canonical: [...canonicalizeDocument(bytes, SKIP)].join('') };
  } catch ({ code, message }) {
    return { error: `${code}: ${message}` };
  }
}

/** Each error of libxml2's in a document that we read is a difference of its own, and needs its own reason. */
function differencesOf(ours, theirs) {
  if (ours.error) return theirs.errors.length > 0 ? [] : [`we refuse: ${ours.error}`];
  const refusals = theirs.errors.map((error) => `libxml2 refuses: ${error}`);
  if (!theirs.content) return refusals;
  const parts = ['content', 'canonical'].filter((part) => !isDeepStrictEqual(ours[part], theirs[part]));
  return [...refusals, ...parts];
}

function firstUnexplained(one, theirs) {
  const isKnown = (found) =>
    KNOWN_DIFFERENCES.some(
      ({ difference, when }) => difference.test(found) && (when?.({ ...one, theirs }) ?? true),
    );
  return differencesOf(one.ours, theirs).find((found) => !isKnown(found));
}

/** One process reads them all. */
async function libxml2Outcomes(documents, folder) {
  const file = join(folder, 'documents.json');
  await writeFile(file, JSON.stringify(documents.map((bytes) => bytes.toString('base64'))));
  const lines = await run({ ...PYTHON, args: ['-B', peerFile('lxml/verdicts.py'), file] });
  expect(lines).to.have.length(documents.length);
  return new Map(documents.map((bytes, index) => [bytes, JSON.parse(lines[index])]));
}

function withBytes(one) {
  const bytesOf = (text) => Buffer.from(sourceOf({ ...one, text }));
  const cut = withoutSkipped(one.text);
  return { ...one, bytes: bytesOf(one.text), cut, cutBytes: cut === one.text ? undefined : bytesOf(cut) };
}

describe('Our reader of XML, beside libxml2', () => {
  const afterSuite = suiteCleanUps();
  let cases, theirs;

  before(async () => {
    await run({ ...PYTHON, args: ['-c', 'import lxml.etree'] }).catch((error) => {
      throw missingPeer('lxml', 'python3-lxml', error);
    });
    cases = [...seededCases(ROUNDS)].map(withBytes).map((one) => ({ ...one, ours: ourOutcome(one.bytes) }));
    const documents = cases.flatMap(({ bytes, cutBytes }) => (cutBytes ? [bytes, cutBytes] : [bytes]));
    theirs = await libxml2Outcomes(documents, await suiteFolder(afterSuite));
  });

  it('reads each document that was left well-formed, to the same content and canonical form', () => {
    const wellFormed = cases.filter(({ isWellFormed }) => isWellFormed);
    expect(wellFormed).to.have.length.above(0);
    for (const { label, ours, bytes } of wellFormed) {
      expect({ errors: [], ...ours }, label).to.eql(theirs.get(bytes));
    }
  });

  it('gives the same verdict and content for the others, but for the known differences', () => {
    const findings = new Map();
    for (const one of cases.toSorted((first, second) => first.text.length - second.text.length)) {
      let found = firstUnexplained(one, theirs.get(one.bytes));
      if (found && one.cutBytes) {
        found = firstUnexplained({ ...one, text: one.cut }, theirs.get(one.cutBytes));
      }
      const kind = found?.split(': ', 2).join(': ');
      if (kind && !findings.has(kind)) {
        findings.set(kind, `${found}\n  ${one.label}, ${one.form}: ${JSON.stringify(one.text)}`);
      }
    }
    if (findings.size > 0) expect.fail([...findings.values()].join('\n\n'));
    expect(cases.filter(({ ours }) => ours.error)).to.have.length.above(0);
  });
});
