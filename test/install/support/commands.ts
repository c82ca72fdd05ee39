import { mkdirSync, rmdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execRetrying } from '../../../scripts/exec-retrying.js';
import { root } from '../../../scripts/packages.js';

/** A user's environment: no program of this checkout on the path, and git not tied to this repository. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^GIT_(DIR|WORK|INDEX)/.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(join(root, 'node_modules')))
    .join(delimiter),
  npm_config_loglevel: 'warn',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

/** Runs a program in a folder, and gives its output. Any exit status but 0 rejects, with all that it printed. */
export async function run(folder, program, ...parameters) {
  try {
    const { stdout } = await execRetrying(program, parameters, { cwd: folder, env, timeout: 500_000 });
    return stdout.trim();
  } catch (error) {
    error.message += `\n${error.stdout}`;
    throw error;
  }
}

/** Runs a command that is installed in a project. */
export function runInstalled(project, command, ...parameters) {
  return run(project, join(project, 'node_modules/.bin', command), ...parameters);
}

/** Runs one of the release tools. */
export function runTool(command, ...parameters) {
  return runInstalled(join(root, 'scripts/tools'), command, ...parameters);
}

/** Runs `npm pack` in the checkout. Test files take turns at it, since packing one form removes files of the other. */
export async function packCheckout(...parameters) {
  const lock = join(tmpdir(), `phasewire-packing-${process.ppid}`);
  for (;;) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      await sleep(200);
    }
  }
  try {
    await run(root, 'npm', 'pack', ...parameters);
  } finally {
    rmdirSync(lock);
  }
}
