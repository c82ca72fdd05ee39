import type { Feature } from '@phasewire/core';
import { Workbench } from './calls/workbench.js';
import { checkExplorerOptions, type ExplorerOptions } from './options.js';
import { FileStore } from './calls/file-store.js';
import { listen } from './server/listen.js';
import { routesOf } from './server/routes.js';
import { Censor } from './watch/censor.js';
import { Watcher } from './watch/watcher.js';

/** An explorer that is serving its page. */
export interface Explorer {
  /** The page. The URL holds a secret, without which nothing is served. */
  readonly url: string;
  /** Add it to a bus, a service, an endpoint or a client, and the page shows their recent exchanges. */
  readonly feature: Feature;
  /** Stops serving and watching, and frees the files that it holds. */
  close(): Promise<void>;
}

/** Serves the explorer's page on loopback. It is a tool for development. */
export async function startExplorer(options: ExplorerOptions = {}): Promise<Explorer> {
  checkExplorerOptions(options);
  const { contract, exchanges = 50, port = 0 } = options;
  const censor = new Censor(options);
  const watcher = new Watcher(censor, exchanges);
  const files = new FileStore();
  const workbench = contract && new Workbench(contract, options, { censor, watcher, files });
  const server = await listen(port, routesOf({ censor, watcher, files, workbench }));
  return {
    url: server.url,
    feature: watcher.feature,
    async close() {
      watcher.stop();
      await server.close();
      await Promise.all([workbench?.close(), files.clear()]);
    },
  };
}
