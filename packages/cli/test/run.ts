import { AsyncLocalStorage } from 'node:async_hooks';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { run } from '@phasewire/cli';

export const BIN = join(import.meta.dirname, '../bin/phasewire.js');

/** Runs the built command in a process of its own, and gives its exit status and output. */
export function phasewireProcess(...parameters) {
  return new Promise((resolve) => {
    execFile(process.execPath, [BIN, ...parameters], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

const outputs = new AsyncLocalStorage();
let running = 0;

/** Sends what a command writes to its own output, and anything else to where it was going. */
function divert(name) {
  const write = process[name].write.bind(process[name]);
  process[name].write = (chunk, ...rest) => {
    const output = outputs.getStore();
    if (!output) return write(chunk, ...rest);
    output[name] += chunk;
    if (typeof rest.at(-1) === 'function') process.nextTick(rest.at(-1));
    return true;
  };
}
for (const name of ['stdout', 'stderr']) divert(name);

/** The same within this process, which spares the loading of every package. Several may run at once. */
export async function phasewire(...parameters) {
  const output = { stdout: '', stderr: '' };
  running++;
  try {
    return { status: await outputs.run(output, run, parameters.map(String)), ...output };
  } finally {
    // While it is on, every promise of the process costs more.
    if (--running === 0) outputs.disable();
  }
}

export const DEPOT = join(import.meta.dirname, '../../../examples/depot/depot.wsdl');
export const ZOO = join(import.meta.dirname, 'fixtures/zoo.wsdl');
