/** The middle value. */
export function median(values) {
  return values.toSorted((first, second) => first - second)[Math.floor(values.length / 2)];
}

/** Measures each contestant in turns, and gives the median of each of its figures. */
export async function inTurns(contestants, rounds, measure) {
  const results = new Map(contestants.map((contestant) => [contestant, []]));
  for (let round = 0; round < rounds; round++) {
    for (const contestant of contestants) results.get(contestant).push(await measure(contestant));
  }
  return [...results].map(([{ name }, runs]) => ({
    name,
    ...Object.fromEntries(
      Object.keys(runs[0]).map((figure) => [figure, median(runs.map((run) => run[figure]))]),
    ),
  }));
}

const COLUMNS = { cpu: 'CPU µs', rate: 'per second', p99: 'p99 ms', peak: 'peak MiB', speed: 'MiB/s' };

/** Prints figures, each with its ratio to ours, which are the first. */
export function printTable(title, rows) {
  const figures = Object.keys(COLUMNS).filter((figure) => figure in rows[0]);
  const cell = (row, figure) =>
    `${Number(row[figure].toPrecision(3))} (${(row[figure] / rows[0][figure]).toFixed(2)}×)`;
  console.log(
    `\n${title}\n${''.padEnd(12)}${figures.map((figure) => COLUMNS[figure].padStart(20)).join('')}`,
  );
  for (const row of rows) {
    console.log(row.name.padEnd(12) + figures.map((figure) => cell(row, figure).padStart(20)).join(''));
  }
}

/** Says whether a target is met. */
export function printVerdict(what, value, target, isMet = value >= target) {
  console.log(`${isMet ? 'met' : 'MISSED'}: ${what} is ${value.toFixed(2)}, and the target is ${target}`);
}
