// Peers are slow to build and to start, so they last for a suite and not for one test.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Call it inside `describe`. It gives a function that puts a clean-up off until that suite has ended. */
export function suiteCleanUps() {
  const cleanUps = [];
  after(async () => {
    while (cleanUps.length > 0) await cleanUps.pop()();
  });
  return (cleanUp) => void cleanUps.push(cleanUp);
}

/** An empty folder that goes when the suite ends. */
export async function suiteFolder(afterSuite) {
  const folder = await mkdtemp(join(tmpdir(), 'phasewire-interop-'));
  afterSuite(() => rm(folder, { recursive: true, force: true }));
  return folder;
}
