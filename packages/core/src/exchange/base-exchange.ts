import type { ChainName } from '../chain/chain-description.js';
import type { ChainPlan } from '../chain/chain-plan.js';
import { isThenable, RunningChain } from '../chain/running-chain.js';
import { Trace } from '../chain/trace.js';
import { Tracer } from '../chain/tracer.js';
import type { Decorator } from '../classes/decorators.js';
import { Context, type ContextEntry } from '../settings/context.js';
import type { BaseEndpoint } from '../endpoints/base-endpoint.js';
import type { Operation } from '../endpoints/operation.js';
import { PhasewireError } from '../failures/errors.js';
import type { Limits } from '../settings/limits.js';
import type { Answer, Exchange, Message } from '../model.js';
import { pendingPrints } from '../failures/print-error.js';
import { uniqueId } from '../runtime/unique-id.js';
import type { ChainMessage } from './chain-message.js';
import type { Share } from './ledger.js';

/** What exchanges do alike on both sides: run chains, get cancelled, and end. */
export abstract class BaseExchange extends Context implements Exchange {
  abstract readonly side: 'server' | 'client';
  abstract readonly request: Message;
  abstract readonly reply: Message;
  abstract readonly remoteAddress: string | undefined;
  abstract readonly target: string | undefined;
  abstract method: string;
  abstract url: string;
  abstract result: unknown;
  readonly limits: Limits;
  operation: Operation | undefined;
  fault: Error | undefined;
  isCancelled = false;
  protected running: RunningChain | undefined;
  #id: string | undefined;
  #controller: AbortController | undefined;
  readonly #cleanUps: (() => unknown)[] = [];
  #ended = false;
  #share: Share | undefined;
  #tracer: Tracer | undefined;
  #holds: Set<object> | undefined;
  #onReleased: (() => void) | undefined;

  constructor(
    readonly endpoint: BaseEndpoint,
    protected plan: ChainPlan,
    outer: Context,
    context?: readonly ContextEntry[],
  ) {
    super(outer, context);
    this.limits = endpoint.limits;
    const sink = this.get(Trace);
    if (sink ?? plan.observers.length > 0) {
      const tracer = (this.#tracer = new Tracer(this, plan.observers));
      this.onEnd(() => tracer.end(sink));
    }
  }

  abstract respond(answer: Answer): void;
  abstract select(operation: Operation): void;
  abstract send(): Promise<void>;

  get id(): string {
    return (this.#id ??= uniqueId());
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  cancel(reason: unknown = new PhasewireError('CANCELLED', 'The exchange was cancelled')): void {
    if (this.#ended) return;
    this.isCancelled = true;
    (this.#controller ??= new AbortController()).abort(reason);
    this.releaseHolds();
  }

  hold(): () => void {
    const hold = {};
    if (!this.isCancelled) (this.#holds ??= new Set()).add(hold);
    return () => {
      this.#holds?.delete(hold);
      if (!this.isHeld) this.#onReleased?.();
    };
  }

  onEnd(cleanUp: () => unknown): void {
    this.#cleanUps.push(cleanUp);
    if (this.#ended) void this.#cleanUp();
  }

  countMemory(size: number): void {
    if (this.#share) this.endpoint.bus.ledger.count(this.#share, size, this.limits.totalBodySize);
  }

  metadata<Value>(decorator: Decorator<Value>): Value | undefined {
    if (this.operation || this.running?.name !== 'in') return this.operation?.metadata(decorator);
    throw this.request.unavailable('an operation with metadata', 'from UNMARSHAL on');
  }

  report(error: unknown): void {
    this.endpoint.bus.report(error, this);
  }

  /** Joins the bus's running exchanges, and says whether it was let in. */
  protected begin(): boolean {
    this.#share = this.endpoint.bus.ledger.admit(this);
    return this.#share !== undefined;
  }

  protected runChain(name: ChainName, message: ChainMessage): Promise<void> | undefined {
    this.running = new RunningChain(
      name,
      this.plan[name],
      this.endpoint.bus.phases[message.direction],
      message,
    );
    message.chain = this.running;
    if (this.#tracer) this.running.traceWith(this.#tracer);
    return this.running.run();
  }

  protected get isHeld(): boolean {
    return Boolean(this.#holds?.size);
  }

  protected releaseHolds(): void {
    this.#holds?.clear();
    this.#onReleased?.();
  }

  protected async end(): Promise<void> {
    if (this.isHeld) await new Promise<void>((resolve) => (this.#onReleased = resolve));
    this.#ended = true;
    await this.#cleanUp();
  }

  async #cleanUp(): Promise<void> {
    for (let cleanUp; (cleanUp = this.#cleanUps.pop());) {
      try {
        const outcome = cleanUp();
        if (isThenable(outcome)) await outcome;
      } catch (error) {
        this.report(error);
      }
      // A program may exit as soon as its call has returned, or its bus has closed.
      const printing = pendingPrints();
      if (printing) await printing;
    }
  }
}
