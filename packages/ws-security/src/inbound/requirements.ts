import { createHash } from 'node:crypto';
import { quote, shortName } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { SecuredMessage } from './secured-message.js';
import type { Requirements } from '../settings/resolve.js';
import type { ReplayCache } from './replay-cache.js';
import { coversAttachments, elementsOf, type Layout } from '../settings/targets.js';
import { checkConfirmations, SENT_SIGNATURE } from '../tokens/signature-confirmation.js';
import { refusal } from '../vocabulary.js';

/** Whether anything is required. */
export function requiresAnything({ signed, encrypted, timestamp, usernameToken }: Requirements): boolean {
  return signed.length + encrypted.length > 0 || timestamp || usernameToken;
}

/** Throws unless the very nodes and parts that will be used have the protection that is required. */
export async function checkRequirements(
  requirements: Requirements,
  secured: SecuredMessage,
  layout: Layout,
): Promise<void> {
  const lacking = (problem: string, requirement: 'signed' | 'encrypted' | 'timestamp'): Error =>
    refusal(
      secured.exchange?.side === 'client'
        ? `${problem}. To accept that, say require: { ${requirement}: false }`
        : problem,
    );
  if (!layout.security && requiresAnything(requirements)) {
    const first = (['signed', 'encrypted'] as const).find((action) => requirements[action].length > 0);
    throw lacking('The message has no Security header', first ?? 'timestamp');
  }
  if (requirements.timestamp && !secured.timestamp) {
    throw lacking('The message has no timestamp', 'timestamp');
  }
  if (requirements.usernameToken && !secured.login) throw refusal('The message has no UsernameToken');
  if (requirements.signed.length > 0 && !secured.signature) {
    throw lacking('The message is not signed', 'signed');
  }
  checkPlaces(requirements, secured, layout);
  for (const action of ['signed', 'encrypted'] as const) {
    const element = elementsOf(requirements[action], layout).find(
      (candidate) => !secured[action].has(candidate),
    );
    if (element) {
      throw lacking(
        `The ${shortName(element.local)} is not ${action}`,
        element === secured.timestamp?.element && action === 'signed' ? 'timestamp' : action,
      );
    }
    const parts = coversAttachments(requirements[action]) ? (await secured.parts()).all : [];
    const part = parts.find((candidate) => !secured[action].has(candidate));
    if (part) throw lacking(`The part ${quote(part.id, 200)} is not ${action}`, action);
  }
}

/** A required header that is signed, and has been moved into a Body that is not, would count as absent. */
function checkPlaces({ signed: required }: Requirements, secured: SecuredMessage, layout: Layout): void {
  const moved = [...secured.signed].filter(
    (target): target is XmlElement =>
      'local' in target && !!target.parent && !secured.headerOf(target) && !secured.isSigned(target.parent),
  );
  const hidden = elementsOf(required, { ...layout, headers: moved }).find(
    (element) => element !== layout.body && moved.includes(element),
  );
  if (hidden) throw refusal(`The signed ${shortName(hidden.local)} has been moved out of its place`);
}

/** Checks the confirmations of a message, and says whether a signed one ties it to our request. */
export function checkConfirmed(
  requirements: Requirements,
  secured: SecuredMessage,
  security: XmlElement | undefined,
): boolean {
  const { exchange } = secured;
  const sent = exchange?.side === 'client' ? exchange.get(SENT_SIGNATURE) : undefined;
  const confirmations = checkConfirmations(security, sent);
  const isSigned = confirmations.some((confirmation) => secured.signed.has(confirmation));
  if (requirements.signatureConfirmation && exchange?.side === 'client') {
    if (confirmations.length === 0) throw refusal('The reply has no SignatureConfirmation');
    if (requirements.signed.length > 0 && !isSigned) throw refusal('The SignatureConfirmation is not signed');
  }
  return isSigned && sent !== undefined;
}

/**
 * Records a message that has passed every other check, and throws if it has been seen. Servers of different releases
 * share these keys through Redis, so their form has a version, and must not change within it.
 */
export async function checkReplay(
  { signature, timestamp, login, signed, checks, now = 0 }: SecuredMessage,
  cache: ReplayCache,
): Promise<void> {
  const { maxAge, clockSkew, maxTransfer } = checks.freshness;
  const claim = async (
    kind: string,
    created: number,
    owner: string | Buffer,
    content: Buffer,
  ): Promise<void> => {
    const lifetime = created + maxAge + clockSkew + maxTransfer - Date.now();
    // Otherwise a copy could start in time, and trickle in until the record of the original had gone.
    if (lifetime <= 0) throw refusal('The message took too long to arrive (freshness.maxTransfer)');
    const hash = createHash('sha256')
      .update(createHash('sha256').update(owner).digest())
      .update(content)
      .digest('base64url');
    if (!(await cache.claim(`1:${kind}:${hash}`, lifetime + clockSkew))) {
      throw refusal(`The message is a replay: its ${kind} has been seen before`);
    }
  };
  if (signature && timestamp && signed.has(timestamp.element)) {
    await claim(
      'signature',
      timestamp.created,
      signature.signer.x509.publicKey.export({ type: 'spki', format: 'der' }),
      signature.content,
    );
  }
  if (login?.nonce) await claim('nonce', login.created ?? now, login.username, login.nonce);
}
