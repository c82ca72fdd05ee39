import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterTest, listen } from '../../support/index.js';

/** What a relay does once it has passed on a marker. It gives the bytes to go on with, or nothing to stop. */
const MISHAPS = {
  disconnects: (_rest, from, to) => void (to.end(), from.end()),
  resets: (_rest, from, to) => void (to.resetAndDestroy(), from.resetAndDestroy()),
  // Neither side hears that the other has given up, so each must do so by itself.
  stalls: (_rest, from, to) => void (to.unpipe(from), to.resume()),
  async trickles(rest, _from, to) {
    for (const byte of rest.subarray(0, 80)) await sleep(3, to.write(Buffer.of(byte)));
    return rest.subarray(80);
  },
};

/** Stands between a client and a server, and has a mishap just after `marker` in the `request` or the `reply`. */
export async function relay(url, { direction, marker, mishap }) {
  const state = { url: '', happened: false };
  const forward = async (from, to) => {
    let seen = '';
    for await (let chunk of from.iterator({ destroyOnReturn: false })) {
      const found = state.happened ? -1 : (seen += chunk.toString('latin1')).indexOf(marker);
      if (found >= 0) {
        state.happened = true;
        const cut = chunk.length - (seen.length - found - marker.length);
        await new Promise((resolve) => to.write(chunk.subarray(0, cut), resolve));
        chunk = await MISHAPS[mishap](chunk.subarray(cut), from, to);
        if (!chunk) return;
      }
      to.write(chunk);
    }
    to.end();
  };
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const upstream = connect({
      port: new URL(url).port,
      host: '127.0.0.1',
      noDelay: true,
      allowHalfOpen: true,
    });
    afterTest(() => upstream.destroy());
    const [from, to] = direction === 'request' ? [client, upstream] : [upstream, client];
    for (const socket of [from, to]) socket.on('error', () => undefined);
    to.pipe(from);
    forward(from, to).catch(() => to.destroy());
  });
  state.url = await listen(server);
  return state;
}
