// What a policy asks of HTTP: TLS, a client certificate and a login.
import { type Exchange, Fault, type Message, Principal } from '@phasewire/core';
import { HttpRequest } from '@phasewire/http';
import { SETTINGS } from '@phasewire/soap/internal';
import { Challenge } from '../inbound/verify-message.js';
import { checkPassword, checkTokenOptions } from '../tokens/username-token.js';
import { refusal } from '../vocabulary.js';
import { type Need, transportNeeds } from './needs.js';
import type { Plans } from './plans.js';
import type { Rule } from './translate.js';

/** Whether an exchange goes over HTTP without TLS. A path alone is for a transport that has no network. */
export function isPlainHttp({ url }: Exchange): boolean {
  return URL.parse(url)?.protocol === 'http:';
}

/** What a client's request lacks for a rule. What a transport of the user's own does, we cannot see. */
export function missingInTransport(rule: Rule, message: Message, { login }: Plans): Need[] {
  const needs = transportNeeds(rule);
  if (needs.length === 0) return needs;
  const { exchange, chain } = message;
  const { tls, transport, dispatcher, fetch } = exchange.require(SETTINGS).options;
  const isUsers = (transport ?? dispatcher ?? fetch) !== undefined;
  const hasLogin = isUsers || hasHttpCredentials(message);
  const supplies: Partial<Record<Need, unknown>> = {
    https: !isPlainHttp(exchange),
    clientCertificate: isUsers || (tls?.cert ?? tls?.pfx ?? tls?.secureContext),
    httpLogin: hasLogin || (rule.terms.httpAuthentication === 'Basic' && login),
    negotiate: hasLogin,
    mtom: chain.interceptors.some(({ id }) => id === 'mtom.pack'),
  };
  return needs.filter((need) => !supplies[need]);
}

function hasHttpCredentials({ exchange, headers }: Message): boolean {
  const { auth } = exchange.require(SETTINGS).options;
  return auth !== undefined || headers.has('authorization') || Boolean(URL.parse(exchange.url)?.username);
}

/** Where a policy asks for Basic authentication and the client has no other credentials, the user's login serves. */
export async function addBasicLogin(message: Message, { login }: Plans): Promise<void> {
  if (!login || hasHttpCredentials(message)) return;
  const { username, password } = checkTokenOptions(
    typeof login === 'function' ? await login(message.exchange) : login,
  );
  const credentials = Buffer.concat([Buffer.from(`${username}:`), Buffer.from(password)]);
  message.headers.set('Authorization', `Basic ${credentials.toString('base64')}`);
}

/** Throws unless a server's request has come as a rule says. Gives the user whose Basic login was right. */
export async function checkTransport(
  rule: Rule,
  exchange: Exchange,
  plans: Plans,
): Promise<string | undefined> {
  const { httpAuthentication, needsClientCertificate } = rule.terms;
  const { trustTransport } = plans.given;
  const lacking = (what: string): Error =>
    refusal(
      `The policy asks for ${what}. If a proxy or the host sees to that, say policy: { trustTransport: true }`,
    );
  if (!trustTransport && rule.needsHttps && isPlainHttp(exchange)) {
    throw lacking('HTTPS, and the request has come over HTTP');
  }
  const socket: object = exchange.get(HttpRequest)?.socket ?? {};
  if (!trustTransport && needsClientCertificate && !('authorized' in socket && socket.authorized === true)) {
    throw lacking('a client certificate, and TLS has verified none');
  }
  if (!httpAuthentication || exchange.get(Principal) !== undefined) return undefined;
  const { users } = plans.checks;
  if (httpAuthentication !== 'Basic' || !users) {
    if (trustTransport) return undefined;
    throw lacking(`HTTP ${httpAuthentication} authentication, and no interceptor has set Principal`);
  }
  const encoded = /^Basic +(\S+)$/i.exec(exchange.request.headers.get('authorization')?.trim() ?? '')?.[1];
  const [, username, proof] = /^([^:]+):(.+)$/s.exec(Buffer.from(encoded ?? '', 'base64').toString()) ?? [];
  if (username === undefined || proof === undefined) throw challenge();
  await checkPassword(users, { username, proof }).catch((error: unknown) => {
    if (error instanceof Fault && error.status === 503) throw error;
    exchange.report(error);
    throw challenge();
  });
  return username;
}

function challenge(): Challenge {
  const headers = { 'WWW-Authenticate': 'Basic realm="SOAP", charset="UTF-8"' };
  return new Challenge('A user name and a password are required', { code: 'Client', status: 401, headers });
}
