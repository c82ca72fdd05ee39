// `npm run depot`: serves the Depot until it is told to stop.
import { HOSTS, isHost } from './hosts.js';
import { startDepot } from './server.js';

const {
  PORT = '8080',
  DEPOT_ADAPTER = 'express',
  DEPOT_DIR,
  DEPOT_KEYS,
  DEPOT_LOG,
  DEPOT_MAX_ATTACHMENT,
} = process.env;
if (!isHost(DEPOT_ADAPTER)) {
  throw new Error(`DEPOT_ADAPTER is one of ${Object.keys(HOSTS).join(', ')}, and not "${DEPOT_ADAPTER}"`);
}

const depot = await startDepot({
  port: Number(PORT),
  adapter: DEPOT_ADAPTER,
  folder: DEPOT_DIR,
  keys: DEPOT_KEYS,
  log: DEPOT_LOG === 'on',
  maxAttachment: DEPOT_MAX_ATTACHMENT === undefined ? undefined : Number(DEPOT_MAX_ATTACHMENT),
});
console.log(`listening on ${depot.url} (pid ${process.pid})`);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void depot.stop());
