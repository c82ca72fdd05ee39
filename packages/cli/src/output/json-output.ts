import { Attachment, Fault } from '@phasewire/core';
import { messageOf, oneLine, shortName } from '@phasewire/core/internal';
import { scalarToJson } from '@phasewire/schema/internal';
import { withFlags } from '../flags/for-options.js';

/** Received values as the text of their JSON form. `attachments` says what stands for each. */
export function toJson(values: unknown, attachments: ReadonlyMap<Attachment, unknown> = new Map()): string {
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (original instanceof Attachment) return attachments.get(original) ?? { contentId: original.id };
    return scalarToJson(original instanceof Uint8Array ? original : value);
  }
  return JSON.stringify(values ?? null, replace, 2);
}

/** The attachments among some values, in the order of the message. */
export function attachmentsIn(values: unknown): Attachment[] {
  if (values instanceof Attachment) return [values];
  const isContainer =
    Array.isArray(values) || (values instanceof Object && Object.getPrototypeOf(values) === Object.prototype);
  return isContainer ? Object.values(values).flatMap(attachmentsIn) : [];
}

/** What to tell the user of an error. A fault comes with its codes and its detail. */
export function explain(error: unknown): string {
  if (!(error instanceof Fault)) return withFlags(oneLine(messageOf(error)));
  const { name, code, subcodes, status, message, detail } = error;
  const heading = `the service answered with a ${name === 'Fault' ? 'fault' : `${name} fault`} (${shortName([code, ...subcodes].join(', '))}; HTTP ${String(status)}): ${oneLine(message)}`;
  return detail === undefined ? heading : `${heading}\n${toJson(detail)}`;
}
