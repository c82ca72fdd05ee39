import { disposeUnsent } from '../attachments/unsent.js';
import type { ChainPlan } from '../chain/chain-plan.js';
import { HeaderMap } from '../content/header-map.js';
import type { BaseEndpoint } from '../endpoints/base-endpoint.js';
import { PhasewireError } from '../failures/errors.js';
import type { Answer } from '../model.js';
import { checkOptions } from '../settings/options.js';
import { startTimer } from '../runtime/timer.js';
import { ATTEMPT } from './attempt.js';
import { BaseExchange } from './base-exchange.js';
import { ChainMessage } from './chain-message.js';
import type { RunningCall } from './running-call.js';

/** One attempt of a call: the out chain, and within its SEND the in chain and perhaps the inFault chain. */
export class ClientExchange extends BaseExchange {
  readonly side = 'client';
  readonly remoteAddress = undefined;
  readonly target = undefined;
  readonly request: ChainMessage;
  method: string;
  url: string;
  readonly #call: RunningCall;
  #reply: ChainMessage | undefined;
  #sent = false;

  constructor(endpoint: BaseEndpoint, plan: ChainPlan, running: RunningCall) {
    super(endpoint, plan, running);
    const call = running.given;
    this.#call = running;
    this.set(ATTEMPT, running.begin(this));
    this.onEnd(() => this.#willBeRepeated || running.closeSources());
    this.operation = call.operation;
    this.method = call.method ?? 'POST';
    this.url = call.url;
    this.request = new ChainMessage(this);
    this.request.values = call.values;
    if (call.headers) this.request.headers.assign(call.headers);
    for (const attachment of call.attachments ?? []) this.request.attachments.add(attachment);
  }

  get reply(): ChainMessage {
    if (this.#reply) return this.#reply;
    throw new PhasewireError(
      'CONTENT_UNAVAILABLE',
      'A client has a reply from the in chain on, and none has come',
    );
  }

  get result(): unknown {
    return this.reply.values;
  }

  set result(result: unknown) {
    this.#reply ??= new ChainMessage(this, { headers: new HeaderMap(), body: new Uint8Array() });
    this.#reply.values = result;
    this.#reply.isFault = false;
    this.fault = undefined;
  }

  respond(answer: Answer): void {
    checkOptions('On a client, respond()', answer, ['result', 'status', 'headers']);
    this.result = answer.result;
    this.reply.status = answer.status ?? this.reply.status;
    this.reply.headers.assign(answer.headers ?? {});
    this.running?.abort();
  }

  select(): void {
    throw new PhasewireError('OPERATION_SELECTED', 'On a client, the caller selects the operation');
  }

  async send(): Promise<void> {
    if (this.#sent) throw new PhasewireError('ALREADY_SENT', 'The request has been sent already');
    this.#sent = true;
    const { method, url, request, running } = this;
    const wireRequest = { method, url, headers: request.headers, body: request.wireBody() };
    const received = await this.#call.transport.send(wireRequest, this);
    const reply = new ChainMessage(this, received);
    reply.status = received.status;
    this.#reply = reply;
    try {
      await this.runChain('in', reply);
      if (reply.isFault) await this.runChain('inFault', reply);
    } finally {
      this.running = running;
    }
    if (this.fault) throw this.fault;
  }

  /** Settles with the call's outcome. A cancelled call rejects at once, even if an interceptor is still busy. */
  run(): Promise<void> {
    if (!this.begin()) {
      void this.#call.closeSources()?.catch((error: unknown) => this.report(error));
      throw new PhasewireError('CLOSED', 'The bus has been closed');
    }
    const { signal, timeout } = this.#call.given;
    if (signal === undefined && timeout === undefined) return this.#runToEnd();
    return new Promise((resolve, reject) => {
      const cancel = (reason: Error): void => {
        clearTimeout(timer);
        this.cancel(reason);
        reject(reason);
      };

      const timer = startTimer(this.#call.timeLeft, () => cancel(this.#call.timedOut()));
      this.onEnd(() => clearTimeout(timer));
      if (signal) this.#follow(signal, cancel);
      // The time also runs while the caller reads a streamed reply, but one that lies unread keeps no process alive.
      this.#runToEnd()
        .finally(() => timer.unref())
        .then(resolve, reject);
    });
  }

  get #willBeRepeated(): boolean {
    return this.#call.delay !== undefined && !this.isCancelled;
  }

  #follow(signal: AbortSignal, cancel: (reason: Error) => void): void {
    // A caller gets back whatever it aborted with, as from fetch.
    const onAbort = (): void => {
      cancel(signal.reason as Error);
    };
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort);
    this.onEnd(() => {
      signal.removeEventListener('abort', onAbort);
    });
  }

  async #runToEnd(): Promise<void> {
    try {
      await this.runChain('out', this.request);
      if (this.#reply?.hasValues) return;
      if (!this.operation?.oneWay) {
        throw new PhasewireError(
          'NO_RESULT',
          'An interceptor aborted the call or swallowed its error, and gave no result. Use exchange.respond()',
        );
      }
      this.result = undefined;
    } catch (error) {
      // A fault that the partner sent may have attachments, and the caller must be able to read them.
      if (error !== this.fault) this.releaseHolds();
      throw error;
    } finally {
      if (this.#call.delay !== undefined) this.releaseHolds();
      if (!this.#sent && !this.#willBeRepeated) this.onEnd(() => disposeUnsent(this.request.values));
      const ended = this.end();
      if (!this.isHeld) await ended;
    }
  }
}
