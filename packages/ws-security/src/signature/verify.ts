import { createHash, verify } from 'node:crypto';
import { quote, resultOf, runAtOnce } from '@phasewire/core/internal';
import type { CanonicalOptions, XmlElement } from '@phasewire/xml';
import { isElement, standIn, visitTree } from '@phasewire/xml/internal';
import { algorithmOf, checkStrength, type DigestName, DIGESTS, signatureMethods } from '../algorithms.js';
import { base64Of, type Part } from '../attachments/part.js';
import { readKeyReference } from '../keys/key-reference.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { giveWay } from '../slices.js';
import { bytesOf } from '../base64.js';
import { all, is, make, NS, one, optional, refusal, URI } from '../vocabulary.js';
import { canonicalBytes, digestElement, digestPart } from './digests.js';

const CANONICALIZATIONS = { plain: NS.ec, withComments: `${NS.ec}WithComments` };

/** The steps that finding a prefix counts as. */
const LOOK_UP = 20;

/** The characters of a token that the STR-Transform gives. */
const LONGEST_TOKEN = 1024 * 1024;

/** Checks a `ds:Signature`: its signer first, so that a stranger cannot make us digest anything, and then each reference. */
export async function verifySignature(signature: XmlElement, secured: SecuredMessage): Promise<void> {
  const { trust, allowLegacy } = secured.checks;
  // Two signatures could be those of two messages, of which each covers a part of what is required.
  if (secured.signature) throw refusal('More than one signature is not supported');
  const signedInfo = one(signature, 'ds:SignedInfo');
  const [signer, ...carried] = readKeyReference(
    one(signature, 'ds:KeyInfo'),
    secured.ids,
    trust.known,
  ).certificates;
  await trust.verify(signer, carried, { now: secured.now, allowLegacy });

  const key = signer.x509.publicKey;
  const digest = checkStrength(
    algorithmOf(one(signedInfo, 'ds:SignatureMethod'), signatureMethods(key.asymmetricKeyType)),
    allowLegacy,
  );
  const options = canonicalOptions(one(signedInfo, 'ds:CanonicalizationMethod'), secured);
  const { exchange, limits } = secured;
  // Anyone can name a trusted certificate, and a listed prefix may be looked up at each element.
  const steps = LOOK_UP * (options.inclusivePrefixes?.length ?? 0);
  await resultOf(
    visitTree(signedInfo, (node) => secured.spend(isElement(node) ? steps : 0)),
    exchange,
  );
  const canonical = await resultOf(canonicalBytes(signedInfo, options, limits.bodySize), exchange);
  if (
    !verify(
      digest,
      canonical,
      { key, dsaEncoding: 'ieee-p1363' },
      bytesOf(one(signature, 'ds:SignatureValue')),
    )
  ) {
    throw refusal('The signature value is wrong: SignedInfo was changed, or another key signed it');
  }
  const references = all(signedInfo, 'ds:Reference');
  if (references.length === 0) throw refusal('The signature covers nothing');
  for (const reference of references) await verifyReference(reference, secured);
  // An ECDSA value can be changed and stay valid, so it is what was signed that tells one message from another.
  secured.signature = { signer, content: canonical, element: signature };
}

async function verifyReference(reference: XmlElement, secured: SecuredMessage): Promise<void> {
  await giveWay(secured.exchange);
  const uri = reference.attribute('URI') ?? '';
  const digest = checkStrength(
    algorithmOf(one(reference, 'ds:DigestMethod'), DIGESTS),
    secured.checks.allowLegacy,
  );
  const [transform, ...others] = all(optional(reference, 'ds:Transforms'), 'ds:Transform');
  if (!transform || others.length > 0) {
    throw refusal(`The reference ${quote(uri, 200)} must have exactly one transform`);
  }
  const covered: (XmlElement | Part)[] = [];
  const expected = bytesOf(one(reference, 'ds:DigestValue'));
  if (
    (await digestsOf(uri, transform, digest, { secured, covered })).every(
      (actual) => !actual.equals(expected),
    )
  ) {
    const [target] = covered;
    const hint =
      covered.length > 1
        ? ', or was signed with its xop:Include left unexpanded, which protects no bytes'
        : '';
    throw refusal(
      `The digest of ${target && 'local' in target ? target.local : quote(uri, 200)} is wrong: it was changed after signing${hint}`,
    );
  }
  for (const target of covered) secured.signed.add(target);
}

