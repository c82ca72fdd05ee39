import { PhasewireError } from '@phasewire/core';
import type { XmlElement } from '@phasewire/xml';
import { all, NS, type Term } from '../vocabulary.js';

/**
 * Something to protect. `body` takes in every attachment, `addressing` is each WS-Addressing header, and
 * `{namespace}name` each header of that name. What a message does not have is passed over.
 */
export type SecurityTarget =
  | 'body'
  | 'attachments'
  | 'timestamp'
  | 'usernameToken'
  | 'certificate'
  | 'signature'
  | 'addressing'
  | `{${string}}${string}`;

const TOKENS: Readonly<Record<string, Term | undefined>> = {
  timestamp: 'wsu:Timestamp',
  usernameToken: 'wsse:UsernameToken',
  certificate: 'wsse:BinarySecurityToken',
  signature: 'ds:Signature',
};

/** Where the targets of one message are. */
export interface Layout {
  readonly body: XmlElement;
  readonly headers: readonly XmlElement[];
  readonly security: XmlElement | undefined;
}

/** Throws on what is no target. */
export function checkTargets(option: string, targets: readonly SecurityTarget[]): readonly SecurityTarget[] {
  const names = ['body', 'attachments', 'addressing', ...Object.keys(TOKENS)];
  const stray = targets.find((target) => !names.includes(target) && !/^\{.*\}./.test(target));
  if (stray === undefined && targets.length > 0) return targets;
  throw new PhasewireError(
    'INVALID_OPTION',
    `${option} lists one or more of ${names.join(', ')} and "{namespace}header"${stray ? `, not "${stray}"` : ''}`,
  );
}

/** The elements that some targets mean. */
export function elementsOf(
  targets: readonly SecurityTarget[],
  { body, headers, security }: Layout,
): XmlElement[] {
  const elements = targets.flatMap((target) => {
    if (target === 'body') return [body];
    const token = Object.hasOwn(TOKENS, target) ? TOKENS[target] : undefined;
    if (token) return all(security, token);
    return headers.filter(({ local, namespace }) =>
      target === 'addressing'
        ? namespace === NS.wsa
        : target.endsWith(local) && target === `{${namespace}}${local}`,
    );
  });
  return [...new Set(elements)];
}

/** Whether some targets take in the attachments. */
export function coversAttachments(targets: readonly SecurityTarget[]): boolean {
  return targets.includes('body') || targets.includes('attachments');
}
