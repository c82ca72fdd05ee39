import { disposeUnsent } from './attachments/unsent.js';
import { BaseExchange } from './base-exchange.js';
import { PhasewireError } from './errors.js';
import type { Answer } from './exchange.js';
import { Fault } from './fault.js';
import { Message } from './message.js';
import type { Operation } from './operation.js';
import { checkOptions } from './options.js';
import type { ServerEndpoint } from './server-endpoint.js';
import { type IncomingRequest, wireBody } from './transport.js';

/** One request on a server: the in chain, then the out chain or the outFault chain, then clean-up. */
export class ServerExchange extends BaseExchange {
  readonly side = 'server';
  readonly request: Message;
  readonly remoteAddress: string | undefined;
  readonly target: string;
  reply: Message;
  method: string;
  url: string;
  declare readonly endpoint: ServerEndpoint;
  readonly #incoming: IncomingRequest;
  #responded = false;
  #sent = false;

  constructor(endpoint: ServerEndpoint, incoming: IncomingRequest) {
    super(endpoint, endpoint.planFor(), incoming.context);
    this.#incoming = incoming;
    this.method = incoming.method;
    this.url = incoming.url;
    this.target = incoming.target;
    this.remoteAddress = incoming.remoteAddress;
    this.request = new Message(this, incoming);
    this.reply = new Message(this);
  }

  get result(): unknown {
    return this.reply.values;
  }

  set result(values: unknown) {
    this.reply.values = values;
  }

  respond(answer: Answer): void {
    checkOptions('respond()', answer, ['values', 'body', 'status', 'headers']);
    if (this.running?.name !== 'in') {
      throw new PhasewireError(
        'CHAIN_FINISHED',
        'respond() belongs in the in chain. Here, change the message itself',
      );
    }
    this.reply.values = answer.values;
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
    const sending = this.#incoming.reply({ status, headers, body: wireBody(this.reply) });
    this.#sent = true;
    return sending;
  }

  override cancel(reason?: unknown): void {
    super.cancel(reason);
    if (this.cancelled) this.#incoming.cancelled?.(this.signal.reason);
  }

  /** Takes the exchange from start to end. It never rejects. */
  async run(): Promise<void> {
    try {
      if (!this.endpoint.bus.track(this)) throw new Fault('The server is shutting down', { status: 503 });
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
    if (!isMeantForPeer && !this.#isCancellation(error)) this.report(error);
    if (!this.#canReply()) return;
    try {
      this.fault = isMeantForPeer ? error : Fault.internal(this.id, error);
      this.reply = new Message(this);
      this.reply.isFault = true;
      await this.runChain('outFault', this.reply);
    } catch (faultError) {
      if (!this.#isCancellation(faultError)) this.report(faultError);
    }
    if (this.#canReply()) await this.#sendLastResort(Fault.internal(this.id, error).message);
  }

  /** The fault chain may be what protects a fault, so nothing of the fault is sent round it. */
  async #sendLastResort(text: string): Promise<void> {
    this.reply = new Message(this);
    this.reply.status = 500;
    this.reply.body.replace(text);
    try {
      await this.send();
    } catch (error) {
      if (!this.#isCancellation(error)) this.report(error);
    }
  }

  #canReply(): boolean {
    return !this.#sent && !this.cancelled;
  }

  #isCancellation(error: unknown): boolean {
    const reason: unknown = this.cancelled ? this.signal.reason : undefined;
    return this.cancelled && (error === reason || (error instanceof Error && error.cause === reason));
  }
}
