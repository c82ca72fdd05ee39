// Runs the programs of other SOAP stacks. A program is `{ command, args, debianPackage, env?, patience? }`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Below mocha's timeout, so that a program that hangs is ended and its output is shown. */
const PATIENCE = 90_000;

/** The path of a source file under peers/. */
export function peerFile(name) {
  return fileURLToPath(new URL(`../peers/${name}`, import.meta.url));
}

/** The failure for something that is not installed. */
export function missingPeer(what, debianPackage, cause?) {
  return new Error(`${what} is missing. Install the Debian package ${debianPackage}`, { cause });
}

/** A port for a server that cannot choose one itself. */
export async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs a program to its end, and gives the lines that it printed. */
export async function run(program) {
  const { lines, ended } = launch(program);
  const { code, failure } = await ended;
  if (code !== 0) throw failure;
  return lines;
}

/** Starts a server that prints its URL, until the suite ends. `lines` grows as it prints more. */
export async function startServer(
  afterSuite,
  program,
  { stream = 'stdout', pattern = /^listening on (\S+)/ } = {},
) {
  const { child, lines, ended, deadline } = launch(program);
  afterSuite(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  const url = await new Promise((resolve, reject) => {
    createInterface(child[stream]).on('line', (line) => {
      const listening = pattern.exec(line);
      if (listening) resolve(listening[1]);
    });
    ended.then(({ failure }) => reject(failure));
  });
  clearTimeout(deadline);
  return { url, lines, pid: child.pid };
}

function launch({ command, args, debianPackage, env = {}, patience = PATIENCE }) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const deadline = setTimeout(() => child.kill('SIGKILL'), patience);
  const lines = [];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  let errors = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (errors += text));
  const ended = new Promise((resolve) => {
    child.on('error', (error) => {
      resolve({ failure: error.code === 'ENOENT' ? missingPeer(command, debianPackage, error) : error });
    });
    child.on('close', (code, signal) => {
      const summary = `${command} ${args.join(' ')} ended with ${signal ?? code}`;
      resolve({ code, failure: new Error([summary, ...lines, errors].join('\n')) });
    });
  }).finally(() => clearTimeout(deadline));
  return { child, lines, ended, deadline };
}
