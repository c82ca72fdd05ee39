import { Fault, Key, type Message, PhasewireError, Principal } from '@phasewire/core';
import { messageOf, quote, resultOf, Spool } from '@phasewire/core/internal';
import { envelopeOf, ownSoapHeaders } from '@phasewire/soap';
import { lazyEnvelopeOf, SIGNED_HEADERS } from '@phasewire/soap/internal';
import { startOfText } from '@phasewire/xml/internal';
import { verifiedParts } from '../attachments/verified-parts.js';
import type { Part } from '../attachments/part.js';
import { coversAttachments } from '../settings/targets.js';
import { checkPlaintextPlaces } from './plaintext-places.js';
import { REQUEST_SECRETS, secretsOf } from './request-secrets.js';
import { readSecurityHeader, reportOf, type SecurityReport } from './read-security-header.js';
import { type Checks, SecuredMessage } from './secured-message.js';
import type { Requirements } from '../settings/resolve.js';
import type { ReplayCache } from './replay-cache.js';
import { checkConfirmed, checkReplay, checkRequirements } from './requirements.js';
import { showPlaintext } from '../show-plaintext.js';
import { NS } from '../vocabulary.js';

/** On an exchange, once its inbound message has been verified: who sent it, and what was protected. */
export const Verified = new Key<SecurityReport>('Verified');

/** Decrypts and verifies an inbound message, and refuses one that lacks what is required or is a replay. */
export async function verifyMessage(
  message: Message,
  { checks, requirements, cache }: { checks: Checks; requirements: Requirements; cache: ReplayCache },
): Promise<void> {
  const { exchange, attachments } = message;
  const { limits } = exchange;
  const envelope = lazyEnvelopeOf(message);
  let root;
  try {
    root = await resultOf(envelope.load(), exchange);
  } catch (error) {
    throw message.refusal(error);
  }
  const secured = new SecuredMessage(
    {
      root,
      attachments,
      limits,
      exchange,
      spool: new Spool(limits, exchange),
      now: Date.now(),
      expectsEncryptedParts: coversAttachments(requirements.encrypted),
    },
    checks,
  );
  try {
    const security = await readSecurityHeader(secured, () => ownSoapHeaders(message));
    if (security && exchange.side === 'server') checkPlaintextPlaces(secured, security);
    await checkRequirements(requirements, secured, {
      body: envelope.body,
      headers: envelope.headers,
      security,
    });
    const isConfirmed = checkConfirmed(requirements, secured, security);
    await checkReplay(secured, cache);
    if (exchange.side === 'server') exchange.set(REQUEST_SECRETS, secretsOf(secured));
    else if (requirements.signed.length > 0 && !isConfirmed) {
      message.set(
        SIGNED_HEADERS,
        ownSoapHeaders(message).filter((header) => secured.isSigned(header)),
      );
    }
  } catch (error) {
    await secured.dispose();
    throw failureOf(message, error, secured);
  }
  const parts = secured.loadedParts;
  if (parts) attachments.receive(verifiedParts(inSignedOrder(parts, secured), exchange));
  await secured.dispose(parts);
  const principal = secured.login?.username ?? secured.signature?.signer.subject;
  if (principal !== undefined) exchange.set(Principal, principal);
  exchange.set(Verified, reportOf(secured));
  if (secured.keys.size > 0) await showPlaintext(message);
}

/** Parts may be told apart by their order, and that on the wire is not signed. Those that nothing covers come last. */
function inSignedOrder(parts: readonly Part[], { signedById, signed }: SecuredMessage): Part[] {
  const present = new Set<unknown>(parts);
  const covered = [...signedById, ...signed].filter((target): target is Part => present.has(target));
  return [...new Set([...covered, ...parts])];
}

/** A sender learns only that it failed, and the log gets the reason. A caller gets the reason. */
function failureOf(message: Message, error: unknown, { keys, login }: SecuredMessage): unknown {
  const { exchange } = message;
  const isTransports = error instanceof Fault && error.cause instanceof PhasewireError && !error.received;
  // Once a secret has been used, even the refusal of a broken part would tell that the steps before it went well.
  const hasUsedSecret = keys.size > 0 || login !== undefined;
  if (exchange.isCancelled || (isTransports && !hasUsedSecret)) return error;
  if (exchange.side === 'server') {
    exchange.report(error);
    if ((error instanceof PhasewireError || error instanceof Fault) && error.status === 503) {
      return new Fault('The message cannot be checked now', { status: 503, cause: error });
    }
    return new Fault('The security of the message could not be verified', {
      code: 'Client',
      subcodes: [`{${NS.wsse}}InvalidSecurity`],
      cause: error,
    });
  }
  const { status } = message;
  const payload = envelopeOf(message).body.child();
  if (payload?.local !== 'Fault') {
    return new PhasewireError('SECURITY_FAILED', `The reply is refused. ${messageOf(error)}`, {
      status,
      cause: error,
    });
  }
  const said = payload.child('faultstring') ?? payload.child('Reason');
  const reason = quote(said ? startOfText(said, 4096).trim() : '', 300);
  return new PhasewireError(
    'UNVERIFIED_FAULT',
    `The reply is a fault that anyone may have written: ${reason}. The reply cannot be verified. ${messageOf(error)}`,
    { status, cause: error },
  );
}
