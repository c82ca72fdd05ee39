import { disposeUnsent } from '../attachments/unsent.js';
import { started } from '../content/iterators.js';
import type { BaseEndpoint } from '../endpoints/base-endpoint.js';
import type { Operation } from '../endpoints/operation.js';
import { hasNoContent, type IncomingRequest, type WireReply } from '../endpoints/transport.js';
import { PhasewireError } from '../failures/errors.js';
import { Fault, internalFault } from '../failures/fault.js';
import type { Answer } from '../model.js';
import { checkOptions } from '../settings/options.js';
import { pendingPrints } from '../failures/print-error.js';
import { isError } from '../runtime/realms.js';
import { BaseExchange } from './base-exchange.js';
import { ChainMessage } from './chain-message.js';

/** One request on a server: the in chain, then the out chain or the outFault chain, then clean-up. */
export class ServerExchange extends BaseExchange {
  readonly side = 'server';
  readonly request: ChainMessage;
  readonly remoteAddress: string | undefined;
  readonly target: string;
  reply: ChainMessage;
  method: string;
  url: string;
  readonly #incoming: IncomingRequest;
  #responded = false;
  #sent = false;

  constructor(endpoint: BaseEndpoint, incoming: IncomingRequest) {
    super(endpoint, endpoint.planFor(), endpoint, incoming.context);
    this.#incoming = incoming;
    this.method = incoming.method;
    this.url = incoming.url;
    this.target = incoming.target;
    this.remoteAddress = incoming.remoteAddress;
    this.request = new ChainMessage(this, incoming);
    this.reply = new ChainMessage(this);
  }

  get result(): unknown {
    return this.reply.values;
  }

  set result(result: unknown) {
    this.reply.values = result;
  }

  respond(answer: Answer): void {
    checkOptions('respond()', answer, ['result', 'body', 'status', 'headers']);
    if (this.running?.name !== 'in') {
      throw new PhasewireError(
        'CHAIN_FINISHED',
        'respond() belongs in the in chain. Here, change the message itself',
      );
    }
    this.reply.values = answer.result;
    this.reply.status = answer.status ?? this.reply.status;
    this.reply.headers.assign(answer.headers ?? {});
    if (answer.body !== undefined) this.reply.body.replace(answer.body);
    this.#responded = true;
    this.running.abort();
  }

  select(operation: Operation): void {
    if (this.operation) {
      throw new PhasewireError(
        'OPERATION_SELECTED',
        `The operation ${this.operation.name} is selected already`,
      );
    }
    const plan = this.endpoint.planFor(operation);
    if (plan !== this.plan) {
      this.running?.join(this.endpoint.ownLinks(operation).in, { from: this.plan.in, to: plan.in });
    }
    this.plan = plan;
    this.operation = operation;
  }

  send(): Promise<void> {
    if (this.#sent) throw new PhasewireError('ALREADY_SENT', 'The reply has been sent already');
    const { status = 200, headers } = this.reply;
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new PhasewireError('INVALID_STATUS', `${status} is not an HTTP status that a reply can have`);
    }
    const body = this.reply.wireBody();
    if (body instanceof Uint8Array || hasNoContent(status, this.#incoming.method)) {
      return this.#deliver({ status, headers, body });
    }
    // A stream that fails before its first byte, as a missing file does, can still be answered with a fault.
    return started(body, this).then((whole) => this.#deliver({ status, headers, body: whole }));
  }

  #deliver(reply: WireReply): Promise<void> {
    const sending = this.#incoming.reply(reply);
    this.#sent = true;
    return sending;
  }

  override cancel(reason?: unknown): void {
    super.cancel(reason);
    if (this.isCancelled) this.#incoming.onCancel?.(this.signal.reason);
  }

  /** Takes the exchange from start to end. It never rejects. */
  async run(): Promise<void> {
    try {
      if (!this.begin()) throw new Fault('The server is shutting down', { status: 503 });
      await this.runChain('in', this.request);
      if (this.#hasReply()) await this.runChain('out', this.reply);
      if (!this.#sent) await this.#sendAccepted();
    } catch (error) {
      await this.#fail(error);
    }
    await this.end();
  }

  #hasReply(): boolean {
    if (this.#sent) return false;
    if (this.operation?.oneWay) return this.reply.body.exists;
    return this.#responded || !this.running?.aborted;
  }

  #sendAccepted(): Promise<void> {
    if (this.running?.name === 'out') this.reply.body.replace(new Uint8Array());
    this.reply.status ??= 202;
    return this.send();
  }

  async #fail(error: unknown): Promise<void> {
    const { values } = this.reply;
    this.onEnd(() => disposeUnsent(values));
    const isMeantForPeer = error instanceof Fault && !error.received;
    if ((!isMeantForPeer || this.#sent) && !this.#isCancellation(error)) this.report(error);
    // Whoever is sent the exchange's id can find it in the log.
    const printing = pendingPrints();
    if (printing) await printing;
    if (!this.#canReply()) return;
    try {
      this.fault = isMeantForPeer ? error : internalFault(this.id, error);
      this.reply = new ChainMessage(this);
      this.reply.isFault = true;
      await this.runChain('outFault', this.reply);
    } catch (faultError) {
      if (!this.#isCancellation(faultError)) this.report(faultError);
    }
    if (this.#canReply()) await this.#sendLastResort(internalFault(this.id, error).message);
  }

  /** The fault chain may be what protects a fault, so nothing of the fault is sent round it. */
  async #sendLastResort(text: string): Promise<void> {
    this.reply = new ChainMessage(this);
    this.reply.status = 500;
    this.reply.body.replace(text);
    try {
      await this.send();
    } catch (error) {
      if (!this.#isCancellation(error)) this.report(error);
    }
  }

  #canReply(): boolean {
    return !this.#sent && !this.isCancelled;
  }

  #isCancellation(error: unknown): boolean {
    const reason: unknown = this.isCancelled ? this.signal.reason : undefined;
    return this.isCancelled && (error === reason || (isError(error) && error.cause === reason));
  }
}
