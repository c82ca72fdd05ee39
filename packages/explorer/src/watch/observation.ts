import {
  attemptOf,
  type ChainObserver,
  type ChainTrace,
  deviationsOf,
  type Exchange,
  type Interceptor,
  type Message,
  type TraceStep,
} from '@phasewire/core';
import type { Change, ExchangeView, Protection, StepView } from '../views.js';
import type { Censor } from './censor.js';
import { MessageHistory } from './message-history.js';
import { appliedTo, verifiedOf } from './protection.js';

/** An exchange keeps the texts of this many changes. Further ones are only named. */
const MOST_CHANGES = 40;

/** What has been seen of one interceptor. */
interface Visit {
  readonly start: number;
  end?: number;
  wasUnwound?: boolean;
  readonly changes: Change[];
}

/** Watches one exchange. A change belongs to the interceptor that is innermost while it is made. */
export class Observation implements ChainObserver {
  readonly #startedAt = Date.now();
  /** It moves on by the time that watching takes, which so shows in no step. */
  #zero = performance.now();
  readonly #histories = new Map<Change['message'], MessageHistory>();
  readonly #visits = new Map<string, Visit>();
  readonly #running: Visit[] = [];
  /** Nothing runs between the end of one interceptor and the start of the next. */
  #isUpToDate = false;
  #changeCount = 0;
  #applied: Protection | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly censor: Censor,
    private readonly onEnd: (view: ExchangeView) => void,
  ) {}

  enter(message: Message, interceptor: Interceptor): void {
    const visit = { start: this.#now, changes: [] };
    this.#offTheClock(() => {
      if (!this.#isUpToDate) this.#look(this.#running.at(-1));
      this.#meet(message);
    });
    this.#isUpToDate = false;
    this.#visits.set(keyOf(message.chain.name, interceptor.id), visit);
    this.#running.push(visit);
  }

  leave(message: Message, interceptor: Interceptor): void {
    const visit = this.#visits.get(keyOf(message.chain.name, interceptor.id));
    if (!visit) return;
    visit.end = this.#now;
    this.#running.splice(this.#running.lastIndexOf(visit), 1);
    this.#offTheClock(() => {
      this.#look(visit);
      const hasChangedEnvelope =
        message.direction === 'out' && visit.changes.some(({ aspect }) => aspect === 'content');
      if (hasChangedEnvelope) this.#applied = appliedTo(message) ?? this.#applied;
    });
    this.#isUpToDate = true;
  }

  unwind(message: Message, interceptor: Interceptor): void {
    const visit = this.#visits.get(keyOf(message.chain.name, interceptor.id));
    if (visit) visit.wasUnwound = true;
    if (interceptor.handleFault) this.#offTheClock(() => this.#look(visit));
  }

  end({ steps }: ChainTrace): void {
    const { exchange, censor } = this;
    const duration = this.#now;
    const [request, reply] = (['request', 'reply'] as const).map((role) => {
      const history = this.#histories.get(role);
      const isInbound = history?.message.direction === 'in';
      return (
        history && { ...history.view(), protection: isInbound ? verifiedOf(history.message) : this.#applied }
      );
    });
    const thrown = steps.findLast(({ error }) => error !== undefined)?.error;
    const failure = exchange.side === 'client' ? thrown : exchange.fault && (thrown ?? exchange.fault);
    const reason: unknown = failure ?? (exchange.isCancelled ? exchange.signal.reason : undefined);
    const answer = this.#histories.get('reply')?.message;
    this.onEnd({
      id: exchange.id,
      side: exchange.side,
      title: censor.text(exchange.operation?.name ?? exchange.endpoint.service.name),
      method: censor.text(exchange.method),
      url: censor.url(exchange.url),
      status: answer && !exchange.isCancelled ? (answer.status ?? 200) : answer?.status,
      attempt: attemptOf(exchange)?.number ?? 1,
      startedAt: this.#startedAt,
      duration,
      failure: reason === undefined ? undefined : censor.failure(reason),
      request: request ?? { parts: [] },
      reply,
      deviations: deviationsOf(exchange).map(({ path, found, done }) =>
        censor.deviation({ path, found, done }),
      ),
      steps: steps.map((step) => this.#viewOf(step)),
    });
  }

  get #now(): number {
    return performance.now() - this.#zero;
  }

  #offTheClock(work: () => void): void {
    const started = performance.now();
    work();
    this.#zero += performance.now() - started;
  }

  /** A server's reply exists from the start, and a fault takes its place. A client's comes later. */
  #meet(message: Message): void {
    const { exchange } = this;
    const role = message === exchange.request ? 'request' : 'reply';
    if (this.#histories.get(role)?.message !== message) {
      this.#histories.set(role, new MessageHistory(message, role, this.censor));
    }
    if (exchange.side === 'server' && !this.#histories.has('reply')) this.#meet(exchange.reply);
  }

  #look(visit: Visit | undefined): void {
    for (const { message, aspect, ...texts } of [...this.#histories.values()].flatMap((history) =>
      history.changes(),
    )) {
      visit?.changes.push({ message, aspect, ...(this.#changeCount++ < MOST_CHANGES && texts) });
    }
  }

  #viewOf({ chain, phase, id, origin, outcome, error }: TraceStep): StepView {
    const visit = this.#visits.get(keyOf(chain, id));
    const isUnwound = outcome === 'passed on' || (outcome === 'ran' && visit?.wasUnwound === true);
    return {
      chain,
      phase,
      id,
      origin,
      outcome: isUnwound ? 'unwound' : outcome,
      start: visit?.start,
      duration: visit && (visit.end ?? this.#now) - visit.start,
      error: outcome === 'threw' ? this.censor.failure(error).message : undefined,
      changes: visit?.changes ?? [],
    };
  }
}

function keyOf(chain: string, id: string): string {
  return `${chain} ${id}`;
}
