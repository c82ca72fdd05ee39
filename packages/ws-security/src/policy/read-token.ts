import { shortName } from '@phasewire/core/internal';
import type { KeyReference } from '../keys/key-reference.js';
import { type Assertion, isSecurityPolicy } from './normal-form.js';
import type { Token } from './terms.js';

const KINDS = new Map<string, Token['kind']>([
  ['X509Token', 'certificate'],
  ['UsernameToken', 'password'],
  ['SamlToken', 'foreign'],
  ['IssuedToken', 'foreign'],
]);

const REFERENCES = new Map<string, KeyReference>([
  ['RequireThumbprintReference', 'thumbprint'],
  ['RequireIssuerSerialReference', 'issuer-serial'],
  ['RequireKeyIdentifierReference', 'subject-key-identifier'],
  ['RequireEmbeddedTokenReference', 'certificate'],
]);

/** What a token may say that we honour, or that changes nothing for us. */
const KNOWN =
  /^(Require(Derived|ExplicitDerived)Keys|Require\w+Reference|Wss(X509(V1|V3|PkiPathV1)|Username|Saml\w+)Token1[01]|HashPassword|Created|Nonce|Issuer|IssuerName|RequestSecurityTokenTemplate)$/;

/** The specification behind each assertion that we refuse. */
const BEHIND: readonly (readonly [RegExp, string])[] = [
  [/^(SecureConversation|SecurityContext)Token$/, 'WS-SecureConversation'],
  [/^(Spnego|Ssl)ContextToken$/, 'a WS-Trust negotiation'],
  [/^KerberosToken$/, 'Kerberos'],
  [/^RMAssertion$/, 'WS-ReliableMessaging'],
];

/** An assertion as an error names it. */
export function nameOf({ element }: Assertion): string {
  const { local, prefix } = element;
  const name = shortName(`${isSecurityPolicy(element) ? 'sp:' : prefix && `${prefix}:`}${local}`, 100);
  const behind = BEHIND.find(([pattern]) => pattern.test(local))?.[1];
  return behind ? `${name} (${behind})` : name;
}

/** Reads a token assertion, and notes what we lack of it. */
export function readToken(assertion: Assertion, unsupported: string[]): Token | undefined {
  const { element, nested } = assertion;
  const kind = isSecurityPolicy(element) ? KINDS.get(element.local) : undefined;
  if (!kind) {
    unsupported.push(nameOf(assertion));
    return undefined;
  }
  unsupported.push(
    ...nested.filter((one) => isSecurityPolicy(one.element) && !KNOWN.test(one.element.local)).map(nameOf),
  );
  const names = nested.map((one) => one.element.local);
  const inclusion =
    element.attributes.find(({ local }) => local === 'IncludeToken')?.value.trim() ?? 'Always';
  const derives = names.some((name) => name.endsWith('DerivedKeys'));
  return {
    kind,
    name: nameOf(assertion),
    isIn: {
      request: /(Always|AlwaysToRecipient|Once)$/.test(inclusion),
      reply: /(Always|AlwaysToInitiator)$/.test(inclusion),
    },
    reference: names.map((name) => REFERENCES.get(name)).find(Boolean),
    isPath: names.some((name) => name.includes('PkiPath')),
    isHashed: names.includes('HashPassword'),
    hasNonce: names.includes('Nonce'),
    hasCreated: names.includes('Created'),
    hasIssuedSecret: element.find('KeyType')?.text.trim().endsWith('SymmetricKey') ?? false,
    derivedKeys: derives ? (element.namespace.includes('/2005/07/') ? '2005/02' : '1.3') : undefined,
  };
}
