// What an interceptor works with. These four refer to one another, and so they share a file.
import type { Attachments } from './attachments/attachments.js';
import type { ChainEntry, ChainName } from './chain/chain-description.js';
import type { Direction, PhaseName } from './chain/phases.js';
import type { Decorator } from './classes/decorators.js';
import type { ByteStream } from './content/bytes.js';
import type { HeaderMap, HeaderValues } from './content/header-map.js';
import type { Context } from './settings/context.js';
import type { Endpoint } from './endpoints/endpoint.js';
import type { Operation } from './endpoints/operation.js';
import type { PhasewireError } from './failures/errors.js';
import type { MessageBody } from './exchange/message-body.js';
import type { Limits } from './settings/limits.js';

/** One step of a chain. It is shared between concurrent messages, so its state belongs on the message. */
export interface Interceptor {
  /** Unique in its chain. Others name it in `before` and `after`. */
  readonly id: string;
  readonly phase: PhaseName;
  /** Ids that must run later. One that is not in the chain is ignored. */
  readonly before?: readonly string[] | undefined;
  /** Ids that must run earlier. One that is not in the chain is ignored. */
  readonly after?: readonly string[] | undefined;
  /** Takes the place of an interceptor with the same id. Without this, a second use of an id throws. */
  readonly replaces?: boolean | undefined;
  /** The protocol headers that this interceptor processes, as `{namespace}name`, for SOAP's mustUnderstand. */
  readonly understands?: readonly string[] | undefined;

  /** Runs once for each message that reaches the phase. Returning a promise makes the chain wait. */
  handleMessage(message: Message): unknown;

  /**
   * Runs when this interceptor or a later one has thrown, or the exchange was cancelled, in reverse order of
   * the chain. It cannot stop the failure: what it throws goes to the bus's `onError`.
   */
  handleFault?(message: Message, error: unknown): unknown;
}

/** A request, a reply or a fault. Each stage of a chain gives it its content in another form. */
export interface Message extends Context {
  readonly exchange: Exchange;
  readonly direction: Direction;
  /** The chain that the message is in, or was in last. */
  readonly chain: Chain;
  /** The transport's headers. */
  readonly headers: HeaderMap;
  readonly body: MessageBody;
  /** The parts beside the root. A feature such as `mtom()` puts them on the wire and takes them off it. */
  readonly attachments: Attachments;
  /** The operation's input or output. Inbound, it exists after UNMARSHAL; outbound, it can change until MARSHAL. */
  values: unknown;
  /** Whether `values` can be read. A fault has none. */
  readonly hasValues: boolean;
  /** The HTTP status of a reply. */
  status: number | undefined;
  /** Whether this is a fault. A binding that sets it on a client and aborts the chain starts the inFault chain. */
  isFault: boolean;

  /**
   * What to throw for an error in this message's own content. For a request that a server is reading, that is a
   * fault which tells the sender what was wrong; otherwise it is the error itself.
   */
  refusal(error: unknown): unknown;

  /** The error for asking for content in a phase where it does not exist. `when` says where it does. */
  unavailable(content: string, when: string): PhasewireError;
}

/** The chain that a message is passing through. Changes to it hold for this message only. */
export interface Chain {
  readonly name: ChainName;
  /** The interceptors in running order, those that have run included. */
  readonly interceptors: readonly Interceptor[];
  /** The interceptor that started last. */
  readonly current: Interceptor | undefined;

  /**
   * Runs the rest of the chain now, and resolves when it is done or throws what it threw. In a server's in
   * chain that includes the service's method; in a client's out chain, the reply and its in chain.
   */
  proceed(): Promise<void>;

  /** Skips the interceptors that have not started. Nothing is unwound. */
  abort(): void;

  /** Adds an interceptor. Throws if its place is one that the message has passed. */
  add(interceptor: Interceptor): void;

  /** Removes an interceptor, and says whether it was there. Throws if it has started. */
  remove(id: string): boolean;

  /** Whether the message has left a phase behind. */
  isPast(phase: PhaseName): boolean;

  describe(): ChainEntry[];
}

/** An early answer. */
export interface Answer {
  /** The operation's output, as its method would return it. */
  readonly result?: unknown;
  /** Bytes to send as they are, in place of a result. For a server only. */
  readonly body?: string | Uint8Array | ByteStream | undefined;
  readonly status?: number | undefined;
  readonly headers?: HeaderValues | undefined;
}

/** A request and its reply, on a server or on a client. */
export interface Exchange extends Context {
  /** Unique, and given to the peer in a plain Server fault so that the cause can be found. */
  readonly id: string;
  readonly side: 'server' | 'client';
  readonly endpoint: Endpoint;
  readonly limits: Limits;
  /** The HTTP method. A client may change it until SEND. */
  method: string;
  /** The request's whole URL. A client may change it until SEND. */
  url: string;
  /** On a server: the path and the query, below the place where the bus is mounted. */
  readonly target: string | undefined;
  /** The network address that the request came from, on a server. */
  readonly remoteAddress: string | undefined;
  readonly request: Message;
  /** On a server, it exists from the start, and a fault replaces it. On a client, it exists once it has come. */
  readonly reply: Message;
  /** The target. A server selects it in PRE_UNMARSHAL. */
  readonly operation: Operation | undefined;
  /** What the method returned, or what the call will return. An interceptor may change it after `proceed()`. */
  result: unknown;
  /** The failure that a fault chain is handling. An interceptor there may put another in its place. */
  fault: Error | undefined;
  /** Aborts when the peer goes, the caller cancels or time runs out. */
  readonly signal: AbortSignal;
  /** Whether `signal` has aborted. */
  readonly isCancelled: boolean;

  /**
   * What a decorator recorded on the operation's method, or else on its class. It throws before the operation has been
   * selected, so that a guard in too early a phase lets nobody in.
   */
  metadata<Value>(decorator: Decorator<Value>): Value | undefined;

  /**
   * Answers early. On a server, it skips the rest of the in chain, and the answer passes the whole out chain. On a
   * client, it skips the rest of the running chain, and the call returns the result.
   */
  respond(answer: Answer): void;

  /** Sets a server's operation, whose own interceptors then join the chain. */
  select(operation: Operation): void;

  /** Hands the outbound message to the transport as it is. A client then takes the reply through its in chain. */
  send(): Promise<void>;

  /** Stops the exchange at the next interceptor, and aborts `signal`. */
  cancel(reason?: unknown): void;

  /** Runs `cleanUp` once when the exchange is over, however it ends. The last one registered runs first. */
  onEnd(cleanUp: () => unknown): void;

  /**
   * Keeps the exchange from ending until the function that this returns is called, or it is cancelled. A call still
   * returns, so that its caller can read a reply that is streaming.
   */
  hold(): () => void;

  /** Counts bytes against `limits.totalBodySize` until the exchange ends, and throws if the bus has no room for them. */
  countMemory(size: number): void;

  /** Gives the bus's `onError` an error that cannot be thrown to anyone. */
  report(error: unknown): void;
}
