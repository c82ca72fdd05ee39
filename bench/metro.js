import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { WSDL } from './messages.js';
import { start } from './processes.js';

const RUNTIME = '/usr/share/java/jaxws-rt.jar';
let folder;

/** Starts the Depot on Metro, if Debian's jaxws, libjaxws-java and a JDK are installed. */
export function startMetro() {
  if (!existsSync(RUNTIME)) return console.log('Metro is left out: it is not installed.');
  folder ??= build();
  const parameters = [
    '-Dsun.net.httpserver.nodelay=true',
    '-cp',
    [folder, RUNTIME].join(delimiter),
    'MetroServer',
    WSDL,
  ];
  return start('Metro', 'java', parameters);
}

function build() {
  const out = mkdtempSync(join(tmpdir(), 'phasewire-bench-'));
  process.on('exit', () => rmSync(out, { recursive: true }));
  execFileSync('wsimport', ['-extension', '-quiet', '-Xnocompile', '-d', out, WSDL]);
  const generated = readdirSync(out, { recursive: true }).filter((name) => name.endsWith('.java'));
  const sources = [
    ...generated.map((name) => join(out, name)),
    join(import.meta.dirname, 'contestants/MetroServer.java'),
  ];
  execFileSync('javac', ['-proc:none', '-cp', RUNTIME, '-d', out, ...sources]);
  return out;
}
