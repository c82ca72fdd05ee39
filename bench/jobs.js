import { SCALING } from './contestants/scaling.js';
import { startNode, using } from './processes.js';
import { inTurns, printTable, printVerdict } from './report.js';

/** Warms up each job in its own process, and then measures them in turns. */
function measure(starting, { warmUp = 3000, rounds = 5, milliseconds = 1000 } = {}) {
  return using(starting, async (jobs) => {
    for (const job of jobs) await job.ask(warmUp);
    return inTurns(jobs, rounds, (job) => job.ask(milliseconds));
  });
}

export function benchClients() {
  return using([startNode('floor', 'server.js', 'floor', 'http', '10000')], async ([server]) => {
    const rows = await measure(
      ['phasewire', 'node-soap'].map((name) =>
        startNode(name, 'job.js', `client ${name}`, `${server.greeting}/depot`, '10000'),
      ),
    );
    printTable('echoOrder, 10,000 lines, client', rows);
    printVerdict("node-soap's CPU time over ours", rows[1].cpu / rows[0].cpu, 4);
  });
}

export async function benchSigning() {
  const rows = await measure(
    ['phasewire', 'node-soap', 'RSA alone'].map((name) => startNode(name, 'job.js', `sign ${name}`)),
  );
  printTable('Signing the 7-line message', rows);
  printVerdict("node-soap's CPU time over ours", rows[1].cpu / rows[0].cpu, 4);
}

/** The cost of ten is below the noise, so it is taken from the cost of a thousand. */
export async function benchInterceptors() {
  const rows = await measure(
    ['0', '1000'].map((count) => startNode(`${count} more`, 'job.js', 'interceptors', count)),
  );
  printTable('A call with idle interceptors', rows);
  const ofTen = (rows[1].cpu - rows[0].cpu) / 100;
  printVerdict('the µs that ten more cost', ofTen, 'under 1', ofTen < 1);
}

export async function benchScaling() {
  console.log('\nAt ten times the size');
  for (const [what, { size }] of Object.entries(SCALING)) {
    const starting = [size, size * 10].map((count) =>
      startNode(what, 'job.js', 'scaling', what, String(count)),
    );
    const [small, large] = await measure(starting, { warmUp: 1500, rounds: 3, milliseconds: 700 });
    console.log(
      `${what.padEnd(24)} from ${size}: time ${(large.cpu / small.cpu).toFixed(1)}×, memory ${(large.growth / small.growth).toFixed(1)}×`,
    );
  }
}
