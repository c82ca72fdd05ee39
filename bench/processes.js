import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Starts a program that answers each line of its input with a line, and ends when its input does. */
export async function start(name, command, parameters) {
  const child = spawn(command, parameters, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => {
    const { value, done } = await lines.next();
    if (done) throw new Error(`${name} has ended`);
    return value;
  };
  return {
    name,
    greeting: await nextLine(),
    ask: async (line) => (child.stdin.write(`${line}\n`), JSON.parse(await nextLine())),
    /** Microseconds on all of its threads, the collector's and the compiler's included. Linux counts in hundredths. */
    cpu() {
      const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8')
        .split(') ')[1]
        .split(' ')
        .slice(11, 13);
      return (Number(user) + Number(system)) * 10_000;
    },
    peak: () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024,
    stop: () => (child.stdin.end(), exited),
  };
}

/** Starts one of the programs in contestants/. It gets this process's options for Node, such as `--cpu-prof`. */
export function startNode(name, file, ...parameters) {
  return start(name, process.execPath, [
    ...process.execArgv,
    '--expose-gc',
    '--no-deprecation',
    join(import.meta.dirname, 'contestants', file),
    ...parameters,
  ]);
}

/** Gives `use` some processes, and ends them afterwards. */
export async function using(starting, use) {
  const started = (await Promise.all(starting)).filter(Boolean);
  try {
    return await use(started);
  } finally {
    await Promise.all(started.map((contestant) => contestant.stop()));
  }
}
