import { readFile } from 'node:fs/promises';

/** The most that a living process has had resident, in MiB. `maxRSS` would not do: it survives fork and exec. */
export async function peakMemory(pid) {
  const status = await readFile(`/proc/${pid}/status`, 'utf8');
  const [, kibibytes] = /^VmHWM:\s*(\d+) kB$/m.exec(status);
  return Number(kibibytes) / 1024;
}
