// Mocha loads this file first, and runs its hooks around each test of each file, also when files run side by side.
const cleanUps = [];

/** Runs `cleanUp` when the current test has ended. */
export function afterTest(cleanUp) {
  cleanUps.push(cleanUp);
}

export const mochaHooks = {
  async afterEach() {
    while (cleanUps.length > 0) await cleanUps.pop()();
  },
};
