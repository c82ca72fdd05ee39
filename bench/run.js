// `npm run bench -- [SECTION…]`: runs us beside node-soap, Metro, JSON and plain node:http. docs/performance.md has the
// method. BENCH_ONLY=phasewire,json limits the contestants. A run that leaves nothing out writes the figures and the chart.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { chartOf } from './chart.js';
import { benchColdStart } from './cold.js';
import { benchClients, benchInterceptors, benchScaling, benchSigning } from './jobs.js';
import { SectionReport } from './report.js';
import { benchRows } from './rows.js';
import { allTakePart } from './selection.js';
import { ECHO_SECTIONS } from './servers.js';
import { benchUpload } from './upload.js';

const SECTIONS = {
  ...ECHO_SECTIONS,
  client: benchClients,
  signing: benchSigning,
  upload: benchUpload,
  rows: benchRows,
  interceptors: benchInterceptors,
  scaling: benchScaling,
  cold: benchColdStart,
};

function save(path, text) {
  writeFileSync(join(import.meta.dirname, '..', path), text);
  console.log(`Wrote ${path}`);
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = wanted.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  throw new Error(`There is no section "${unknown}". Choose from: ${Object.keys(SECTIONS).join(', ')}`);
}

const machine = `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`;
console.log(machine);
const sections = {};
for (const name of wanted) {
  sections[name] = new SectionReport();
  await SECTIONS[name](sections[name]);
}

if (allTakePart && Object.keys(SECTIONS).every((name) => wanted.includes(name))) {
  console.log();
  save('bench/figures.json', `${JSON.stringify({ machine, sections }, undefined, 2)}\n`);
  save('docs/performance.svg', chartOf({ machine, sections }));
}
