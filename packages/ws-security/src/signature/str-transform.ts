// The STR-Transform digests the token that a reference names, in place of the reference (SOAP Message Security 1.1, 8.3).
import { createHash } from 'node:crypto';
import { resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { DigestName } from '../algorithms.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { is, make, one, refusal, URI } from '../vocabulary.js';
import { canonicalBytes } from './digests.js';
import { readForm } from './read-form.js';
import { certificateNamedBy, foreignTokenNamedBy } from './signing-key.js';

/** The characters of a token that the STR-Transform gives. */
const LONGEST_TOKEN = 1024 * 1024;

/** The steps that finding a token counts as, since certificates may be parsed for it. */
const A_SEARCH = 500_000;

/** The element that the transform covers, and each digest that a signer may have made of it. */
export async function digestsOfToken(
  reference: XmlElement,
  { transform, digest }: { transform: XmlElement; digest: DigestName },
  secured: SecuredMessage,
  count: (length: number) => void,
): Promise<{ target: XmlElement; digests: Buffer[] }> {
  if (!is(reference, 'wsse:SecurityTokenReference')) {
    throw refusal('The STR-Transform is applied to something else than a token reference');
  }
  const method = one(one(transform, 'wsse:TransformationParameters'), 'ds:CanonicalizationMethod');
  secured.spend(A_SEARCH);
  const { target, tokens } = tokensBehind(reference, secured);
  const digests = [];
  for (const token of tokens) {
    const { element, inclusivePrefixes = [] } = await readForm(token, method, secured);
    const canonical = canonicalBytes(
      element,
      { inclusivePrefixes: ['', ...inclusivePrefixes] },
      LONGEST_TOKEN,
    );
    const text = (await resultOf(canonical, secured.exchange)).toString();
    count(text.length);
    // The output always declares the default namespace, if only as empty.
    const declared = /^<\S+ xmlns=/.test(text) ? text : text.replace(/^<[^\s>]+/, '$& xmlns=""');
    digests.push(createHash(digest).update(declared).digest());
  }
  return { target, digests };
}

function tokensBehind(
  reference: XmlElement,
  secured: SecuredMessage,
): { target: XmlElement; tokens: XmlElement[] } {
  const foreign = foreignTokenNamedBy(reference, secured)?.element;
  if (foreign) return { target: foreign, tokens: [foreign] };
  const { certificates, token } = certificateNamedBy(reference, secured);
  if (token) return { target: token, tokens: [token] };
  // A token that is made up for a certificate has no EncodingType, but WSS4J gives it that of the key identifier.
  const tokens = [undefined, reference.child()?.attribute('EncodingType')].map((EncodingType) => {
    const text = certificates[0].der.toString('base64');
    const made = make('wsse:BinarySecurityToken', { ValueType: URI.x509, EncodingType }, text);
    made.prefix = reference.prefix;
    return made;
  });
  return { target: reference, tokens };
}
