import type { Socket } from 'node:net';

const closeWatchers = new WeakMap<Socket, Set<() => void>>();

/** One listener for a socket, however many requests wait on it. Gives the function that stops watching. */
export function watchClose(socket: Socket, onClose: () => void): () => void {
  const watchers = closeWatchers.get(socket) ?? new Set();
  if (!closeWatchers.has(socket)) {
    closeWatchers.set(socket, watchers);
    socket.once('close', () => {
      for (const watcher of watchers) watcher();
    });
  }
  watchers.add(onClose);
  return () => watchers.delete(onClose);
}
