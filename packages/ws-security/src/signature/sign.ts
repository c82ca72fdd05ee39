import { cidUrl, type Exchange } from '@phasewire/core';
import { resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { DIGESTS } from '../algorithms.js';
import type { Part, PartIndex } from '../attachments/part.js';
import { ensureId, newId } from '../ids.js';
import type { Signing } from '../settings/signing.js';
import { make, NS, refusal, type Term, URI } from '../vocabulary.js';
import { asReceived, type Form, inclusiveForm } from './canonical-forms.js';
import { canonicalBytes, digestElement, digestPart } from './digests.js';
import { valuePrefixes } from './value-prefixes.js';

/** What one signature covers, and its key. */
export interface SignatureJob {
  /** The header that it goes into. */
  readonly security: XmlElement;
  readonly keyInfo: XmlElement;
  readonly sign: (data: Buffer) => Buffer | Promise<Buffer>;
  readonly elements: readonly XmlElement[];
  /** Their content must be repeatable. */
  readonly parts: PartIndex<Part>;
  /** How parts are signed that no signed element includes. Undefined leaves them unsigned. */
  readonly attachments: 'content' | 'complete' | undefined;
  readonly exchange: Exchange;
}

/** Adds a `ds:Signature` to the Security header, and gives each signed element an id. */
export async function sign(signing: Signing, job: SignatureJob): Promise<XmlElement> {
  const references = await referencesOf(signing, job);
  if (references.length === 0) {
    throw refusal('The message is not sent: it has nothing that apply.sign.targets lists');
  }
  const signedInfo = make('ds:SignedInfo', {}, [
    canonicalization('ds:CanonicalizationMethod', signing, signing.inclusivePrefixes),
    make('ds:SignatureMethod', { Algorithm: signing.method }),
    ...references,
  ]);
  const signature = make('ds:Signature', { Id: newId('SIG') }, [signedInfo]);
  job.security.append(signature);
  const form = await formOf(signedInfo, signing, job);
  const value = await job.sign(await resultOf(canonicalBytes(form.element, form), job.exchange));
  return signature.append(make('ds:SignatureValue', {}, value.toString('base64')), job.keyInfo);
}

async function referencesOf(signing: Signing, job: SignatureJob): Promise<XmlElement[]> {
  const { digest } = signing;
  const { parts, attachments, exchange } = job;
  const references: XmlElement[] = [];
  const add = (uri: string, transform: XmlElement, value: Buffer): void => {
    references.push(
      make('ds:Reference', { URI: uri }, [
        make('ds:Transforms', {}, [transform]),
        make('ds:DigestMethod', { Algorithm: DIGESTS[digest] }),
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
  for (const target of job.elements) {
    const uri = `#${ensureId(target)}`;
    const { element, inclusivePrefixes = [] } = await formOf(target, signing, job);
    const value = await digestElement(element, { digest, inclusivePrefixes, exchange }, include);
    add(uri, canonicalization('ds:Transform', signing, inclusivePrefixes), value);
  }
  const isComplete = attachments === 'complete';
  for (const part of unsigned) {
    add(
      cidUrl(part.id),
      make('ds:Transform', { Algorithm: isComplete ? URI.signComplete : URI.signContent }),
      await digestPart(part, { digest, isComplete }, { limits: exchange.limits, exchange }),
    );
  }
  return references;
}

/** What is digested for an element. The Body and the user's headers have been parsed in their places already. */
async function formOf(
  target: XmlElement,
  { isInclusive, inclusivePrefixes: listed }: Signing,
  { security, exchange }: SignatureJob,
): Promise<Form> {
  const isOurs = target.line === 0 || target.parent === security;
  const element = isOurs && (isInclusive || listed.length > 0) ? asReceived(target) : target;
  if (isInclusive) return resultOf(inclusiveForm(element), exchange);
  const used = target.line === 0 ? [] : await resultOf(valuePrefixes(element), exchange);
  return { element, inclusivePrefixes: listed.length > 0 ? [...new Set([...listed, ...used])] : used };
}

function canonicalization(term: Term, { isInclusive }: Signing, prefixes: readonly string[]): XmlElement {
  if (isInclusive) return make(term, { Algorithm: URI.inclusiveC14n });
  const PrefixList = prefixes.map((prefix) => prefix || '#default').join(' ');
  return make(term, { Algorithm: NS.ec }, PrefixList ? [make('ec:InclusiveNamespaces', { PrefixList })] : []);
}
