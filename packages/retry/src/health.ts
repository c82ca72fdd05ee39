import type { Settings } from './options.js';

/** Which addresses keep failing. All calls that pass one `retry()` share it. */
export class Health {
  readonly #failing = new Map<string, { count: number; restsUntil: number }>();

  constructor(private readonly settings: Pick<Settings, 'restAfter' | 'restFor'>) {}

  isResting(address: string): boolean {
    return (this.#failing.get(address)?.restsUntil ?? 0) > performance.now();
  }

  /** Notes that an attempt goes to an address. If that is its probe, other calls keep away meanwhile. */
  noteAttempt(address: string): void {
    this.#restIfFailing(address);
  }

  noteAnswer(address: string): void {
    this.#failing.delete(address);
  }

  noteFailure(address: string): void {
    const { count = 0 } = this.#failing.get(address) ?? {};
    this.#failing.set(address, { count: count + 1, restsUntil: 0 });
    this.#restIfFailing(address);
  }

  #restIfFailing(address: string): void {
    const state = this.#failing.get(address);
    if (state && state.count >= this.settings.restAfter) {
      state.restsUntil = performance.now() + this.settings.restFor;
    }
  }
}
