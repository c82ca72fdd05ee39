import { isIPv4 } from 'node:net';
import type { GeneralName } from './general-name.js';

/** Whether a name lies in the subtree that has this base. */
export type SubtreeTest = (base: string) => boolean;

/** How a name is compared (RFC 5280, 4.2.1.10). Undefined if its form is not supported, or it is malformed. */
export function subtreeTestFor({ form, value }: GeneralName): SubtreeTest | undefined {
  switch (form) {
    case 'directoryName':
      return (base) => value.startsWith(base);
    case 'dNSName':
      return domainTest(value.toLowerCase());
    case 'rfc822Name':
      return mailboxTest(value);
    case 'URI':
      return uriTest(value);
    case 'iPAddress':
      return addressTest(Buffer.from(value, 'hex'));
    default:
      return undefined;
  }
}

/** A base takes in its subdomains. With a leading dot it has only those, and an empty one has every name. */
function domainTest(domain: string): SubtreeTest {
  return (base) => base === '' || isHostWithin(domain, base) || isHostWithin(domain, `.${base}`);
}

/** A base is one mailbox, whose local part keeps its case, or else it names hosts. */
function mailboxTest(address: string): SubtreeTest | undefined {
  const at = address.lastIndexOf('@');
  const host = address.slice(at + 1).toLowerCase();
  if (at < 0 || host === '' || address.includes('\0')) return undefined;
  return (base) => {
    const baseAt = base.lastIndexOf('@');
    if (baseAt < 0) return isHostWithin(host, base);
    const isSameUser = baseAt === 0 || base.slice(0, baseAt) === address.slice(0, at);
    return isSameUser && base.slice(baseAt + 1).toLowerCase() === host;
  };
}

/** Only the host counts, and a URI whose host is no domain name must be refused. */
function uriTest(uri: string): SubtreeTest | undefined {
  const host = /^[a-z][a-z\d+.-]*:\/\/(?:[^/?#@\\]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/
    .exec(uri.toLowerCase())
    ?.at(1);
  return host === undefined || isIPv4(host) ? undefined : (base) => isHostWithin(host, base);
}

/** A base is an address and then a mask. One of IPv4 has no address of IPv6 in it, nor the other way round. */
function addressTest(address: Buffer): SubtreeTest | undefined {
  if (address.length !== 4 && address.length !== 16) return undefined;
  return (base) => {
    const range = Buffer.from(base, 'hex');
    const agrees = (byte: number, index: number): boolean =>
      ((byte ^ range.readUInt8(index)) & range.readUInt8(address.length + index)) === 0;
    return range.length === 2 * address.length && address.every(agrees);
  };
}

/** A base is one host, or with a leading dot all those below a domain. */
function isHostWithin(host: string, base: string): boolean {
  if (base.length > host.length) return false;
  return base.startsWith('.') ? host.endsWith(base.toLowerCase()) : host === base.toLowerCase();
}
