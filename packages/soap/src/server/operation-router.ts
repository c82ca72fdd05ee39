import { Fault, type Message } from '@phasewire/core';
import { quote, shortName } from '@phasewire/core/internal';
import { formatName, type QName } from '@phasewire/xml';
import { asciiAction } from '../addressing/action.js';
import { actionFault } from '../addressing/server.js';
import { inboundEnvelope } from '../envelope/message-envelope.js';
import type { ParsedEnvelope } from '../envelope/parsed-envelope.js';
import { firstRootOf } from '../values/encoding-attributes.js';
import { isNamed } from '../values/literal-payload.js';
import { SETTINGS, SoapAction, type Target } from '../settings.js';

/** Finds the operation that a request is for, among those of one version of SOAP. */
export class OperationRouter {
  readonly #byLocalName = new Map<string | undefined, Target[]>();
  readonly #byAction = new Map<string, Target>();
  readonly #raw: Target | undefined;
  readonly #hasEncoded: boolean;

  constructor(targets: readonly Target[]) {
    this.#raw = targets.find(({ definition }) => !definition);
    this.#hasEncoded = targets.some(({ definition }) => definition?.input.isEncoded);
    for (const target of targets) {
      const local = target.definition?.input.payloadName?.local;
      this.#byLocalName.set(local, [...(this.#byLocalName.get(local) ?? []), target]);
      for (const action of actionsOf(target)) if (action !== '') this.#byAction.set(action, target);
    }
  }

  /** Whether routing needs the tree. In an encoded Body, multi-references may come before the call (SOAP 1.1, 5.6). */
  needsBody(envelope: ParsedEnvelope): boolean {
    return this.#hasEncoded && !this.#byLocalName.has(envelope.payloadName?.local);
  }

  route(message: Message): Target {
    if (this.#raw) return this.#raw;
    const payload = this.#payloadOf(message);
    const action = message.get(SoapAction) ?? '';
    const namesakes = this.#byLocalName.get(payload?.local) ?? [];
    const certain = namesakes.find(
      (target) => target.definition?.action === action && nameOf(target).namespace === payload?.namespace,
    );
    return certain ?? this.#choose(message, payload, namesakes);
  }

  /** For a request whose element and action are not both those of one operation. */
  #choose(message: Message, payload: QName | undefined, namesakes: readonly Target[]): Target {
    const action = asciiAction(message.get(SoapAction) ?? '');
    const other = this.#byAction.get(action);
    const exact = namesakes.filter((target) => !payload || nameOf(target).namespace === payload.namespace);
    const { validation } = message.require(SETTINGS);
    const fitting =
      exact.length > 0
        ? exact
        : namesakes.filter((target) => payload && isNamed(payload, nameOf(target), validation));
    const [first] = fitting;
    if (!first) {
      const hint = namesakes[0] ? `. Did you mean ${formatName(nameOf(namesakes[0]))}?` : '';
      const reason = `No operation takes ${payload ? `the element ${shortName(formatName(payload))}` : 'an empty Body'}${hint}`;
      throw other ? new Fault(reason, { code: 'Client' }) : actionFault(message.exchange, reason);
    }
    const named = fitting.find((target) => actionsOf(target).includes(action));
    if (named) return named;
    if (other) {
      throw actionFault(
        message.exchange,
        `The action ${quote(action, 200)} is that of ${other.operation.name}, but the Body is that of ${first.operation.name}`,
      );
    }
    const actions = new Set(fitting.map(({ definition }) => definition?.action));
    if (actions.size === 1) return first;
    throw actionFault(
      message.exchange,
      `Several operations take this Body, and none has the action ${quote(action, 200)}. Send one of: ${[...actions].join(', ')}`,
    );
  }

  #payloadOf(message: Message): QName | undefined {
    const envelope = inboundEnvelope(message);
    return (this.needsBody(envelope) ? firstRootOf(envelope.body) : undefined) ?? envelope.payloadName;
  }
}

function nameOf({ definition }: Target): QName {
  return definition?.input.payloadName ?? { namespace: '', local: '' };
}

/** An operation's SOAP action, and its action in WS-Addressing. */
function actionsOf({ definition }: Target): string[] {
  return definition ? [definition.action, definition.input.action].map(asciiAction) : [];
}
