import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { largeWsdl, NAMESPACE } from './large-wsdl.js';
import { echoOf, envelopeOf, orderOf, WSDL } from './messages.js';
import { inTurns } from './report.js';
import { takesPart } from './selection.js';

const ROOT = join(import.meta.dirname, '..');
const PROGRAM = join(import.meta.dirname, 'contestants/first-call.js');
const ROUNDS = 5;

/** Makes each contract's WSDL, and the one call. */
const CALLS = {
  Depot: () => ({
    wsdl: readFileSync(WSDL),
    operation: 'echoOrder',
    input: { order: orderOf(7) },
    reply: echoOf(7, 'echoOrderResponse'),
  }),
  '3 MB': () => ({
    wsdl: largeWsdl(),
    operation: 'get9',
    input: { record: { id: '7', name0: 'Müller', amount2: 3 } },
    reply: envelopeOf(
      '<d:get9Response><d:record><d:id>7</d:id><d:owner3>NAME_9</d:owner3></d:record></d:get9Response>',
      NAMESPACE,
    ),
  }),
};

const runNode = async (...parameters) => (await promisify(execFile)(process.execPath, parameters)).stdout;

/** Generates a module in a folder from which it finds our packages, and gives its URL. */
async function generate(wsdl, folder) {
  const [source, module] = ['contract.wsdl', 'contract.mjs'].map((name) => join(folder, name));
  writeFileSync(source, wsdl);
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  await runNode(join(ROOT, 'packages/cli/bin/phasewire.js'), 'generate', source, '--out', module);
  return pathToFileURL(module).href;
}

async function measure(contract, { wsdl, operation, input, reply }) {
  const folder = mkdtempSync(join(tmpdir(), 'phasewire-bench-'));
  const server = createServer((request, response) => {
    response.setHeader('Content-Type', 'text/xml; charset=utf-8');
    request.on('end', () => response.end(request.method === 'GET' ? wsdl : reply)).resume();
  });
  // On a busy machine, reading the WSDL outlasts an idle connection.
  server.keepAliveTimeout = 0;
  try {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const address = `http://127.0.0.1:${server.address().port}/`;
    const sources = {
      ...(takesPart('phasewire') && {
        phasewire: `${address}?wsdl`,
        generated: await generate(wsdl, folder),
      }),
      ...(takesPart('node-soap') && { 'node-soap': `${address}?wsdl` }),
    };
    const contestants = Object.keys(sources).map((kind) => ({ kind, name: `${contract}, ${kind}` }));
    const call = [address, operation, JSON.stringify(input)];
    return await inTurns(contestants, ROUNDS, async ({ kind }) =>
      JSON.parse(await runNode(...process.execArgv, PROGRAM, kind, sources[kind], ...call)),
    );
  } finally {
    server.close();
    rmSync(folder, { recursive: true });
  }
}

/** The CPU time of whole processes that import a client, load a contract and make one call. */
export async function benchColdStart(report) {
  for (const [contract, prepare] of Object.entries(CALLS)) {
    report.table(`Cold start, ${contract}`, await measure(contract, prepare()));
    for (const [kind, way] of Object.entries({ phasewire: 'by URL', generated: 'by a generated module' })) {
      const ratio = report.ratio('cpu', `${contract}, ${kind}`, `${contract}, node-soap`);
      report.verdict(`our CPU time over node-soap's (${contract}, ${way})`, ratio, { atMost: 1 });
    }
  }
  report.title = 'Cold start';
}
