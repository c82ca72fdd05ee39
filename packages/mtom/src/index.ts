import { type Feature, PhasewireError } from '@phasewire/core';
import { checkOptions, shown } from '@phasewire/core/internal';
import { peerReadsMtom } from './negotiate.js';
import { pack } from './pack.js';
import { finishOneWay, readAhead, unpack } from './unpack.js';
import { matchReferences, resolveReferences, writeReferences } from './xop.js';

/** When `mtom()` sends parts. It always reads them. */
export interface MtomOptions {
  /** Binary values of fewer bytes stay inline. 1024 unless given. A stream of unknown size is always a part. */
  readonly threshold?: number | undefined;
  /** Sends an XOP package even where there is no part, as some partners require. */
  readonly always?: boolean | undefined;
  /** Has a server answer in MTOM only if the request was MTOM, or its Accept header names it. Others get base64. */
  readonly negotiate?: boolean | undefined;
}

/** MTOM and SOAP with Attachments, for a client or a server. */
export function mtom(options: MtomOptions = {}): Feature {
  checkOptions('mtom()', options, ['threshold', 'always', 'negotiate']);
  const { threshold = 1024, always = false, negotiate = false } = options;
  if (!(threshold >= 0)) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `threshold must be a number of bytes, not ${shown(threshold)}`,
    );
  }
  const mayOptimize = negotiate ? peerReadsMtom : () => true;
  const outbound = [writeReferences(threshold, mayOptimize), matchReferences, pack(always, mayOptimize)];
  return {
    name: 'mtom',
    in: [unpack, resolveReferences, readAhead, finishOneWay],
    inFault: [readAhead],
    out: outbound,
    outFault: outbound,
  };
}
