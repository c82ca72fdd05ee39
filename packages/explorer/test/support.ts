import { startExplorer } from '@phasewire/explorer';
import { afterTest } from '../../../test/support/index.js';

/** An explorer until the test ends, and a way to ask what its page asks. */
export async function explorerOf(options?) {
  const explorer = await startExplorer(options);
  afterTest(() => explorer.close());
  const ask = async (path, json?) => {
    const init = json && { method: 'POST', body: Buffer.isBuffer(json) ? json : JSON.stringify(json) };
    return (await fetch(`${explorer.url}api/${path}`, init)).json();
  };
  /** The oldest first. */
  const exchanges = async () =>
    Promise.all((await ask('exchanges')).reverse().map(({ id }) => ask(`exchange?id=${id}`)));
  return { ...explorer, ask, exchanges };
}
