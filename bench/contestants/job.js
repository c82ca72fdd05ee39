// Repeats one job for as many milliseconds as each line of input says, and answers with what one run cost.
import { createInterface } from 'node:readline';
import { JOBS } from './job-list.js';

const [name, ...parameters] = process.argv.slice(2);
const job = await JOBS[name](...parameters);
globalThis.gc();
const idle = process.memoryUsage().rss;
console.log('ready');

for await (const line of createInterface(process.stdin)) {
  const [before, until] = [process.cpuUsage(), performance.now() + Number(line)];
  let runs = 0;
  do {
    await job();
    runs++;
  } while (performance.now() < until);
  const { user, system } = process.cpuUsage(before);
  const peak = process.resourceUsage().maxRSS / 1024;
  console.log(JSON.stringify({ cpu: (user + system) / runs, peak, growth: peak - idle / 2 ** 20 }));
}
process.exit();
