// What a caller is told. Only its own mistakes and declared faults are spelled out: the rest is for the bus's onError.
import { type Exchange, Fault, PhasewireError } from '@phasewire/core';
import { Problem } from '@phasewire/rest';
import { ValueError } from '@phasewire/schema';
import { DeclaredFault } from '@phasewire/wsdl';
import type { Offer } from '../routes/offer.js';
import { mapTexts } from './secrets.js';

const LONGEST_PATH = 300;

/** The problem with one value of a request. */
export function badInput(wholePath: string, message: string): Problem {
  const path = wholePath.length > LONGEST_PATH ? `…${wholePath.slice(-LONGEST_PATH)}` : wholePath;
  return new Problem(400, path === '' ? message : `${path}: ${message}`, {
    members: { errors: [{ path, message }] },
  });
}

/** The same of an error, without its advice on the client's options, which a caller cannot set. */
export function badValue({ path, message }: ValueError, mask = (text: string) => text): Problem {
  const own = message.startsWith(`${path}: `) ? path.length : message.indexOf(': ');
  const problem = path === '' ? message : message.slice(own + 2);
  return badInput(path, mask(problem.replace(/\. If the partner wants .*/, '')));
}

/** A call that has failed, and how far it got. */
export interface Failure {
  readonly error: unknown;
  /** Whether the caller's values can still be the cause. */
  readonly isCallers: boolean;
  readonly mask: (text: string) => string;
}

/** What to throw for a call that has failed. */
export async function problemOf(
  { error, isCallers, mask }: Failure,
  offer: Offer,
  exchange: Exchange,
): Promise<unknown> {
  if (isCallers && error instanceof ValueError) return badValue(error, mask);
  if (isCallers && error instanceof PhasewireError && error.code === 'LIMIT_EXCEEDED') {
    return new Problem(error.status === 503 ? 503 : 413, mask(error.message));
  }
  // One of the client's own interceptors has meant it for the caller.
  if (error instanceof Fault && !error.received) return error;
  const form = error instanceof DeclaredFault ? offer.faults.get(error.name) : undefined;
  if (!form || !(error instanceof DeclaredFault)) return partnerFailed(error, exchange);
  try {
    // The name of a type is the schema's, even if its namespace has the partner's host in it.
    const detail = mapTexts(await form.toJson(error.detail), (text, key) =>
      key === '$type' ? text : mask(text),
    );
    const fault = { name: error.name, detail };
    return new Problem(422, mask(error.message), { members: { fault } });
  } catch (unread) {
    return partnerFailed(unread, exchange);
  }
}

/** Reports an error, and gives a problem that says only its kind. */
export function partnerFailed(error: unknown, exchange: Exchange): Problem {
  exchange.report(error);
  const code = error instanceof PhasewireError ? error.code : error instanceof Fault ? 'FAULT' : 'UNKNOWN';
  const [status, what] =
    code === 'TIMEOUT'
      ? [504, 'The service behind the gateway did not answer in time']
      : [
          502,
          `The call of the service behind the gateway failed with ${code === 'FAULT' ? 'a fault' : code}`,
        ];
  return new Problem(status, `${what}. The gateway's log has the cause (exchange ${exchange.id})`, {
    members: { code },
  });
}
