import type { HeaderMap } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';

/** For each scheme that we speak, how the user gives its credentials. */
const WAYS_IN = new Map([
  ['basic', 'For Basic, give the right username and password in `auth`'],
  ['bearer', 'For Bearer, give a valid token in `auth.bearer`'],
]);

const MOST_SCHEMES = 8;

/** The schemes in a WWW-Authenticate or Proxy-Authenticate header (RFC 9110, 11.6.1). */
function schemesIn(challenges: string): string[] {
  const schemes = challenges
    .replace(/"(?:[^"\\]|\\.)*"?/g, '""')
    .split(',')
    .flatMap((item) => /^([\w!#$%&'*+.^`|~-]+)(?:$|\s+[^\s=])/.exec(item.trim())?.[1] ?? []);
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
  const ways = schemes.flatMap((scheme) => WAYS_IN.get(scheme.toLowerCase()) ?? []);
  const otherwise =
    schemes.length > 0
      ? '`auth` supports only Basic and Bearer, so ask the partner to allow one of those'
      : 'Give the right credentials in `auth`, or in `headers`';
  return `. ${demandOf('The server', schemes)}. ${ways.join('. ') || otherwise}`;
}
