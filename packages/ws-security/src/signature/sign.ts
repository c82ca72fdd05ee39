import { sign as signBytes } from 'node:crypto';
import { cidUrl, type Exchange } from '@phasewire/core';
import { resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { type DigestName, DIGESTS, signatureMethods } from '../algorithms.js';
import type { Part, PartIndex } from '../attachments/part.js';
import { ensureId, newId } from '../ids.js';
import type { Identity } from '../keys/load-keys.js';
import { make, NS, refusal, URI } from '../vocabulary.js';
import { canonicalBytes, digestElement, digestPart } from './digests.js';
import { valuePrefixes } from './value-prefixes.js';

/** What to sign, and how. */
export interface Signing {
  readonly identity: Identity;
  readonly digest: DigestName;
  readonly keyInfo: XmlElement;
  readonly elements: readonly XmlElement[];
  /** Their content must be repeatable. */
  readonly parts: PartIndex<Part>;
  /** How parts are signed that no signed element includes. Undefined leaves them unsigned. */
  readonly attachments: 'content' | 'complete' | undefined;
  readonly exchange: Exchange;
}

/** Makes a `ds:Signature`, and gives each signed element an id. */
export async function sign({
  identity,
  digest,
  keyInfo,
  elements,
  parts,
  attachments,
  exchange,
}: Signing): Promise<XmlElement> {
  const references: XmlElement[] = [];
  const add = (uri: string, transform: string, value: Buffer, prefixes: readonly string[] = []): void => {
    const PrefixList = prefixes.map((prefix) => prefix || '#default').join(' ');
    const parameters = PrefixList ? [make('ec:InclusiveNamespaces', { PrefixList })] : [];
    const transforms = make('ds:Transforms', {}, [
      make('ds:Transform', { Algorithm: transform }, parameters),
    ]);
    const method = make('ds:DigestMethod', { Algorithm: DIGESTS[digest] });
    references.push(
      make('ds:Reference', { URI: uri }, [
        transforms,
        method,
        make('ds:DigestValue', {}, value.toString('base64')),
      ]),
    );
  };
  const unsigned = new Set(attachments ? parts.all : []);
  const include = (url: string | undefined): Promise<Part> => {
    const part = parts.get(url);
    unsigned.delete(part);
    return Promise.resolve(part);
  };
  for (const element of elements) {
    const uri = `#${ensureId(element)}`;
    const inclusivePrefixes = await resultOf(valuePrefixes(element), exchange);
    add(
      uri,
      NS.ec,
      await digestElement(element, { digest, inclusivePrefixes, exchange }, include),
      inclusivePrefixes,
    );
  }
  const isComplete = attachments === 'complete';
  for (const part of unsigned) {
    add(
      cidUrl(part.id),
      isComplete ? URI.signComplete : URI.signContent,
      await digestPart(part, { digest, isComplete }, { limits: exchange.limits, exchange }),
    );
  }
  if (references.length === 0) {
    throw refusal('The message is not sent: it has nothing that apply.sign.targets lists');
  }

  const { key } = identity;
  const signedInfo = make('ds:SignedInfo', {}, [
    make('ds:CanonicalizationMethod', { Algorithm: NS.ec }),
    make('ds:SignatureMethod', { Algorithm: signatureMethods(key.asymmetricKeyType)[digest] }),
    ...references,
  ]);
  const value = signBytes(digest, await resultOf(canonicalBytes(signedInfo), exchange), {
    key,
    dsaEncoding: 'ieee-p1363',
  });
  return make('ds:Signature', { Id: newId('SIG') }, [
    signedInfo,
    make('ds:SignatureValue', {}, value.toString('base64')),
    keyInfo,
  ]);
}
