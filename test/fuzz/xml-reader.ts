// Our reader must give what saxes gives: the same events, or the same error at the same line and column.
//   FUZZ_SEED=7 FUZZ_ROUNDS=100000 npx mocha test/fuzz/xml-reader.ts
import { writeSync } from 'node:fs';
import { inspect, isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { seededCases, sourceOf, tokenCases } from './xml/documents.js';
import { differenceOf, ourOutcome } from './xml/outcome.js';
import { saxesOutcome } from './xml/saxes-oracle.js';
import { shrink } from './xml/shrink.js';

const ROUNDS = 3000;
const MOST_FINDINGS = 25;
const show = (value) => inspect(value, { depth: 4, breakLength: Infinity, maxStringLength: null });

/** `kind` is undefined if the readers agree. It leaves out what saxes quotes, so that one fault is reported once. */
function compare(one) {
  const source = sourceOf(one);
  const [ours, theirs] = [ourOutcome(source, one.options), saxesOutcome(source, one.options)];
  const difference = differenceOf(ours, theirs);
  const reason = theirs.place ? theirs.message.split(': ')[1] : (theirs.code ?? 'well-formed');
  return { ours, theirs, kind: difference && `${difference} (${reason})` };
}

function describeFinding(kind, { label, form, options, text }) {
  const short = {
    form,
    options,
    text: shrink(text, (part) => compare({ form, options, text: part }).kind === kind),
  };
  const { ours, theirs } = compare(short);
  const at = ours.events?.findIndex((event, index) => !isDeepStrictEqual(event, theirs.events?.[index]));
  const summary = ({ events, code, message }) =>
    events ? `accepted, with ${show(events.at(at ?? 0))}` : `${code}: ${message}`;
  return `Another ${kind}, ${label}\n  ${show(short)}\n  ours:  ${summary(ours)}\n  saxes: ${summary(theirs)}`;
}

/** Compares each case, fails with one short case for each kind of difference, and gives the codes that were met. */
function expectAgreement(cases) {
  const findings = new Map();
  const codes = new Set();
  for (const one of cases) {
    if (process.env.FUZZ_TRACE) writeSync(2, `${show(one)}\n`);
    const { kind, theirs } = compare(one);
    codes.add(theirs.code ?? 'none');
    if (one.isWellFormed && one.options.doctype && !one.options.limits) {
      expect(theirs.message, one.label).to.equal(undefined);
    }
    if (kind && !findings.has(kind)) findings.set(kind, one);
  }
  const reports = [...findings].slice(0, MOST_FINDINGS).map(([kind, one]) => describeFinding(kind, one));
  if (findings.size > 0) expect.fail(`${findings.size} kinds of difference\n\n${reports.join('\n\n')}`);
  return [...codes];
}

function* underLowLimits(cases) {
  const limits = [
    { xmlDepth: 1 },
    { xmlDepth: 2 },
    { xmlElements: 3 },
    { xmlAttributes: 1 },
    { xmlAttributes: 4 },
  ];
  let count = 0;
  for (const one of cases) {
    yield { ...one, options: { ...one.options, limits: limits[count++ % limits.length] } };
  }
}

describe('our reader of XML, beside saxes', function () {
  // The work is synchronous, so a limit could only fail a long run after it has ended.
  this.timeout(0);

  it('gives the same events, or the same error at the same place', () => {
    expect(expectAgreement(seededCases(ROUNDS))).to.include.members(['none', 'MALFORMED_XML']);
  });

  it('agrees on every token at every place', () => {
    expect(expectAgreement(tokenCases())).to.include.members(['none', 'MALFORMED_XML']);
  });

  it('meets a limit or a fault first, as saxes does', () => {
    const codes = expectAgreement(underLowLimits(seededCases(ROUNDS / 8)));
    expect(codes).to.include.members(['LIMIT_EXCEEDED', 'MALFORMED_XML']);
  });
});
