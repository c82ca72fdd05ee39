import { type ErrorCode, PhasewireError } from '@phasewire/core';
import { messageOf } from '@phasewire/core/internal';
import { silence } from '../incoming-body.js';

const PROBLEMS: readonly (readonly [causes: RegExp, code: ErrorCode, problem: string])[] = [
  [/^ECONNREFUSED$/, 'CONNECTION_REFUSED', 'refused the connection'],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'HOST_NOT_FOUND', 'has a host name that was not found'],
  [/^(ETIMEDOUT|UND_ERR_CONNECT_TIMEOUT)$/, 'TIMEOUT', 'timed out while connecting'],
  [
    /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/,
    'CONNECTION_LOST',
    'closed the connection before its reply was whole',
  ],
  [
    /CERT|SSL|TLS|SIGNATURE|^(EPROTO|INVALID_CA|INVALID_PURPOSE)$/,
    'TLS_FAILED',
    'could not be reached over TLS',
  ],
];

/** undici gives a proxy's status only in the text of its errors, for a tunnel and for forwarding. */
const PROXY_STATUS = /^Proxy (?:response|Authentication Required) \((\d+)\)/;

/** Says in plain words what undici's error means. The address is given without its query, which may be secret. */
export function networkError(error: unknown, url: URL, idleTimeout: number): PhasewireError {
  const peer = url.origin + url.pathname;
  const reason = error instanceof Error && 'code' in error ? String(error.code) : '';
  if (/^UND_ERR_(HEADERS|BODY)_TIMEOUT$/.test(reason)) return silence(peer, idleTimeout);
  if (reason === 'UND_ERR_SOCKET' && messageOf(error) === 'bad response') {
    const problem = 'sent a reply that was not asked for, such as 100 Continue, which undici does not accept';
    return new PhasewireError('NETWORK_ERROR', `${peer} ${problem}`, { cause: error });
  }
  const [, status] = PROXY_STATUS.exec(messageOf(error)) ?? [];
  if (status !== undefined) {
    const hint = status === '407' ? ". Put the right credentials into the proxy's URL" : '';
    return new PhasewireError('PROXY_REFUSED', `The proxy answered HTTP ${status} for ${peer}${hint}`, {
      cause: error,
      status: Number(status),
    });
  }
  const [, code = 'NETWORK_ERROR', problem = 'could not be reached'] =
    PROBLEMS.find(([causes]) => causes.test(reason)) ?? [];
  return new PhasewireError(code, `${peer} ${problem} (${messageOf(error).trim() || reason})`, {
    cause: error,
  });
}
