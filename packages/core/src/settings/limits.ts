import { getHeapStatistics } from 'node:v8';
import { PhasewireError, shown } from '../failures/errors.js';
import { checkOptions, withoutUndefined } from './options.js';

/** Bounds on what a peer can make us hold or wait for. Sizes are in bytes; `Infinity` lifts a bound. */
export interface Limits {
  /** An envelope or a body that is held in memory, after unzipping. Where rows stream: each row, and the rest. */
  readonly bodySize: number;
  /** The bodies that a whole bus has read into memory, for exchanges that have not ended. */
  readonly totalBodySize: number;
  /** What the whole process has made of its running messages, by estimate: values, trees and text. Unless given, it follows the heap's limit. */
  readonly workingMemory: number;
  /** How deeply XML elements nest. */
  readonly xmlDepth: number;
  /** The elements in one XML document. Where rows stream: in each row, and in the rest. */
  readonly xmlElements: number;
  /** The attributes on one element, namespace declarations included. */
  readonly xmlAttributes: number;
  /** One name or one namespace in XML. */
  readonly xmlNameSize: number;
  /** The elements directly in a SOAP Header. */
  readonly soapHeaders: number;
  /** How deeply JSON's objects and arrays nest. */
  readonly jsonDepth: number;
  /** The elements that the multi-references of an encoded message make us copy. */
  readonly repeatedElements: number;
  /** The parts of a multipart message. */
  readonly parts: number;
  /** The headers of one part. */
  readonly partHeaderSize: number;
  /** One attachment or streamed body that is received, and one inline value under `streamBase64`. */
  readonly attachmentSize: number;
  /** A whole multipart message that is received, after unzipping: all of its parts, with their headers and boundaries. */
  readonly multipartSize: number;
  /** The memory that the unread parts of one message may take, before they go to a temporary file. */
  readonly spoolThreshold: number;
  /** The temporary files of a whole bus, at one time. */
  readonly spoolSize: number;
  /** How many times its own size a compressed stream may grow to, once it is past `bodySize`. */
  readonly unzipRatio: number;
  /** Milliseconds of silence from a peer. */
  readonly idleTimeout: number;
}

/** Limits to use in place of the inherited ones. */
export type LimitOptions = { readonly [Name in keyof Limits]?: number | undefined };

const MIB = 1024 * 1024;

/** The limits that hold where no option says otherwise. */
export const DEFAULT_LIMITS: Limits = Object.freeze({
  bodySize: 64 * MIB,
  totalBodySize: 80 * MIB,
  workingMemory: shareOfHeap(),
  xmlDepth: 256,
  xmlElements: 3_000_000,
  xmlAttributes: 500,
  xmlNameSize: 4096,
  soapHeaders: 50_000,
  jsonDepth: 256,
  repeatedElements: 200_000,
  parts: 1000,
  partHeaderSize: 16 * 1024,
  attachmentSize: 8 * 1024 * MIB,
  multipartSize: Infinity,
  spoolThreshold: MIB,
  spoolSize: 16 * 1024 * MIB,
  unzipRatio: 200,
  idleTimeout: 60_000,
});

/**
 * Three quarters of the heap for long-lived objects. V8's limit also takes in up to 48 MiB for young ones. It gives up on
 * a busy heap that stays four fifths full, so a small one leaves room below that for the program itself.
 */
function shareOfHeap(): number {
  const limit = getHeapStatistics().heap_size_limit;
  const heap = Math.max(limit - 48 * MIB, limit / 2);
  return Math.floor(Math.min(0.75 * heap, Math.max(0.8 * heap - 32 * MIB, heap / 2)));
}

const resolved = new WeakSet<LimitOptions>([DEFAULT_LIMITS]);

/** Checks the limits that a user gave, and fills in the rest. */
export function resolveLimits(given: LimitOptions | undefined, base: Limits = DEFAULT_LIMITS): Limits {
  if (given === undefined) return base;
  // Only whole limits that have been checked are remembered.
  if (resolved.has(given)) return given as Limits;
  checkOptions('limits', given, Object.keys(DEFAULT_LIMITS));
  const entries = Object.entries<unknown>(withoutUndefined(given));
  for (const [name, value] of entries) {
    if (typeof value !== 'number' || !(value > 0)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `limits.${name} must be a number above 0, not ${shown(value)}`,
      );
    }
  }
  const limits = Object.freeze({ ...base, ...Object.fromEntries(entries) });
  resolved.add(limits);
  return limits;
}

/** The error for something that went past a limit. It names the option. */
export function limitExceeded(what: string, name: keyof Limits, limit: number, status = 413): PhasewireError {
  return new PhasewireError('LIMIT_EXCEEDED', `${what} is over the limit of ${limit} (limits.${name})`, {
    status,
  });
}
