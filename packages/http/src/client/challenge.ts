import type { HeaderMap } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';

const NTLM = "For NTLM, give the right DOMAIN\\name and password in `auth`, with scheme: 'ntlm'";

/** For each scheme that we speak, how the user gives its credentials. */
const WAYS_IN = new Map([
  ['basic', 'For Basic, give the right username and password in `auth`'],
  ['digest', "For Digest, give the right username and password in `auth`, with scheme: 'digest'"],
  ['ntlm', NTLM],
  ['negotiate', NTLM],
  ['bearer', 'For Bearer, give a valid token in `auth.bearer`'],
]);

const MOST_SCHEMES = 8;

/** One way to log in that a server offers (RFC 9110, 11.6.1). */
export interface Challenge {
  readonly scheme: string;
  token?: string;
  /** By their names in lower case. */
  readonly parameters: Map<string, string>;
}

/** What stands between two commas that are outside quotes. */
const ITEM = /(?:"(?:[^"\\]|\\.)*"?|[^",])+/g;
const START = /^([\w!#$%&'*+.^`|~-]+)(?:$|\s+(?=[^\s=]))/;
const TOKEN = /^[\w.~+/-]+=*$/;
/** Some cameras leave out the commas, so an item may have several. */
const PARAMETER = /(?<![\w*-])([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|(\S*))/g;

/** The challenges in the values of a WWW-Authenticate or a Proxy-Authenticate header. */
export function challengesOf(headers: readonly string[]): Challenge[] {
  const challenges: Challenge[] = [];
  for (const item of headers.flatMap((header) => header.match(ITEM) ?? [])) {
    const [start = '', scheme] = START.exec(item.trim()) ?? [];
    const rest = item.trim().slice(start.length);
    if (scheme !== undefined) challenges.push({ scheme, parameters: new Map() });
    const challenge = challenges.at(-1);
    if (challenge && scheme !== undefined && TOKEN.test(rest)) challenge.token = rest;
    for (const [, name = '', quoted, bare = ''] of rest.matchAll(PARAMETER)) {
      challenge?.parameters.set(name.toLowerCase(), quoted?.replace(/\\(.)/g, '$1') ?? bare);
    }
  }
  return challenges;
}

function schemesIn(challenges: string): string[] {
  const schemes = challengesOf([challenges]).map(({ scheme }) => scheme);
  return [...new Set(schemes)].slice(0, MOST_SCHEMES).map((scheme) => shortName(scheme));
}

function demandOf(who: string, schemes: string[]): string {
  return schemes.length > 0
    ? `${who} asks for ${schemes.join(' or ')} authentication`
    : `${who} asks for authentication, and names no scheme`;
}

/** Sentences that name the schemes which a proxy offers, and the way out. */
export function adviceOnProxyChallenge(challenges = ''): string {
  const schemes = schemesIn(challenges);
  const takesBasic = schemes.length === 0 || schemes.some((scheme) => scheme.toLowerCase() === 'basic');
  const way = takesBasic
    ? "Put the right credentials into the proxy's URL, in `proxy`"
    : 'The credentials in the URL of `proxy` are sent only as Basic, so go through a local proxy that logs in for you';
  return `${demandOf('The proxy', schemes)}. ${way}`;
}

/** What to add to the message for a 401 or a 407: the schemes on offer, and the way out. Otherwise it is empty. */
export function adviceOnChallenge(status: number | undefined, headers: HeaderMap): string {
  if (status === 407) return `. ${adviceOnProxyChallenge(headers.getAll('proxy-authenticate').join())}`;
  if (status !== 401) return '';
  const schemes = schemesIn(headers.getAll('www-authenticate').join());
  const ways = [...new Set(schemes.flatMap((scheme) => WAYS_IN.get(scheme.toLowerCase()) ?? []))];
  const otherwise =
    schemes.length > 0
      ? '`auth` supports only Basic, Bearer, Digest and NTLM, so ask the partner to allow one of those'
      : 'Give the right credentials in `auth`, or in `headers`';
  return `. ${demandOf('The server', schemes)}. ${ways.join('. ') || otherwise}`;
}
