import { startNode, using } from './processes.js';
import { inTurns } from './report.js';

const ROUNDS = 5;
/** About as many as the default limits let a buffered message have. */
const COMPARED_ROWS = 400_000;

/** The transfers that no envelope in memory could make: their names, what the client is told, and what must arrive. */
export const LARGE_TRANSFERS = [
  ['6M rows up', 'putRows 6000000', 6_000_000],
  ['6M rows down', 'getRows 6000000', 6_000_000],
  ['1 GiB base64 up', 'putFile 16384', 2 ** 30],
  ['1 GiB base64 down', 'getFile 16384', 2 ** 30],
];

/** Gives `use` a new server and a client of it, each in a process of its own. */
export function usingPair(use) {
  return using([startNode('server', 'streaming.js')], ([server]) =>
    using([startNode('client', 'streaming.js', server.greeting)], ([client]) => use({ server, client })),
  );
}

/** Makes a transfer, and gives what arrived, with the CPU time of both processes and the higher of their peaks. */
export async function transfer({ server, client }, command, count) {
  const cpu = () => server.cpu() + client.cpu();
  const before = cpu();
  const result = await client.ask(command);
  if (result.count !== count || result.check === 'out of order') {
    throw new Error(`Wrong result: ${JSON.stringify(result)}`);
  }
  return { ...result, cpu: cpu() - before, peak: Math.max(server.peak(), client.peak()) };
}

/** The CPU time for a row that goes up and down, streamed and buffered. Each way of sending has its own processes. */
export function compareRows() {
  const measure = async ({ pair, kind }) => {
    const up = await transfer(pair, `put${kind} ${COMPARED_ROWS}`, COMPARED_ROWS);
    const down = await transfer(pair, `get${kind} ${COMPARED_ROWS}`, COMPARED_ROWS);
    return { cpu: (up.cpu + down.cpu) / COMPARED_ROWS, peak: down.peak };
  };
  return usingPair((first) =>
    usingPair((second) => {
      const buffered = { name: 'buffered', kind: 'Array', pair: first };
      return inTurns([buffered, { name: 'streamed', kind: 'Rows', pair: second }], ROUNDS, measure);
    }),
  );
}

export async function benchRows(report) {
  const rows = await compareRows();
  report.table('Rows up and down, on both ends', rows);
  report.verdict(
    'the CPU time of streamed rows over that of buffered ones',
    report.ratio('cpu', 'streamed', 'buffered'),
    { atMost: 1.3 },
  );
  for (const [name, command, count] of LARGE_TRANSFERS) {
    const { peak, firstAt, lastAt } = await usingPair((pair) => transfer(pair, command, count));
    report.verdict(`the peak MiB of a process for ${name}`, peak, { atMost: 150 });
    if (lastAt) {
      report.verdict(
        `the seconds from the first row's arrival to the last one's sending`,
        (lastAt - firstAt) / 1000,
        { atLeast: 0.001 },
      );
    }
  }
}
