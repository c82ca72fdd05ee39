import { PhasewireError } from '@phasewire/core';
import type { QName, XmlElement } from '@phasewire/xml';
import { is, NS } from '../vocabulary.js';

/**
 * Something to protect. `body` takes in every attachment, and `bodyOnly` only the parts that the Body includes.
 * `addressing` is each WS-Addressing header, `headers` every header, and `{namespace}name` each header of that name,
 * which may be `*`. `token` is the token from elsewhere, and `signingToken` the one that holds the signature's key.
 * What a message does not have is passed over.
 */
export type SecurityTarget =
  | 'body'
  | 'bodyOnly'
  | 'attachments'
  | 'timestamp'
  | 'usernameToken'
  | 'token'
  | 'certificate'
  | 'signingToken'
  | 'signature'
  | 'addressing'
  | 'headers'
  | `{${string}}${string}`;

const NAMES: readonly SecurityTarget[] = [
  'body',
  'bodyOnly',
  'attachments',
  'addressing',
  'headers',
  'timestamp',
  'usernameToken',
  'token',
  'certificate',
  'signingToken',
  'signature',
];

/** Where the targets of one message are. */
export interface Layout {
  readonly body: XmlElement;
  readonly headers: readonly XmlElement[];
  readonly security: XmlElement | undefined;
  /** What the Security header has for each target that is a token. */
  readonly tokens: Readonly<Partial<Record<SecurityTarget, readonly (XmlElement | undefined)[]>>>;
}

/** Throws on what is no target. */
export function checkTargets(option: string, targets: readonly SecurityTarget[]): readonly SecurityTarget[] {
  const stray = targets.find((target) => !NAMES.includes(target) && !/^\{.*\}./.test(target));
  if (stray === undefined && targets.length > 0) return targets;
  throw new PhasewireError(
    'INVALID_OPTION',
    `${option} lists one or more of ${NAMES.join(', ')} and "{namespace}header"${stray ? `, not "${stray}"` : ''}`,
  );
}

/** The elements that some targets mean. */
export function elementsOf(
  targets: readonly SecurityTarget[],
  { body, headers, tokens }: Layout,
): XmlElement[] {
  const elements = targets.flatMap((target) =>
    target === 'body' || target === 'bodyOnly'
      ? [body]
      : (tokens[target]?.filter((token) => token !== undefined) ??
        headers.filter((header) => means(target, header))),
  );
  return [...new Set(elements)];
}

/** Whether a target means the headers of a name. */
export function means(target: SecurityTarget, header: QName): boolean {
  const { local, namespace } = header;
  if (target === 'addressing') return namespace === NS.wsa;
  if (target === 'headers') return !is(header, 'wsse:Security');
  if (target.endsWith('}*')) return target === `{${namespace}}*` && !is(header, 'wsse:Security');
  return target.endsWith(local) && target === `{${namespace}}${local}`;
}

/** Whether some targets take in the Body. */
export function coversBody(targets: readonly SecurityTarget[]): boolean {
  return targets.includes('body') || targets.includes('bodyOnly');
}

/** Whether some targets take in the attachments. */
export function coversAttachments(targets: readonly SecurityTarget[]): boolean {
  return targets.includes('body') || targets.includes('attachments');
}
