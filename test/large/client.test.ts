// Needs `npm run build` first, and Linux, whose /proc has the peak memory of a process.
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { run, startServer } from '../interop/support/processes.js';
import { suiteCleanUps, suiteFolder } from '../interop/support/suite.js';
import { peakMemory } from './support/peak-memory.js';

const SIZE = 2 ** 30;
const MOST_MIB = 200;
const XOP_PACKAGE = /^multipart\/related;.*\btype="application\/xop\+xml"/;

/** A script under plain Node, without the options that make mocha load the sources. */
function nodeProgram(path, ...args) {
  const script = fileURLToPath(new URL(path, import.meta.url));
  return { command: process.execPath, args: [script, ...args], debianPackage: 'nodejs', patience: 270_000 };
}

describe('Our built client sends 1 GiB to the built Depot, and fetches it back', () => {
  describe('in the clear', () => roundTrip({ isSecure: false }));
  // Each side refuses a part that is not both signed and encrypted, so arrival shows that it was.
  describe('signed and encrypted', () => roundTrip({ isSecure: true }));
});

function roundTrip({ isSecure }) {
  const afterSuite = suiteCleanUps();
  let report, depotPeak;

  before(async () => {
    const depot = await startServer(afterSuite, {
      ...nodeProgram('../../examples/depot/dist/serve.js'),
      env: { PORT: '0', DEPOT_DIR: await suiteFolder(afterSuite) },
    });
    const secureAddress = isSecure ? [`${depot.url}/depot-secure`] : [];
    const [line] = await run(
      nodeProgram('support/round-trip.js', `${depot.url}/depot?wsdl`, String(SIZE), ...secureAddress),
    );
    report = JSON.parse(line);
    depotPeak = await peakMemory(depot.pid);
    console.log(
      `Peak resident memory${isSecure ? ', signed and encrypted' : ''}: client ${report.peak.toFixed(1)} MiB, Depot ${depotPeak.toFixed(1)} MiB`,
    );
  });

  it('stores the bytes that were generated', () => {
    expect(report.stored).to.deep.equal({ size: SIZE, sha256: report.sha256 });
  });

  it('fetches the same bytes', () => {
    expect(report.fetched).to.deep.equal({ size: SIZE, sha256: report.sha256 });
  });

  it('carries them by MTOM both ways', () => {
    expect(report.contentTypes).to.have.length(2);
    const [upload, download] = report.contentTypes;
    expect(upload.request).to.match(XOP_PACKAGE);
    expect(download.reply).to.match(XOP_PACKAGE);
  });

  it(`keeps the client within ${MOST_MIB} MiB`, () => {
    expect(report.peak).to.be.at.most(MOST_MIB);
  });

  it(`keeps the Depot within ${MOST_MIB} MiB`, () => {
    expect(depotPeak).to.be.at.most(MOST_MIB);
  });
}
