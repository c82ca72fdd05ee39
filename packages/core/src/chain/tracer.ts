import type { Exchange, Interceptor } from '../model.js';
import type { ChainName } from './chain-description.js';
import type { ChainObserver, Observe } from './observer.js';
import type { Link } from './ordering.js';
import { type ChainTrace, formatTrace, type TraceSink, type TraceStep } from './trace.js';

type Finding = Pick<TraceStep, 'outcome' | 'duration' | 'error'>;

/** Watches the interceptors of one exchange. There is none unless tracing is on. */
export class Tracer {
  readonly #chains: { name: ChainName; links: () => readonly Link[]; findings: Map<Interceptor, Finding> }[] =
    [];
  readonly #thrown = new Set<unknown>();
  #observers: ChainObserver[] | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly observing: readonly Observe[],
  ) {}

  /** Tells each observer of something. */
  tell(act: (observer: ChainObserver) => void): void {
    const guarded = <Result>(work: () => Result): Result[] => {
      try {
        return [work()];
      } catch (error) {
        this.exchange.report(error);
        return [];
      }
    };
    this.#observers ??= this.observing.flatMap((observe) => guarded(() => observe(this.exchange)));
    for (const observer of this.#observers) guarded(() => act(observer));
  }

  end(sink: TraceSink | undefined): unknown {
    const trace = this.#result(this.exchange);
    this.tell((observer) => observer.end(trace));
    return sink?.(trace);
  }

  /** Gives the function that a chain tells when an interceptor has finished. */
  watch(
    name: ChainName,
    links: () => readonly Link[],
  ): (interceptor: Interceptor, started: number, end: { stopped: boolean } | { error: unknown }) => void {
    const findings = new Map<Interceptor, Finding>();
    this.#chains.push({ name, links, findings });
    return (interceptor, started, end) => {
      const duration = performance.now() - started;
      if ('stopped' in end) {
        findings.set(interceptor, { duration, outcome: end.stopped ? 'stopped the chain' : 'ran' });
        return;
      }
      findings.set(interceptor, {
        duration,
        outcome: this.#thrown.has(end.error) ? 'passed on' : 'threw',
        error: end.error,
      });
      this.#thrown.add(end.error);
    };
  }

  #result(exchange: Exchange): ChainTrace {
    const steps = this.#chains.flatMap(({ name, links, findings }) =>
      links().map(({ interceptor, origin }): TraceStep => {
        const { id, phase } = interceptor;
        return {
          chain: name,
          phase,
          id,
          origin,
          ...(findings.get(interceptor) ?? { outcome: 'not reached', duration: undefined }),
        };
      }),
    );
    return { exchange, steps, toString: () => formatTrace(exchange, steps) };
  }
}
