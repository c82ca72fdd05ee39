import { type Message, PhasewireError } from '@phasewire/core';
import { resultOf } from '@phasewire/core/internal';
import { envelopeOf, hasEnvelope, isSoap } from '@phasewire/soap';
import { lazyEnvelopeOf, parseAnew } from '@phasewire/soap/internal';
import { REQUEST_SECRETS, type RequestSecrets } from '../inbound/request-secrets.js';
import type { Checks } from '../inbound/secured-message.js';
import type { Certificate } from '../keys/certificate.js';
import { checkUsable } from '../keys/check-chain.js';
import { ECHO_ENCRYPTION, type Protection } from '../settings/resolve.js';
import { showPlaintext } from '../show-plaintext.js';
import { isEcho } from './echoes.js';
import { SecurityHeaderWriter } from './write-security-header.js';

/** Decides whether an outbound message is protected, and for whom. One that should be and cannot is not sent. */
export async function protectMessage(
  message: Message,
  configured: Protection | undefined,
  { allowLegacy }: Checks,
): Promise<void> {
  const { exchange, body } = message;
  const request = exchange.side === 'server' ? exchange.get(REQUEST_SECRETS) : undefined;
  // A stranger gets no signature of ours over a fault that quotes its own words.
  if (!isSoap(exchange) || body.size === 0 || (message.isFault && !request)) return;
  const protection =
    request && hasEnvelope(message) ? hidingEchoes(message, configured, request) : configured;
  if (!protection) return;
  if (!hasEnvelope(message)) throw cannotProtect('it was given as bytes');
  const wanted = protection.encrypt?.recipient;
  const recipient = wanted === 'signer' ? request?.signer : wanted;
  if (wanted && !hasRsaKey(recipient)) {
    throw cannotProtect('there is no verified signer with an RSA key to encrypt it for');
  }
  if (recipient) checkUsable(recipient, { now: Date.now(), allowLegacy });
  if (recipient) await showPlaintext(message);
  if (protection.sign ?? protection.encrypt) {
    // In an edited tree, the prefixes in scope are not those that the receiver will find.
    await resultOf(parseAnew(message), exchange);
    await resultOf(lazyEnvelopeOf(message).load(), exchange);
  }
  await new SecurityHeaderWriter(message, protection, { recipient, request }).run();
}

/** What a request had encrypted goes back only encrypted: for its signer, if for nobody else. Failing that, it stays here. */
function hidingEchoes(
  message: Message,
  protection: Protection | undefined,
  request: RequestSecrets,
): Protection | undefined {
  if (protection?.encrypt) return protection;
  const echoes = envelopeOf(message).headers.filter((header) => isEcho(header, request));
  const confirmsSecret = protection?.signatureConfirmation === true && request.wasSignatureEncrypted;
  if (echoes.length === 0 && !confirmsSecret) return protection;
  if (protection && hasRsaKey(request.signer)) return { ...protection, encrypt: ECHO_ENCRYPTION };
  for (const header of echoes) header.remove();
  return protection && confirmsSecret ? { ...protection, signatureConfirmation: false } : protection;
}

function hasRsaKey(certificate: Certificate | undefined): boolean {
  return certificate?.x509.publicKey.asymmetricKeyType === 'rsa';
}

function cannotProtect(reason: string): PhasewireError {
  return new PhasewireError(
    'SECURITY_FAILED',
    `The message is not sent, because it cannot be protected: ${reason}`,
  );
}
