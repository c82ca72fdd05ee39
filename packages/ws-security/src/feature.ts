import { type Feature, type Interceptor, Phase, PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { isSoap } from '@phasewire/soap';
import type { WsSecurityOptions } from './settings/options.js';
import { resolveChecks, resolveProtection, resolveRequirements, VERIFY_OPTIONS } from './settings/resolve.js';
import { hideReason } from './outbound/echoes.js';
import { protectMessage } from './outbound/protect-message.js';
import { memoryReplayCache } from './inbound/replay-cache.js';
import { requiresAnything } from './inbound/requirements.js';
import { verifyMessage } from './inbound/verify-message.js';
import { NS } from './vocabulary.js';

/** WS-Security for a client or a server: `apply` says what to do to outgoing messages, and `require` what to demand. */
export function wsSecurity(options: WsSecurityOptions): Feature {
  checkOptions('wsSecurity()', options, [...VERIFY_OPTIONS, 'apply', 'require', 'replayCache']);
  const checks = resolveChecks(options);
  const protection = resolveProtection(options.apply ?? {}, checks);
  const requirements = resolveRequirements(options.require ?? {}, protection, checks);
  if (!protection && !requiresAnything(requirements) && !requirements.signatureConfirmation) {
    throw new PhasewireError(
      'INVALID_OPTION',
      'wsSecurity() is told neither to apply nor to require anything',
    );
  }
  const cache = options.replayCache ?? memoryReplayCache();
  const verify: Interceptor = {
    id: 'ws-security.verify',
    phase: Phase.PRE_PROTOCOL,
    understands: [`{${NS.wsse}}Security`],
    handleMessage: (message) =>
      isSoap(message.exchange) ? verifyMessage(message, { checks, requirements, cache }) : undefined,
  };
  const protect: Interceptor = {
    id: 'ws-security.protect',
    phase: Phase.POST_PROTOCOL,
    handleMessage: (message) => protectMessage(message, protection, checks),
  };
  // Whoever can decrypt must mind what it sends back, even if it applies nothing.
  const out = (protection ?? checks.identity) ? [protect] : [];
  return { name: 'ws-security', in: [verify], out, outFault: [hideReason(protection), ...out] };
}
