import { spawn } from 'node:child_process';
import { afterTest, until } from '../../../test/support/index.js';
import { BIN } from './run.js';

/** Runs a command that serves, until the test ends. `printed()` gives its output so far. */
export async function serving(...parameters) {
  const child = spawn(process.execPath, [BIN, ...parameters]);
  afterTest(() => child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  await new Promise((resolve) => child.on('close', resolve).stdout.once('data', resolve));
  await until(() => output.includes('\n'));
  const url = /^listening on (\S+)/m.exec(output)?.[1];
  if (!url) throw new Error(`It did not start: ${output}`);
  return { url, printed: () => output };
}
