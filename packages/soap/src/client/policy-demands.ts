import { shortName } from '@phasewire/core/internal';
import type { RequestPolicies } from '@phasewire/wsdl/internal';
import type { XmlElement } from '@phasewire/xml';

/** What a request has, by which a policy is judged. */
export interface Protections {
  readonly isHttps: boolean;
  /** The elements of its Security header, at any depth. */
  readonly security: readonly XmlElement[];
}

/** Something that a policy asks for. */
interface Demand {
  readonly words: string;
  readonly isMet: (request: Protections) => boolean;
  readonly isUnsupported?: boolean;
}

/** WS-SecurityPolicy 1.1, 1.2 and 1.3. */
const SECURITY_POLICY = /^http:\/\/(schemas\.xmlsoap|docs\.oasis-open)\.org\/.*securitypolicy/;
const DEEPEST = 100;

const has =
  (...names: string[]): Demand['isMet'] =>
  ({ security }) =>
    security.some(({ local }) => names.includes(local));

// A token or a signature that has been encrypted cannot be told from another.
const TOKEN = {
  words: "a UsernameToken (wsSecurity's apply.usernameToken)",
  isMet: has('UsernameToken', 'EncryptedData'),
};
const SIGNATURE = {
  words: "a signature (wsSecurity's apply.sign)",
  isMet: has('Signature', 'EncryptedData'),
};
const ENCRYPTION = { words: "encryption (wsSecurity's apply.encrypt)", isMet: has('EncryptedKey') };
const SYMMETRIC_KEY = { words: 'a symmetric key', isMet: has('EncryptedKey', 'DerivedKeyToken') };
const ISSUED_TOKEN = {
  words: "a token such as a SAML assertion (wsSecurity's apply.token)",
  isMet: has('Assertion', 'EncryptedAssertion', 'EncryptedData'),
};
const HTTPS: Demand = { words: 'an https URL (the `address` option)', isMet: ({ isHttps }) => isHttps };
const DIGEST: Demand = {
  words: "a password digest (wsSecurity's apply.usernameToken.passwordDigest)",
  isMet: (request) =>
    has('EncryptedData')(request) ||
    request.security.some((element) => element.attribute('Type')?.endsWith('#PasswordDigest')),
};

const DEMANDS = new Map<string, Demand>([
  ['TransportBinding', HTTPS],
  ['IncludeTimestamp', { words: "a timestamp (wsSecurity's apply.timestamp)", isMet: has('Timestamp') }],
  ['UsernameToken', TOKEN],
  ['HashPassword', DIGEST],
  ['AsymmetricBinding', SIGNATURE],
  ['X509Token', SIGNATURE],
  ['EncryptedParts', ENCRYPTION],
  ['EncryptedElements', ENCRYPTION],
  ['ContentEncryptedElements', ENCRYPTION],
  ...['SecureConversationToken', 'SecurityContextToken', 'SpnegoContextToken'].map((name) =>
    unsupported(name, 'SecurityContextToken', 'DerivedKeyToken'),
  ),
  ['SymmetricBinding', SYMMETRIC_KEY],
  ['IssuedToken', ISSUED_TOKEN],
  ['SamlToken', ISSUED_TOKEN],
  unsupported('KerberosToken', 'BinarySecurityToken'),
]);

/** The caller may have made such a token by other means, which its elements then show. */
function unsupported(name: string, ...signs: string[]): [string, Demand] {
  return [
    name,
    { words: `sp:${shortName(name)} (not supported)`, isMet: has(...signs), isUnsupported: true },
  ];
}

/** What the policies ask for and the request lacks. Of several alternatives, the nearest one counts. */
export function unmetDemands({ attached, named }: RequestPolicies, request: Protections): string[] {
  const distance = (demands: readonly Demand[]): number =>
    demands.reduce(
      (sum, { isMet, isUnsupported }) => sum + (isMet(request) ? 0 : isUnsupported ? 100 : 1),
      0,
    );
  const known = new Map<XmlElement, Demand[]>();

  function demandsOf(element: XmlElement, depth: number): Demand[] {
    const earlier = known.get(element);
    if (earlier) return earlier;
    // A policy may refer to itself, or to another a great many times.
    known.set(element, []);
    const demands = depth > DEEPEST || isOptional(element) ? [] : [...new Set(read(element, depth))];
    known.set(element, demands);
    return demands;
  }

  function read(element: XmlElement, depth: number): Demand[] {
    const own = SECURITY_POLICY.test(element.namespace) ? DEMANDS.get(element.local) : undefined;
    if (own?.isUnsupported) return [own];
    const parts =
      element.local === 'PolicyReference' ? named(element.attribute('URI') ?? '') : element.children();
    const nested = parts.map((part) => demandsOf(part, depth + 1));
    if (element.local === 'ExactlyOne') {
      return nested.sort((one, other) => distance(one) - distance(other))[0] ?? [];
    }
    return [...(own ? [own] : []), ...nested.flat()];
  }

  const demands = new Set(attached.flatMap((policy) => demandsOf(policy, 0)));
  // Under a transport binding, it is TLS that encrypts the parts.
  if (demands.has(HTTPS)) demands.delete(ENCRYPTION);
  return [...demands].filter(({ isMet }) => !isMet(request)).map(({ words }) => words);
}

function isOptional({ attributes }: XmlElement): boolean {
  return attributes.some(({ local, value }) => local === 'Optional' && /^\s*(true|1)\s*$/.test(value));
}
