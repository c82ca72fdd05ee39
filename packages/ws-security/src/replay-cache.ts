import { checkOptions, messageOf, PhasewireError, startTimer } from '@phasewire/core';

/** Remembers messages that have been accepted. */
export interface ReplayCache {
  /**
   * Records a key for `lifetime` milliseconds and says whether it was new, in one atomic step. It throws if it cannot
   * tell, and the message is then refused.
   */
  claim(key: string, lifetime: number): boolean | Promise<boolean>;
}

/** A cache in this process. When it is full of live entries it refuses messages, since forgetting one would allow a replay. */
export function memoryReplayCache(options: { readonly maxEntries?: number } = {}): ReplayCache {
  checkOptions('memoryReplayCache()', options, ['maxEntries']);
  const { maxEntries = 500_000 } = options;
  if (!Number.isInteger(maxEntries) || maxEntries < 1) {
    throw new PhasewireError('INVALID_OPTION', `maxEntries is a whole number above 0, and not ${maxEntries}`);
  }
  const expiries = new Map<string, number>();
  let nextSweep = 0;
  return {
    claim(key, lifetime) {
      const now = Date.now();
      if (now >= nextSweep || (expiries.size >= maxEntries && now >= nextSweep - 9000)) {
        for (const [old, expiry] of expiries) if (expiry <= now) expiries.delete(old);
        nextSweep = now + 10_000;
      }
      if ((expiries.get(key) ?? 0) > now) return false;
      if (expiries.size >= maxEntries) throw unavailable(`it holds ${maxEntries} entries (maxEntries)`);
      expiries.set(key, now + lifetime);
      return true;
    },
  };
}

/** How Redis is used. */
export interface RedisReplayOptions {
  /** `phasewire:replay:` unless given. */
  readonly prefix?: string;
  /** Milliseconds to wait for an answer, since clients queue commands while Redis is down. 2000 unless given. */
  readonly timeout?: number;
}

/**
 * A cache that several servers share. `send` runs one command: `(command) => client.sendCommand(command)` with
 * node-redis, or `([name, ...rest]) => client.call(name, rest)` with ioredis.
 */
export function redisReplayCache(
  send: (command: [string, ...string[]]) => Promise<unknown>,
  options: RedisReplayOptions = {},
): ReplayCache {
  checkOptions('redisReplayCache()', options, ['prefix', 'timeout']);
  const { prefix = 'phasewire:replay:', timeout = 2000 } = options;
  return {
    async claim(key, lifetime) {
      let timer: NodeJS.Timeout | undefined;
      const expired = new Promise<never>((_resolve, reject) => {
        timer = startTimer(timeout, () => reject(new Error(`Redis did not answer within ${timeout} ms`)));
      });
      try {
        return (
          (await Promise.race([
            send(['SET', prefix + key, '1', 'NX', 'PX', String(Math.ceil(lifetime))]),
            expired,
          ])) === 'OK'
        );
      } catch (cause) {
        throw unavailable(messageOf(cause), cause);
      } finally {
        clearTimeout(timer);
      }
    },
  };
}

function unavailable(reason: string, cause?: unknown): PhasewireError {
  return new PhasewireError('REPLAY_CACHE_UNAVAILABLE', `The replay cache cannot be used: ${reason}`, {
    cause,
    status: 503,
  });
}
