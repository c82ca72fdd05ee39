// What the server's and the client's process share. Neither catches an unhandled rejection, so one ends the process.
import { readdirSync, readlinkSync } from 'node:fs';
import { Bus } from '@phasewire/core';
import { workingMemoryInUse } from '@phasewire/core/internal';

export const settings = JSON.parse(process.argv[2]);

let exchanges = 0;
let breaks = 0;
const reported = new Map();

const countExchange = {
  id: 'soak.count',
  handleMessage({ exchange }) {
    exchanges++;
    exchange.onEnd(() => exchanges--);
  },
};

/** An interceptor for each phase of a chain, which fails when the request's X-Break header names it. */
function breakers(chain) {
  return new Bus().phases[chain.startsWith('in') ? 'in' : 'out'].map((phase) => ({
    id: `soak.break.${phase}`,
    phase,
    handleMessage({ exchange }) {
      const [place, how] = exchange.request.headers.get('x-break')?.split(' by ') ?? [];
      if (place !== `${exchange.side} ${chain} ${phase}`) return undefined;
      breaks++;
      const error = new Error('Broken on purpose');
      if (how === 'throwing') throw error;
      return new Promise((_, reject) => setImmediate(reject, error));
    },
  }));
}

/** A bus that counts its exchanges from the first phase of their first chain. */
export function makeBus(firstChain, firstPhase, features) {
  const chains = settings.breakable ? ['in', 'out', 'inFault', 'outFault'] : [];
  return new Bus({
    features: [
      ...features,
      { name: 'breakers', ...Object.fromEntries(chains.map((name) => [name, breakers(name)])) },
    ],
    [firstChain]: [{ ...countExchange, phase: firstPhase }],
    limits: settings.limits,
    spoolFolder: settings.folder,
    onError: (error) => reported.set(error.code ?? error.message, true),
  });
}

function openFiles() {
  return readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      // The listing's own descriptor is closed by now.
      return [];
    }
  });
}

/** Answers the test's commands, and ends with it. */
export function obey(bus, commands) {
  const all = {
    ...commands,
    breaks: () => breaks,
    reported: () => [...reported.keys()],
    resources() {
      const files = openFiles();
      return {
        exchanges,
        descriptors: files.length,
        temporaryFiles:
          files.filter((path) => path.startsWith(settings.folder)).length +
          readdirSync(settings.folder).length,
        spooled: bus.spoolSize,
        bodies: bus.totalBodySize,
        workingMemory: workingMemoryInUse(),
        timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
      };
    },
    async memory() {
      for (let round = 0; round < 3; round++) {
        globalThis.gc();
        await new Promise(setImmediate);
      }
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return { heap: heapUsed / 2 ** 20, buffers: arrayBuffers / 2 ** 20 };
    },
  };
  process.on('message', async ({ id, command, input }) =>
    process.send({ id, output: await all[command](input) }),
  );
  process.on('disconnect', () => process.exit());
  // Node closes a forgotten file when it collects the handle, and only warns. That would hide a leak.
  process.on('warning', (warning) => {
    throw warning;
  });
}
