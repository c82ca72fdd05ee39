// The most CPU time that one turn of the event loop takes. Unlike wall time, it does not grow on a busy machine.
import { readFileSync } from 'node:fs';

const mainThreadTime = () =>
  Number(readFileSync(`/proc/self/task/${process.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;

let [last, longest] = [mainThreadTime(), 0];

function look() {
  const now = mainThreadTime();
  [last, longest] = [now, Math.max(longest, now - last)];
}
setInterval(look, 5);

/** The milliseconds of the longest turn since it was last asked. It then frees the heap, so that no shape pays for another. */
export function longestTurn() {
  look();
  const found = Math.round(longest);
  globalThis.gc();
  [last, longest] = [mainThreadTime(), 0];
  return found;
}