async function digestsOf(
  uri: string,
  transform: XmlElement,
  digest: DigestName,
  { secured, covered }: { secured: SecuredMessage; covered: (XmlElement | Part)[] },
): Promise<Buffer[]> {
  const cover = async (url: string | undefined): Promise<Part> => {
    const part = (await secured.parts()).get(url);
    covered.push(part);
    return part;
  };
  if (/^cid:/i.test(uri)) {
    const isComplete =
      algorithmOf(transform, { content: URI.signContent, complete: URI.signComplete }) === 'complete';
    const part = await cover(uri);
    secured.signedById.add(part);
    if (isComplete) secured.signedComplete.add(part);
    return [await digestPart(part, { digest, isComplete }, secured)];
  }
  const include = async (url: string | undefined, reference: XmlElement): Promise<Part> => {
    const part = await cover(url);
    standIn(reference, () => base64Of(part));
    return part;
  };
  const element = secured.ids.get(uri);
  if (transform.attribute('Algorithm') !== URI.strTransform) {
    covered.push(element);
    // A reference by id selects no comments, whichever transform follows (XML Signature, 4.4.3.3).
    return [
      await digestElement(
        element,
        {
          digest,
          inclusivePrefixes: canonicalOptions(transform, secured).inclusivePrefixes,
          bodySize: secured.limits.bodySize,
          exchange: secured.exchange,
        },
        include,
      ),
    ];
  }
  if (!is(element, 'wsse:SecurityTokenReference')) {
    throw refusal('The STR-Transform is applied to something else than a token reference');
  }
  const options = canonicalOptions(
    one(one(transform, 'wsse:TransformationParameters'), 'ds:CanonicalizationMethod'),
    secured,
  );
  const { certificates, token } = readKeyReference(element, secured.ids, secured.checks.trust.known);
  covered.push(token ?? element);
  const tokens = token ? [token] : tokensFor(element, certificates[0].der);
  return tokens.map((candidate) =>
    createHash(digest).update(withDefaultNamespace(candidate, options)).digest(),
  );
}

/** SOAP Message Security 1.1, 8.3. The token has no EncodingType there, but WSS4J gives it that of the key identifier. */
function tokensFor(reference: XmlElement, der: Buffer): XmlElement[] {
  return [undefined, reference.child()?.attribute('EncodingType')].map((EncodingType) => {
    const token = make(
      'wsse:BinarySecurityToken',
      { ValueType: URI.x509, EncodingType },
      der.toString('base64'),
    );
    token.prefix = reference.prefix;
    return token;
  });
}

/** The STR-Transform's output always declares the default namespace, if only as empty. */
function withDefaultNamespace(token: XmlElement, { inclusivePrefixes = [] }: CanonicalOptions): string {
  const text = runAtOnce(
    canonicalBytes(token, { inclusivePrefixes: ['', ...inclusivePrefixes] }, LONGEST_TOKEN),
  ).toString();
  return /^<\S+ xmlns=/.test(text) ? text : text.replace(/^<[^\s>]+/, '$& xmlns=""');
}

function canonicalOptions(method: XmlElement, secured: SecuredMessage): CanonicalOptions {
  const list = optional(method, 'ec:InclusiveNamespaces')?.attribute('PrefixList') ?? '';
  secured.spend(LOOK_UP * list.length);
  const prefixes = list.split(/\s+/).filter(Boolean);
  return {
    withComments: algorithmOf(method, CANONICALIZATIONS) === 'withComments',
    inclusivePrefixes: [...new Set(prefixes)].map((prefix) => (prefix === '#default' ? '' : prefix)),
  };
}
