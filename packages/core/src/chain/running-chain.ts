import { PhasewireError } from '../failures/errors.js';
import type { Chain, Interceptor, Message } from '../model.js';
import type { ChainEntry, ChainName } from './chain-description.js';
import { describeLinks } from './chain-plan.js';
import { type Link, orderLinks } from './ordering.js';
import type { PhaseName } from './phases.js';
import type { Tracer } from './tracer.js';

/** The rest of a chain, as an interceptor started it with `proceed()`. */
interface Rest {
  readonly done: Promise<void>;
  settled: boolean;
}

/** Takes one message through ordered links. It makes no promise until an interceptor returns one. */
export class RunningChain implements Chain {
  #links: readonly Link[];
  #started = 0;
  /** Interceptors from this position on have been told of a failure. */
  #unwound = Infinity;
  #stopped = false;
  #aborted = false;
  #rests: Map<number, Rest> | undefined;
  #note: ReturnType<Tracer['watch']> | undefined;
  #tracer: Tracer | undefined;

  constructor(
    readonly name: ChainName,
    links: readonly Link[],
    private readonly phases: readonly string[],
    private readonly message: Message,
  ) {
    this.#links = links;
  }

  get interceptors(): readonly Interceptor[] {
    return this.#links.map((link) => link.interceptor);
  }

  get current(): Interceptor | undefined {
    return this.#links[this.#started - 1]?.interceptor;
  }

  get aborted(): boolean {
    return this.#aborted;
  }

  traceWith(tracer: Tracer): void {
    this.#tracer = tracer;
    this.#note = tracer.watch(this.name, () => this.#links);
  }

  /** Runs the interceptors that have not started. A failure unwinds those from position `floor` on. */
  run(floor = 0): Promise<void> | undefined {
    for (let link; !this.#stopped && (link = this.#links[this.#started]);) {
      let pending: Promise<void> | undefined;
      try {
        pending = this.#start(link.interceptor);
      } catch (error) {
        return this.#unwind(error, floor);
      }
      if (pending) {
        return pending.then(
          () => this.run(floor),
          (error: unknown) => this.#unwind(error, floor),
        );
      }
    }
    this.#stopped = true;
    return undefined;
  }

  proceed(): Promise<void> {
    const position = this.#started - 1;
    if (this.#aborted && !this.#rests?.has(position)) return Promise.resolve();
    if (this.#stopped || this.#rests?.has(position)) {
      throw new PhasewireError(
        'CHAIN_FINISHED',
        'proceed() runs the rest of a chain once, and it has run already',
      );
    }
    const done = (this.run(position + 1) ?? Promise.resolve()).finally(() => (rest.settled = true));
    const rest: Rest = { done, settled: false };
    (this.#rests ??= new Map()).set(position, rest);
    // If the interceptor does not wait for it, #finish does.
    done.catch(() => undefined);
    return done;
  }

  abort(): void {
    this.#aborted = true;
    this.#stopped = true;
  }

  add(interceptor: Interceptor): void {
    this.join([{ interceptor, origin: 'added while running' }]);
  }

  /** Adds links. `plan` is the outcome worked out ahead, good while the chain is still `plan.from`. */
  join(added: readonly Link[], plan?: { from: readonly Link[]; to: readonly Link[] }): void {
    const links = plan?.from === this.#links ? plan.to : orderLinks([...this.#links, ...added], this.phases);
    for (let position = 0; position < this.#started; position++) {
      if (links[position] !== this.#links[position]) {
        throw this.#behind(`add "${added.map((link) => link.interceptor.id).join('", "')}"`);
      }
    }
    this.#links = links;
  }

  remove(id: string): boolean {
    const position = this.#links.findIndex((link) => link.interceptor.id === id);
    if (position < 0) return false;
    if (position < this.#started) throw this.#behind(`remove "${id}"`);
    this.#links = this.#links.toSpliced(position, 1);
    return true;
  }

  isPast(phase: PhaseName): boolean {
    return this.phases.indexOf(this.current?.phase ?? '') > this.phases.indexOf(phase);
  }

  describe(): ChainEntry[] {
    return describeLinks(this.#links);
  }

  #start(interceptor: Interceptor): Promise<void> | undefined {
    const { exchange } = this.message;
    if (exchange.isCancelled) exchange.signal.throwIfAborted();
    const position = this.#started++;
    const outcome: unknown = this.#note
      ? this.#traced(interceptor, position, this.#note)
      : interceptor.handleMessage(this.message);
    return isThenable(outcome) ? this.#finish(outcome, position) : this.#rests?.get(position)?.done;
  }

  /** Runs an interceptor and times it. One that is synchronous stays so. */
  #traced(interceptor: Interceptor, position: number, note: ReturnType<Tracer['watch']>): unknown {
    this.#tracer?.tell((observer) => observer.enter(this.message, interceptor));
    const started = performance.now();
    const end = (how: Parameters<typeof note>[2]): void => {
      note(interceptor, started, how);
      this.#tracer?.tell((observer) => observer.leave(this.message, interceptor));
    };
    const succeed = (): void => end({ stopped: this.#aborted && this.#started === position + 1 });
    const fail = (error: unknown): never => {
      end({ error });
      throw error;
    };
    try {
      const outcome: unknown = interceptor.handleMessage(this.message);
      if (isThenable(outcome)) return outcome.then(succeed, fail);
    } catch (error) {
      fail(error);
    }
    succeed();
    return undefined;
  }

  async #finish(outcome: PromiseLike<unknown>, position: number): Promise<void> {
    await outcome;
    const rest = this.#rests?.get(position);
    if (rest && !rest.settled) await rest.done;
  }

  async #unwind(error: unknown, floor: number): Promise<never> {
    this.#stopped = true;
    for (const [position, rest] of this.#rests ?? []) {
      if (position >= floor) await rest.done.catch(() => undefined);
    }
    const links = this.#links.slice(floor, Math.min(this.#started, this.#unwound));
    this.#unwound = floor;
    for (const { interceptor } of links.reverse()) {
      try {
        await interceptor.handleFault?.(this.message, error);
      } catch (handlerError) {
        this.message.exchange.report(handlerError);
      }
      this.#tracer?.tell((observer) => observer.unwind(this.message, interceptor));
    }
    throw error;
  }

  #behind(change: string): PhasewireError {
    const { id, phase } = this.current ?? { id: '', phase: '' };
    return new PhasewireError(
      'BEHIND_CURSOR',
      `Cannot ${change}: the message has passed that place, and is at "${id}" in ${phase}`,
    );
  }
}

/** Whether a value is one that `await` would wait for. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}
