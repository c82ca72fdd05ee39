import { SpoolSpace } from './attachments/spool.js';
import { type ChainPlan, linksOf } from './chain-plan.js';
import { Context, Key } from './context.js';
import { PhasewireError } from './errors.js';
import type { Exchange } from './exchange.js';
import { HeaderMap } from './header-map.js';
import { SCOPE_OPTIONS, type ScopeOptions } from './interceptor.js';
import { limitExceeded, type Limits, resolveLimits } from './limits.js';
import { checkOptions } from './options.js';
import { type CustomPhase, orderPhases, type PhaseOrder } from './phases.js';
import { Roster } from './roster.js';
import type { ServerEndpoint } from './server-endpoint.js';
import { startTimer } from './timer.js';
import { printTrace, Trace, type TraceSink } from './trace.js';

/** What holds for every endpoint and client of a bus. */
export interface BusOptions extends ScopeOptions {
  readonly phases?: readonly CustomPhase[] | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Traces each exchange's chains: to standard error, or to a function. `PHASEWIRE_TRACE=1` is the same as `true`. */
  readonly trace?: boolean | TraceSink | undefined;
  /** Where temporary files go. The system's folder for them, unless given. */
  readonly spoolFolder?: string | undefined;
  /**
   * Gets each error that no caller will see: one that went out as a plain Server fault, or came from a clean-up.
   * By default it goes to standard error.
   */
  readonly onError?: ((error: unknown, exchange: Exchange) => unknown) | undefined;
}

/** What is known of a request before an endpoint has it. */
export interface RequestHead {
  readonly method: string;
  /** Below the place where the bus is mounted, with the query. */
  readonly target: string;
  readonly headers: HeaderMap;
}

/** Finds endpoints whose paths are not fixed, such as those of REST resources. */
export interface Router {
  readonly endpoints: readonly ServerEndpoint[];
  route(path: string, head: () => RequestHead): ServerEndpoint | undefined;
}

/** The outermost scope. It holds the published endpoints, and what all endpoints and clients share. */
export class Bus extends Context {
  readonly phases: PhaseOrder;
  readonly limits: Limits;
  readonly spoolSpace: SpoolSpace;
  /** @internal */
  readonly links: ChainPlan;
  readonly #onError: (error: unknown, exchange: Exchange) => unknown;
  readonly #endpoints = new Map<string, ServerEndpoint>();
  readonly #routers = new Set<Router>();
  readonly #running = new Roster<Exchange>();
  #totalBodySize = 0;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  constructor(options: BusOptions = {}) {
    super(undefined, options.context);
    checkOptions('Bus', options, [...SCOPE_OPTIONS, 'phases', 'limits', 'spoolFolder', 'trace', 'onError']);
    const { trace = /^(1|true|on)$/.test(process.env.PHASEWIRE_TRACE ?? '') && !this.get(Trace) } = options;
    if (trace) this.set(Trace, trace === true ? printTrace : trace);
    this.spoolSpace = new SpoolSpace(options.spoolFolder);
    this.phases = orderPhases(options.phases);
    this.limits = resolveLimits(options.limits);
    this.links = linksOf('bus', options);
    this.#onError = options.onError ?? printError;
  }

  get endpoints(): ServerEndpoint[] {
    return [...this.#endpoints.values(), ...[...this.#routers].flatMap((router) => router.endpoints)];
  }

  /** The bytes that count against `limits.totalBodySize` now. */
  get totalBodySize(): number {
    return this.#totalBodySize;
  }

  /** Whether `close()` has been called. */
  get isClosing(): boolean {
    return this.#drained !== undefined;
  }

  /** Adds a router, which is asked for paths that no endpoint has. */
  addRouter(router: Router): void {
    this.#routers.add(router);
  }

  /** Publishes endpoints: all of them, or none if a path is taken. */
  add(...endpoints: readonly ServerEndpoint[]): void {
    const added = new Map<string, ServerEndpoint>();
    for (const endpoint of endpoints) {
      const path = normalPath(endpoint.path);
      const taken = this.#endpoints.get(path) ?? added.get(path);
      if (taken) {
        throw new PhasewireError(
          'DUPLICATE_PATH',
          `${taken.service.name} is published at ${taken.path} already`,
        );
      }
      added.set(path, endpoint);
    }
    for (const [path, endpoint] of added) this.#endpoints.set(path, endpoint);
  }

  /** The endpoint at a path, with or without a closing slash. A router may need the request's `head` to choose. */
  find(
    path: string,
    head = (): RequestHead => ({ method: 'GET', target: path, headers: new HeaderMap() }),
  ): ServerEndpoint | undefined {
    let endpoint = this.#endpoints.get(path) ?? this.#endpoints.get(normalPath(path));
    for (const router of this.#routers) endpoint ??= router.route(path, head);
    return endpoint;
  }

  /**
   * Answers new requests with 503, and resolves when the running exchanges have ended. Those that still run after
   * `timeout` milliseconds are cancelled.
   */
  async close(options: { readonly timeout?: number } = {}): Promise<void> {
    checkOptions('close()', options, ['timeout']);
    this.#drained ??= new Promise((resolve) => (this.#onDrained = resolve));
    if (this.#running.size === 0) this.#onDrained?.();
    const timer = startTimer(options.timeout ?? Infinity, () => {
      for (const exchange of this.#running) {
        exchange.cancel(new PhasewireError('CLOSED', 'The bus has been closed'));
      }
    });
    await this.#drained;
    clearTimeout(timer);
  }

  /**
   * Counts an exchange as running, unless the bus is closing. A running service may need to make calls in order to
   * finish, so those are let in until the last exchange has ended.
   * @internal
   */
  track(exchange: Exchange): boolean {
    if (this.#drained && (exchange.side === 'server' || this.#running.size === 0)) return false;
    const place = this.#running.add(exchange);
    exchange.set(SHARE, 0);
    exchange.onEnd(() => {
      this.#totalBodySize -= exchange.get(SHARE) ?? 0;
      exchange.set(SHARE, undefined);
      this.#running.vacate(place);
      if (this.#running.size === 0) this.#onDrained?.();
    });
    return true;
  }

  /**
   * Counts bytes of a body against `limits.totalBodySize`, until the exchange ends. One that is refused gives up its
   * share at once, so that of many large messages some get through.
   * @internal
   */
  countBody(exchange: Exchange, size: number): void {
    const share = exchange.get(SHARE);
    if (share === undefined) return;
    const limit = exchange.limits.totalBodySize;
    const fits = this.#totalBodySize + size <= limit;
    const change = fits ? size : -share;
    this.#totalBodySize += change;
    exchange.set(SHARE, share + change);
    if (!fits) throw limitExceeded('The size of all bodies in memory', 'totalBodySize', limit, 503);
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

/** On a running exchange: the bytes of bodies that it has in memory. */
const SHARE = new Key<number | undefined>('share of totalBodySize');

function printError(error: unknown, exchange: Exchange): void {
  console.error(`Phasewire exchange ${exchange.id}:`, error);
}

function normalPath(path: string): string {
  const trimmed = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
  try {
    return decodeURI(trimmed);
  } catch {
    return trimmed;
  }
}
