const NAMES = ['phasewire', 'node-soap', 'metro', 'json', 'floor'];
/** The floor has other names in some sections. */
const FLOORS = ['loaded floor', 'RSA alone'];

const chosen = process.env.BENCH_ONLY ? process.env.BENCH_ONLY.toLowerCase().split(/\s*,\s*/) : NAMES;
const unknown = chosen.find((name) => !NAMES.includes(name));
if (unknown !== undefined) {
  throw new Error(`BENCH_ONLY names "${unknown}", which is no contestant. Choose from: ${NAMES.join(', ')}`);
}

/** Whether BENCH_ONLY leaves nobody out. */
export const allTakePart = NAMES.every((name) => chosen.includes(name));

/** Whether BENCH_ONLY lets a contestant run. */
export function takesPart(name) {
  return chosen.includes(FLOORS.includes(name) ? 'floor' : name.toLowerCase());
}
