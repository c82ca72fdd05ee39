import { Fault, Key, type Message, PhasewireError, Principal } from '@phasewire/core';
import { messageOf, quote, resultOf, Spool } from '@phasewire/core/internal';
import { envelopeOf, ownSoapHeaders } from '@phasewire/soap';
import { lazyEnvelopeOf, SIGNED_HEADERS } from '@phasewire/soap/internal';
import { startOfText } from '@phasewire/xml/internal';
import { verifiedParts } from '../attachments/verified-parts.js';
import type { Part } from '../attachments/part.js';
import type { Checks } from '../settings/checks.js';
import type { Layout } from '../settings/targets.js';
import { checkReplay } from './check-replay.js';
import { checkPlaintextPlaces } from './plaintext-places.js';
import { REQUEST_SECRETS, secretsOf } from './request-secrets.js';
import { readSecurityHeader, reportOf, type SecurityReport } from './read-security-header.js';
import { SecuredMessage } from './secured-message.js';
import type { Requirements } from '../settings/requirements.js';
import type { ReplayCache } from './replay-cache.js';
import { checkConfirmed } from './requirements.js';
import { showPlaintext } from '../show-plaintext.js';
import { all, NS } from '../vocabulary.js';

/** The fault codes of SOAP Message Security 1.1, 12, and the one that WSS4J gives for them all. */
const SECURITY_CODE =
  /:(Unsupported(SecurityToken|Algorithm)|InvalidSecurity|Failed(Authentication|Check)|SecurityTokenUnavailable|MessageExpired|SecurityError)/;

/** On an exchange, once its inbound message has been verified: who sent it, and what was protected. */
export const Verified = new Key<SecurityReport>('Verified');

/** What decides whether a message has enough. */
export interface Judge {
  /** Whether it may require the parts to be encrypted. */
  readonly expectsEncryptedParts: boolean;
  /** Gives the requirements that the message has met, or throws. */
  judge(secured: SecuredMessage, layout: Layout): Promise<Requirements>;
}

/** A refusal that asks for HTTP credentials, and so goes out as it is. */
export class Challenge extends Fault {}

/** Decrypts and verifies an inbound message, and refuses one that lacks what is required or is a replay. */
export async function verifyMessage(
  message: Message,
  judge: Judge,
  { checks, cache }: { checks: Checks; cache: ReplayCache },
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
      expectsEncryptedParts: judge.expectsEncryptedParts,
    },
    checks,
  );
  try {
    const security = await readSecurityHeader(secured, () => ownSoapHeaders(message));
    if (security && exchange.side === 'server') checkPlaintextPlaces(secured, security);
    const { body, headers } = envelope;
    const requirements = await judge.judge(secured, { body, headers, security, tokens: tokensOf(secured) });
    const isConfirmed = checkConfirmed(requirements, secured, security);
    await checkReplay(secured, cache);
    if (exchange.side === 'server') exchange.set(REQUEST_SECRETS, secretsOf(secured));
    else if (requirements.relatesTo && !isConfirmed) {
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
  const principal = secured.login?.username ?? secured.token?.principal ?? secured.signature?.signer?.subject;
  if (principal !== undefined) exchange.set(Principal, principal);
  exchange.set(Verified, reportOf(secured));
  if (secured.keys.size > 0) await showPlaintext(message);
}

function tokensOf({ security, token, signature }: SecuredMessage): Layout['tokens'] {
  return {
    timestamp: all(security, 'wsu:Timestamp'),
    usernameToken: all(security, 'wsse:UsernameToken'),
    certificate: all(security, 'wsse:BinarySecurityToken'),
    token: [token?.element],
    signingToken: [signature?.primary.token],
    signature: [signature?.primary.element],
  };
}

/** Parts may be told apart by their order, and that on the wire is not signed. Those that nothing covers come last. */
function inSignedOrder(parts: readonly Part[], { signedById, signed }: SecuredMessage): Part[] {
  const present = new Set<unknown>(parts);
  const covered = [...signedById, ...signed].filter((target): target is Part => present.has(target));
  return [...new Set([...covered, ...parts])];
}

/** The one fault with which a server answers every refusal. */
export function invalidSecurity(cause: unknown): Fault {
  return new Fault('The security of the message could not be verified', {
    code: 'Client',
    subcodes: [`{${NS.wsse}}InvalidSecurity`],
    cause,
  });
}

/** A sender learns only that it failed, and the log gets the reason. A caller gets the reason. */
function failureOf(message: Message, error: unknown, { keys, login }: SecuredMessage): unknown {
  const { exchange } = message;
  const isTransports = error instanceof Fault && error.cause instanceof PhasewireError && !error.received;
  // Once a secret has been used, even the refusal of a broken part would tell that the steps before it went well.
  const hasUsedSecret = keys.size > 0 || login !== undefined;
  if (exchange.isCancelled || ((isTransports || error instanceof Challenge) && !hasUsedSecret)) return error;
  if (exchange.side === 'server') {
    exchange.report(error);
    if ((error instanceof PhasewireError || error instanceof Fault) && error.status === 503) {
      return new Fault('The message cannot be checked now', { status: 503, cause: error });
    }
    return invalidSecurity(error);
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
  const code = payload.child('faultcode') ?? payload.child('Code');
  // Requiring less of replies would not help then, and would weaken the client for good.
  const advice = SECURITY_CODE.test(code ? startOfText(code, 4096) : '')
    ? "It refuses the request's security, so check the password, the certificates and the clock"
    : `The reply cannot be verified. ${messageOf(error)}`;
  return new PhasewireError(
    'UNVERIFIED_FAULT',
    `The reply is a fault that anyone may have written: ${reason}. ${advice}`,
    { status, cause: error },
  );
}
