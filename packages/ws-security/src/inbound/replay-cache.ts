import { PhasewireError } from '@phasewire/core';
import { checkOptions, messageOf, shown, startTimer } from '@phasewire/core/internal';

/** Remembers messages that have been accepted. */
export interface ReplayCache {
  /**
   * Records a key for `lifetime` milliseconds and says whether it was new, in one atomic step. It throws if it cannot
   * tell, and the message is then refused.
   */
  claim(key: string, lifetime: number): boolean | Promise<boolean>;
}

/** A cache in this process. When it is full of live entries it refuses messages, since forgetting one would allow a replay. */
export function memoryReplayCache(options: { readonly maxEntries?: number | undefined } = {}): ReplayCache {
  checkOptions('memoryReplayCache()', options, ['maxEntries']);
  const { maxEntries = 500_000 } = options;
  if (!Number.isInteger(maxEntries) || maxEntries < 1) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `maxEntries is a whole number above 0, and not ${shown(maxEntries)}`,
    );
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
  readonly prefix?: string | undefined;
  /** Milliseconds to wait for an answer, since clients queue commands while Redis is down. 2000 unless given. */
  readonly timeout?: number | undefined;
}

/**
 * A cache that several servers share. `send` runs one command: `(command, options) =>
 * client.sendCommand(command, options)` with node-redis, or `([name, ...rest]) => client.call(name, rest)` with ioredis.
 */
export function redisReplayCache(
  send: (command: [string, ...string[]], options: { abortSignal: AbortSignal }) => Promise<unknown>,
  options: RedisReplayOptions = {},
): ReplayCache {
  checkOptions('redisReplayCache()', options, ['prefix', 'timeout']);
  const { prefix = 'phasewire:replay:', timeout = 2000 } = options;
  return {
    async claim(key, lifetime) {
      let timer: NodeJS.Timeout | undefined;
      const giveUp = new AbortController();
      const expired = new Promise<never>((_resolve, reject) => {
        timer = startTimer(timeout, () => {
          reject(new Error(`Redis did not answer within ${timeout} ms`));
          // A queued command would run once Redis is back, and the sender's next try would pass for a replay.
          giveUp.abort();
        });
      });
      try {
        const command: [string, ...string[]] = [
          'SET',
          prefix + key,
          '1',
          'NX',
          'PX',
          String(Math.ceil(lifetime)),
        ];
        return wasSet(await Promise.race([send(command, { abortSignal: giveUp.signal }), expired]));
      } catch (cause) {
        throw unavailable(messageOf(cause), cause);
      } finally {
        clearTimeout(timer);
      }
    },
  };
}

/** SET with NX answers OK or nil. A client may be set to give its strings as bytes. */
function wasSet(reply: unknown): boolean {
  if (reply === null) return false;
  if ((Buffer.isBuffer(reply) ? reply.toString() : reply) === 'OK') return true;
  throw new Error('the send function gave neither OK nor null. Does it return the reply?');
}

function unavailable(reason: string, cause?: unknown): PhasewireError {
  return new PhasewireError('REPLAY_CACHE_UNAVAILABLE', `The replay cache cannot be used: ${reason}`, {
    cause,
    status: 503,
  });
}
