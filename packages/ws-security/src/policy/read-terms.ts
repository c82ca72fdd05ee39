import { type Alternative, type Assertion, isSecurityPolicy, says } from './normal-form.js';
import { readParts } from './read-parts.js';
import { OUR_SUITE, readSuite } from './read-suite.js';
import { nameOf, readToken } from './read-token.js';
import type { Terms, Token } from './terms.js';

const FLAGS = [
  'IncludeTimestamp',
  'EncryptBeforeSigning',
  'SignBeforeEncrypting',
  'EncryptSignature',
  'ProtectTokens',
  'OnlySignEntireHeadersAndBody',
];

/** They say what a party can do, or how it would talk to an issuer, and ask nothing of a message. */
const CAPABILITIES = ['Trust10', 'Trust13'];

const SUPPORTING = /^(Signed)?(Endorsing)?(Encrypted)?SupportingTokens$/;
const SIGNED = /^Signed(Parts|Elements)$/;
const ENCRYPTED = /^(EncryptedParts|(Content)?EncryptedElements)$/;

/** Reads one alternative of a message's policy. */
export function readTerms({ assertions, flaws, isVendors }: Alternative): Terms {
  const terms: Terms = {
    suite: OUR_SUITE,
    flags: [],
    initiator: {},
    recipient: {},
    supporting: [],
    signed: [],
    encrypted: [],
    requiredHeaders: [],
    isVendors,
    unsupported: [...flaws],
  };
  for (const assertion of assertions) {
    if (isSecurityPolicy(assertion.element)) readAssertion(assertion, terms);
    else readOther(assertion, terms);
  }
  return terms;
}

function readOther(assertion: Assertion, terms: Terms): void {
  const { local } = assertion.element;
  const scheme = /^(Basic|Digest|Ntlm|Negotiate)Authentication$/.exec(local)?.[1];
  if (scheme) terms.httpAuthentication = scheme === 'Ntlm' ? 'NTLM' : scheme;
  else if (local === 'OptimizedMimeSerialization' || local === 'MTOM') terms.needsMtom = true;
  else terms.unsupported.push(nameOf(assertion));
}

/** Hand-written policies put a binding's assertions outside it, so each is read wherever it stands. */
function readAssertion(assertion: Assertion, terms: Terms): void {
  const { element, nested } = assertion;
  const { local } = element;
  const { unsupported } = terms;
  const ours = nested.filter((one) => isSecurityPolicy(one.element));
  if (FLAGS.includes(local)) terms.flags.push(local);
  else if (local === 'Wss10' || local === 'Wss11') terms.flags.push(...ours.map((one) => one.element.local));
  else if (/^(Transport|Symmetric|Asymmetric)Binding$/.test(local)) readBinding(assertion, terms);
  else if (local === 'AlgorithmSuite') terms.suite = readSuite(assertion, unsupported);
  else if (local === 'Layout') terms.layout = layoutOf(ours[0]?.element.local);
  else if (local === 'TransportToken' || local === 'HttpsToken') readTransport(assertion, terms);
  else if (SUPPORTING.test(local)) readSupporting(assertion, terms);
  else if (ENCRYPTED.test(local)) terms.encrypted.push(...readParts(assertion, unsupported));
  else if (/^Required(Parts|Elements)$/.test(local)) {
    terms.requiredHeaders.push(...readParts(assertion, unsupported));
  } else if (SIGNED.test(local)) {
    terms.signed.push(...readParts(assertion, unsupported));
    if (element.find('AttachmentCompleteSignatureTransform')) terms.attachments = 'complete';
    else if (element.find('ContentSignatureTransform')) terms.attachments = 'content';
  } else if (local === 'UsernameToken') readSupporting({ element, nested: [assertion] }, terms);
  else if (!CAPABILITIES.includes(local) && !readParty(assertion, terms) && !says(element, 'Ignorable')) {
    unsupported.push(nameOf(assertion));
  }
}

