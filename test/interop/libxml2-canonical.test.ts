import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { canonicalize, canonicalizeDocument, parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { missingPeer, peerFile, run } from './support/processes.js';
import { PREFIXES, randomDocument, seededChoices } from './support/random-xml.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const PYTHON = { command: '/usr/bin/python3', debianPackage: 'python3' };
const DOCUMENTS = 500;

const inDocumentOrder = (element) => [element, ...element.children().flatMap(inDocumentOrder)];

describe("Our exclusive canonical form equals libxml2's", () => {
  const afterSuite = suiteCleanUps();
  let file;

  before(async () => {
    await run({ ...PYTHON, args: ['-c', 'import lxml.etree'] }).catch((error) => {
      throw missingPeer('lxml', 'python3-lxml', error);
    });
    file = join(await suiteFolder(afterSuite), 'cases.json');
  });

  /** `vary` adds to each seeded document what peers/lxml/canonical.py is to do with it. */
  async function compare(family, vary, ours) {
    const cases = Array.from({ length: DOCUMENTS }, (_, number) => {
      const choices = seededChoices(`${family} ${number}`);
      const document = randomDocument(choices);
      return { document, ...vary(choices, document) };
    });
    await writeFile(file, JSON.stringify(cases));
    const forms = await run({ ...PYTHON, args: ['-B', peerFile('lxml/canonical.py'), file] });
    expect(forms).to.have.length(DOCUMENTS);
    for (const [number, one] of cases.entries()) {
      expect([...ours(one)].join(''), `${family} ${number}: ${JSON.stringify(one)}`).to.equal(
        JSON.parse(forms[number]),
      );
    }
  }

  function anySubtree({ below }, document) {
    return { index: below(inDocumentOrder(parseXml(document)).length), withComments: below(2) === 0 };
  }

  function ofSubtree({ document, index, ...options }) {
    return canonicalize(inDocumentOrder(parseXml(document))[index], options);
  }

  it('for whole documents', async () => {
    await compare(
      'document',
      () => ({}),
      ({ document }) => canonicalizeDocument(Buffer.from(document)),
    );
  });

  it('for subtrees, with and without comments', async () => {
    await compare('subtree', anySubtree, ofSubtree);
  });

  it('for subtrees with an InclusiveNamespaces list', async () => {
    const withList = (choices, document) => ({
      ...anySubtree(choices, document),
      inclusivePrefixes: choices.upTo(4, () => choices.pick([...PREFIXES, '', 'absent'])),
    });
    await compare('inclusive', withList, ofSubtree);
  });
});
