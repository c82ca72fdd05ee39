import { type Message, PhasewireError, PlaintextObserver } from '@phasewire/core';
import { envelopeOf, hasEnvelope, isSoap } from '@phasewire/soap';
import { checkUsable } from '../keys/trust.js';
import type { Checks } from '../inbound/secured-message.js';
import type { Protection } from '../settings/resolve.js';
import { SecurityHeaderWriter } from './write-security-header.js';
import { SIGNER, Verified } from '../inbound/verify-message.js';

/** Decides whether an outbound message is protected, and for whom. One that should be and cannot is not sent. */
export async function protectMessage(
  message: Message,
  protection: Protection,
  { allowLegacy }: Checks,
): Promise<void> {
  const { exchange, body } = message;
  // A stranger gets no signature of ours over a fault that quotes its own words.
  if (!isSoap(exchange) || body.size === 0 || (message.isFault && !exchange.get(Verified))) return;
  if (!hasEnvelope(message)) throw cannotProtect('it was given as bytes');
  const wanted = protection.encrypt?.recipient;
  const recipient = wanted === 'signer' ? exchange.get(SIGNER) : wanted;
  if (wanted && recipient?.x509.publicKey.asymmetricKeyType !== 'rsa') {
    throw cannotProtect('there is no verified signer with an RSA key to encrypt it for');
  }
  if (recipient) checkUsable(recipient, { now: Date.now(), allowLegacy });
  if (recipient) exchange.get(PlaintextObserver)?.('out', envelopeOf(message).toString());
  await new SecurityHeaderWriter(message, protection, recipient).run();
}

function cannotProtect(reason: string): PhasewireError {
  return new PhasewireError(
    'SECURITY_FAILED',
    `The message is not sent, because it cannot be protected: ${reason}`,
  );
}
