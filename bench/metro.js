import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { CONTRACTS } from './messages.js';
import { start } from './processes.js';

const RUNTIME = '/usr/share/java/jaxws-rt.jar';
let folder;

/** Serves one of the contracts on Metro, if Debian's jaxws, libjaxws-java and a JDK are installed. */
export function startMetro({ wsdl, namespace, port, path }) {
  if (!existsSync(RUNTIME)) return console.log('Metro is left out: it is not installed.');
  folder ??= build();
  const options = ['-Dsun.net.httpserver.nodelay=true', '-cp', [folder, RUNTIME].join(delimiter)];
  return start('Metro', 'java', [...options, 'MetroServer', wsdl, namespace, port, path]);
}

function build() {
  const out = mkdtempSync(join(tmpdir(), 'phasewire-bench-'));
  process.on('exit', () => rmSync(out, { recursive: true }));
  for (const { wsdl } of Object.values(CONTRACTS)) {
    execFileSync('wsimport', ['-extension', '-quiet', '-Xnocompile', '-d', out, wsdl]);
  }
  const generated = readdirSync(out, { recursive: true }).filter((name) => name.endsWith('.java'));
  const sources = [
    ...generated.map((name) => join(out, name)),
    join(import.meta.dirname, 'contestants/MetroServer.java'),
  ];
  execFileSync('javac', ['-proc:none', '-cp', RUNTIME, '-d', out, ...sources]);
  return out;
}
