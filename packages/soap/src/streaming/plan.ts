import { Key, type Message, parseMediaType, PhasewireError } from '@phasewire/core';
import { checkObject, checkString, shown } from '@phasewire/core/internal';
import { binaryKindsOf, keysOfRows } from '@phasewire/schema/internal';
import type { Binding, MessageDefinition, OperationDefinition } from '@phasewire/wsdl';
import { bodyElementOf, checkOperationNames } from '@phasewire/wsdl/internal';

/** What is given out of one kind of message while it arrives. */
export interface Streaming {
  /** The keys that lead to its rows. */
  readonly rows: readonly string[] | undefined;
  readonly base64: boolean;
}

/** The received messages of a service or of a call that stream. */
export interface StreamingPlan {
  readonly messages: ReadonlyMap<MessageDefinition, Streaming>;
  readonly hasRows: boolean;
  /** The actions of a service that none of those has. */
  readonly otherActions: ReadonlySet<string>;
}

/** On a service or a call, unless nothing of it streams. */
export const STREAMING = new Key<StreamingPlan>('streaming');

/** The plan of a call, from its `stream` and `streamBase64` options. */
export function planCall(
  { name, output }: OperationDefinition,
  path: string | undefined,
  base64: boolean | undefined,
): StreamingPlan | undefined {
  if (!output && path !== undefined) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `${name} is one-way, so it has no reply whose rows could stream`,
    );
  }
  const streaming = output && streamingOf(output, `the output of ${name}`, path, base64);
  return (
    streaming && {
      messages: new Map([[output, streaming]]),
      hasRows: path !== undefined,
      otherActions: new Set(),
    }
  );
}

/** The plan of a service, from the same options. Its `stream` has a path for each operation. */
export function planService(
  bindings: readonly Binding[],
  paths: Readonly<Record<string, string | undefined>> = {},
  base64?: boolean,
): StreamingPlan | undefined {
  checkObject('stream', paths, ['the names of operations, and the path of the rows in each']);
  checkOperationNames(bindings, Object.keys(paths));
  const operations = bindings.flatMap((binding) => [...binding.operations.values()]);
  const messages = new Map<MessageDefinition, Streaming>();
  for (const { name, input } of operations) {
    const path = Object.hasOwn(paths, name) ? paths[name] : undefined;
    const streaming = streamingOf(input, `the input of ${name}`, path, base64);
    if (streaming) messages.set(input, streaming);
  }
  if (messages.size === 0) return undefined;
  const otherActions = new Set(operations.map(({ action }) => action));
  for (const { input, action } of operations) {
    if (messages.has(input) || action === '') otherActions.delete(action);
  }
  return { messages, hasRows: [...messages.values()].some(({ rows }) => rows), otherActions };
}

/** Throws on an option that is given, and is no boolean. */
export function checkSwitch(name: string, given: unknown): void {
  if (given === undefined || typeof given === 'boolean') return;
  throw new PhasewireError('INVALID_OPTION', `${name} is true or false, not ${shown(given)}`);
}

function streamingOf(
  message: MessageDefinition,
  owner: string,
  path: string | undefined,
  wantsBase64: boolean | undefined,
): Streaming | undefined {
  checkSwitch('streamBase64', wantsBase64);
  if (path !== undefined) checkString('The path in `stream`', path);
  const rows = path === undefined ? undefined : keysOfRows(bodyElementOf(message), path, owner);
  const base64 = wantsBase64 === true && binaryKindsOf(bodyElementOf(message)).base64;
  return (rows ?? base64) ? { rows, base64 } : undefined;
}

/** Whether values can be given out before their message is whole. References and MIME-bound parts may come last. */
export function canStream({ isEncoded, attachments }: MessageDefinition): boolean {
  return !isEncoded && attachments.length === 0;
}

/** Whether an inbound message may be one that streams, as far as its head tells. */
export function mayStream(message: Message): boolean {
  const plan = message.get(STREAMING);
  if (!plan) return false;
  const { headers, body, exchange } = message;
  const { spoolThreshold, bodySize } = exchange.limits;
  if (body.buffered || (!plan.hasRows && (body.size ?? Infinity) <= Math.min(spoolThreshold, bodySize))) {
    return false;
  }
  const action =
    headers.get('soapaction')?.replace(/^"|"$/g, '') ??
    parseMediaType(headers.get('content-type')).parameters.get('action');
  return !plan.otherActions.has(action ?? '');
}
