import { SPOOL_SPACE } from './attachments/spool.js';
import { type ChainPlan, linksOf } from './chain/chain-plan.js';
import { type CustomPhase, orderPhases, type PhaseOrder } from './chain/phases.js';
import { SCOPE_OPTIONS, type ScopeOptions } from './chain/scope.js';
import { printTrace, Trace, type TraceSink } from './chain/trace.js';
import { HeaderMap } from './content/header-map.js';
import { Context } from './settings/context.js';
import { type RequestHead, type Router, Routes, type ServerEndpoint } from './endpoints/routes.js';
import { Ledger } from './exchange/ledger.js';
import { type LimitOptions, type Limits, resolveLimits } from './settings/limits.js';
import type { Exchange } from './model.js';
import { checkOptions } from './settings/options.js';
import { printError } from './failures/print-error.js';

/** What holds for every endpoint and client of a bus. */
export interface BusOptions extends ScopeOptions {
  readonly phases?: readonly CustomPhase[] | undefined;
  readonly limits?: LimitOptions | undefined;
  /** Traces each exchange's chains: to standard error, or to a function. `PHASEWIRE_TRACE=1` is the same as `true`. */
  readonly trace?: boolean | TraceSink | undefined;
  /** Where temporary files go. The system's folder for them, unless given. */
  readonly spoolFolder?: string | undefined;
  /**
   * Gets each error that no caller will see: one that went out as a plain Server fault, or came from a clean-up.
   * By default it goes to standard error, masked as `logging()` masks by default. Your own function gets it unmasked.
   */
  readonly onError?: ((error: unknown, exchange: Exchange) => unknown) | undefined;
}

/** The outermost scope. It holds the published endpoints, and what all endpoints and clients share. */
export class Bus extends Context {
  readonly limits: Limits;
  /** @internal */
  readonly phases: PhaseOrder;
  /** @internal */
  readonly links: ChainPlan;
  /** @internal */
  readonly ledger = new Ledger();
  readonly #routes = new Routes();
  readonly #onError: (error: unknown, exchange: Exchange) => unknown;

  constructor(options: BusOptions = {}) {
    checkOptions('Bus', options, [...SCOPE_OPTIONS, 'phases', 'limits', 'spoolFolder', 'trace', 'onError']);
    super(undefined, options.context);
    const { trace = /^(1|true|on)$/.test(process.env.PHASEWIRE_TRACE ?? '') && !this.get(Trace) } = options;
    if (trace) this.set(Trace, trace === true ? printTrace : trace);
    this.set(SPOOL_SPACE, { folder: options.spoolFolder, used: 0 });
    this.phases = orderPhases(options.phases);
    this.limits = resolveLimits(options.limits);
    this.links = linksOf('bus', options);
    this.#onError = options.onError ?? printError;
  }

  get endpoints(): ServerEndpoint[] {
    return this.#routes.endpoints;
  }

  /** The bytes that count against `limits.totalBodySize` now, for a gauge. */
  get totalBodySize(): number {
    return this.ledger.totalBodySize;
  }

  /** The bytes that count against `limits.spoolSize` now, for a gauge. */
  get spoolSize(): number {
    return this.require(SPOOL_SPACE).used;
  }

  /** Whether `close()` has been called, for a readiness probe. */
  get isClosing(): boolean {
    return this.ledger.isClosing;
  }

  /** Adds a router, which is asked for paths that no endpoint has. */
  addRouter(router: Router): void {
    this.#routes.routers.add(router);
  }

  /** Publishes endpoints: all of them, or none if a path is taken. */
  add(...endpoints: readonly ServerEndpoint[]): void {
    this.#routes.add(endpoints);
  }

  /** The endpoint at a path, with or without a closing slash. A router may need the request's `head` to choose. */
  find(
    path: string,
    head = (): RequestHead => ({ method: 'GET', target: path, headers: new HeaderMap() }),
  ): ServerEndpoint | undefined {
    return this.#routes.find(path, head);
  }

  /**
   * Answers new requests with 503, and resolves when the running exchanges have ended. Those that still run after
   * `timeout` milliseconds are cancelled, and get one more second to end.
   */
  async close(options: { readonly timeout?: number | undefined } = {}): Promise<void> {
    checkOptions('close()', options, ['timeout']);
    await this.ledger.close(options.timeout ?? Infinity);
  }

  /** @internal */
  report(error: unknown, exchange: Exchange): void {
    new Promise((resolve) => {
      resolve(this.#onError(error, exchange));
    }).catch((handlerError: unknown) => {
      printError(new AggregateError([error, handlerError], 'onError itself failed'), exchange);
    });
  }
}