function readBinding({ element: { local }, nested }: Assertion, terms: Terms): void {
  const binding =
    local === 'TransportBinding' ? 'transport' : local === 'SymmetricBinding' ? 'symmetric' : 'asymmetric';
  if (binding === 'transport') terms.needsHttps = true;
  if (binding !== 'transport' && terms.binding && ![binding, 'transport'].includes(terms.binding)) {
    terms.unsupported.push('a symmetric and an asymmetric binding at once');
  }
  // Beside another binding, a transport binding only adds HTTPS.
  if (binding !== 'transport' || !terms.binding) terms.binding = binding;
  for (const one of nested) if (isSecurityPolicy(one.element)) readAssertion(one, terms);
}

function layoutOf(name: string | undefined): Terms['layout'] {
  if (name === 'Strict') return 'strict';
  return name === 'LaxTsLast' || name === 'LaxTimestampLast' ? 'timestamp-last' : 'lax';
}

/** Version 1.1 has an attribute for what later ones nest. */
function readTransport({ element, nested }: Assertion, terms: Terms): void {
  terms.needsHttps = true;
  if (says(element, 'RequireClientCertificate')) terms.needsClientCertificate = true;
  for (const one of nested.filter((inner) => isSecurityPolicy(inner.element))) {
    const { local } = one.element;
    const scheme = /^Http(Basic|Digest)Authentication$/.exec(local)?.[1];
    if (scheme) terms.httpAuthentication = scheme;
    else if (local === 'HttpsToken') readTransport(one, terms);
    else if (local === 'RequireClientCertificate') terms.needsClientCertificate = true;
    else if (!local.startsWith('Issuer')) terms.unsupported.push(nameOf(one));
  }
}

/** Reads the token of a party of a binding, and says whether the assertion is one. */
function readParty(assertion: Assertion, terms: Terms): boolean {
  const [name, owner, purpose] =
    /^(?:(Initiator|Recipient)?(Signature|Encryption)?|Protection)Token$/.exec(assertion.element.local) ?? [];
  if (!name) return false;
  const party = owner === 'Initiator' ? terms.initiator : terms.recipient;
  for (const token of tokensIn(assertion.nested, terms)) {
    if (
      token.kind !== 'certificate' &&
      !(owner === 'Initiator' && token.kind === 'foreign' && !token.hasIssuedSecret)
    ) {
      terms.unsupported.push(asKey(token));
    }
    if (purpose !== 'Encryption') party.signing = token;
    if (purpose !== 'Signature') party.encryption = token;
  }
  return true;
}

function readSupporting({ element, nested }: Assertion, terms: Terms): void {
  const [, signed, endorsing, encrypted] = SUPPORTING.exec(element.local) ?? [];
  const partsOf = (kind: RegExp): Terms['signed'] =>
    nested.filter((one) => kind.test(one.element.local)).flatMap((one) => readParts(one, terms.unsupported));
  const isToken = ({ element: { local } }: Assertion): boolean =>
    local !== 'AlgorithmSuite' && !SIGNED.test(local) && !ENCRYPTED.test(local);
  for (const token of tokensIn(nested.filter(isToken), terms)) {
    if (endorsing && (token.kind === 'password' || token.hasIssuedSecret)) {
      terms.unsupported.push(asKey(token));
    }
    terms.supporting.push({
      token,
      isSigned: signed !== undefined,
      isEncrypted: encrypted !== undefined,
      isEndorsing: endorsing !== undefined,
      signed: partsOf(SIGNED),
      encrypted: partsOf(ENCRYPTED),
    });
  }
}

/** A vendor's assertion beside a token is no obstacle, and one in place of a token is. */
function tokensIn(assertions: readonly Assertion[], { unsupported }: Terms): Token[] {
  const hasOurs = assertions.some(({ element }) => isSecurityPolicy(element));
  return assertions
    .filter(({ element }) => isSecurityPolicy(element) || !hasOurs || element.local.endsWith('Token'))
    .flatMap((assertion) => readToken(assertion, unsupported) ?? []);
}

function asKey({ kind, name }: Token): string {
  return kind === 'password' ? `${name} as a key` : `${name} as a symmetric key (WS-Trust)`;
}
