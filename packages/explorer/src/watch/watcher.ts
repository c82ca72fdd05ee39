import { type ChainObserver, type Exchange, type Feature, Key } from '@phasewire/core';
import type { ExchangeSummary, ExchangeView } from '../views.js';
import type { Censor } from './censor.js';
import { Observation } from './observation.js';

/** In a call's context: gets the promise of each of its exchanges' views. */
export const VIEWS = new Key<Promise<ExchangeView>[]>('views of a call');

const NOBODY: ChainObserver = { enter() {}, leave() {}, unwind() {}, end() {} };

/** Keeps the views of the most recent exchanges. */
export class Watcher {
  readonly feature: Feature = { name: 'explorer', observe: (exchange) => this.#observe(exchange) };
  readonly #recent = new Map<string, ExchangeView>();
  #isStopped = false;

  constructor(
    private readonly censor: Censor,
    private readonly most: number,
  ) {}

  /** The newest first. */
  list(): ExchangeSummary[] {
    return [...this.#recent.values()].reverse().map((view) => {
      const { id, side, title, method, url, status, attempt, startedAt, duration, failure } = view;
      return { id, side, title, method, url, status, attempt, startedAt, duration, failure };
    });
  }

  find(id: string): ExchangeView | undefined {
    return this.#recent.get(id);
  }

  stop(): void {
    this.#isStopped = true;
    this.#recent.clear();
  }

  #observe(exchange: Exchange): ChainObserver {
    if (this.#isStopped) return NOBODY;
    let tell: ((view: ExchangeView) => void) | undefined;
    exchange.get(VIEWS)?.push(new Promise((resolve) => (tell = resolve)));
    return new Observation(exchange, this.censor, (view) => {
      tell?.(view);
      if (this.#isStopped) return;
      // A copy, since a text that was cut from a larger one keeps all of that alive.
      this.#recent.set(view.id, structuredClone(view));
      for (const id of this.#recent.keys()) if (this.#recent.size > this.most) this.#recent.delete(id);
    });
  }
}
