// What a request asks for, without what differs each time that it is sent.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { type Attachment, cidUrl, type Limits, parseMediaType, PhasewireError } from '@phasewire/core';
import { formatName, type XmlElement } from '@phasewire/xml';
import { isLosslessNumber } from 'lossless-json';
import { fieldNameOf } from '../storage/content.js';
import { type Document, documentOf, partOfEnvelope } from '../document.js';
import type { StoredRequest } from '../storage/files.js';

/** Two requests are the same if their gists are equal. */
export interface Gist {
  /** The name of the Body's element, or else the method and the path. */
  readonly operation: string;
  /** Each thing that the request says, by its path. */
  readonly facts: ReadonlyMap<string, string>;
}

const XOP = 'http://www.w3.org/2004/08/xop/include';
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const XML_ENCRYPTION = 'http://www.w3.org/2001/04/xmlenc#';
/** Its `Id` is made up for each signature. */
const SECURITY_UTILITY = /oasis-200401-wss-wssecurity-utility/;

/** The gist of a request that has been masked. The values of the names in `ignore` are left out. */
export async function gistOf(
  request: StoredRequest,
  ignore: readonly string[],
  limits: Limits,
): Promise<Gist> {
  const { method, target, headers, content } = request;
  const { pathname, searchParams } = new URL(target, 'http://localhost');
  const digests = new Map<Attachment, string>();
  for (const part of content.parts) digests.set(part, await summaryOf(part));
  const document = content.root && (await documentOf(content.root, limits));
  const body = partOfEnvelope(document, 'Body');
  const facts = new Facts(new Set(ignore), digests);
  facts.add('(request)', `${method} ${pathname}`);
  facts.addFields('?', searchParams);
  if (body) {
    const action =
      headers.get('soapaction') ?? parseMediaType(headers.get('content-type')).parameters.get('action');
    facts.add('(action)', action?.replace(/^"|"$/g, '') ?? '');
    facts.addContent('', body);
  } else if (content.root && document) facts.addDocument(document, await digestOf(content.root));
  facts.addOtherParts();
  return { operation: body?.child()?.local ?? `${method} ${pathname}`, facts: facts.byPath };
}

/** A short field of a form is shown as it is, so that a difference in it can be read. */
async function summaryOf(part: Attachment): Promise<string> {
  const { fileName, size = Infinity } = part;
  if (fileName !== undefined) return `${fileName}, ${await digestOf(part)}`;
  const bytes = fieldNameOf(part) !== undefined && size <= 200 ? await part.bytes() : undefined;
  return bytes && isUtf8(bytes) ? bytes.toString() : digestOf(part);
}

async function digestOf(piece: Attachment): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of piece) hash.update(chunk);
  return `${String(piece.size)} bytes with the SHA-256 ${hash.digest('hex')}`;
}

class Facts {
  readonly byPath = new Map<string, string>();
  readonly #counts = new Map<string, number>();
  readonly #referred = new Set<Attachment>();

  constructor(
    private readonly ignored: ReadonlySet<string>,
    private readonly digests: ReadonlyMap<Attachment, string>,
  ) {}

  add(path: string, value: string): void {
    this.byPath.set(this.#numbered(path), value);
  }

  addFields(prefix: string, fields: URLSearchParams): void {
    for (const [name, value] of fields) if (!this.ignored.has(name)) this.add(prefix + name, value);
  }

  addDocument(document: Document, digest: string): void {
    if (document.kind === 'xml') this.#addElement('', document.root);
    else if (document.kind === 'json') this.#addJson('$', document.value);
    else if (document.kind === 'form') this.addFields('', new URLSearchParams(document.text));
    else this.add('(body)', document.kind === 'text' ? document.text : digest);
  }

  /** The order of the children counts, and so does their text unless it only sets them out. */
  addContent(path: string, element: XmlElement): void {
    const children = element.children().filter(({ local }) => !this.ignored.has(local));
    const texts = element.nodes.filter((node) => typeof node === 'string');
    const include = element.child(`{${XOP}}Include`)?.attribute('href');
    if (include !== undefined || !element.child()) {
      this.add(path, this.#resolved(include ?? texts.join('')));
      return;
    }
    if (texts.some((text) => text.trim() !== '')) this.add(`${path} (text)`, texts.join('|'));
    for (const child of children) this.#addElement(path, child);
    this.add(`${path} (elements)`.trim(), children.map(({ name }) => name).join(' '));
  }

  /** Parts that nothing refers to are known by their names in a form, and else by their order. */
  addOtherParts(): void {
    for (const [part, digest] of this.digests) {
      const name = fieldNameOf(part);
      if (this.#referred.has(part) || (name !== undefined && this.ignored.has(name))) continue;
      this.add(name ?? '(part)', digest);
    }
  }

  #addElement(parent: string, element: XmlElement): void {
    if (element.namespace === XML_ENCRYPTION) {
      const problem =
        'An encrypted request differs each time, so it cannot be recorded or replayed. Leave encryption off in these tests';
      throw new PhasewireError('UNSUPPORTED', problem);
    }
    const path = this.#numbered(parent === '' ? element.local : `${parent}.${element.local}`, 'element');
    for (const attribute of element.attributes) {
      const { local, namespace, value } = attribute;
      if (this.ignored.has(local) || SECURITY_UTILITY.test(namespace)) continue;
      const type = namespace === XSI && local === 'type' ? element.scope.resolve(value) : undefined;
      this.add(`${path}@${formatName(attribute)}`, type ? formatName(type) : this.#resolved(value));
    }
    this.addContent(path, element);
  }

  #addJson(path: string, value: unknown): void {
    if (typeof value !== 'object' || value === null || isLosslessNumber(value)) {
      this.add(path, isLosslessNumber(value) ? value.value : JSON.stringify(value));
      return;
    }
    const isList = Array.isArray(value);
    const members = Object.entries(value).filter(([name]) => isList || !this.ignored.has(name));
    if (members.length === 0) this.add(path, isList ? '[]' : '{}');
    for (const [name, member] of members) {
      const step = isList ? `[${name}]` : /^\w+$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
      this.#addJson(path + step, member);
    }
  }

  /** The id of a part is made up each time, so a reference stands for the part's content. */
  #resolved(text: string): string {
    if (!/^\s*cid:/i.test(text)) return text;
    const found = [...this.digests].find(
      ([{ id }]) => text.trim() === cidUrl(id) || text.trim() === `cid:${id}`,
    );
    if (found) this.#referred.add(found[0]);
    return found?.[1] ?? text;
  }

  /** The second of a name is `name[1]`. */
  #numbered(path: string, kind = 'fact'): string {
    const count = this.#counts.get(`${kind} ${path}`) ?? 0;
    this.#counts.set(`${kind} ${path}`, count + 1);
    return count === 0 ? path : `${path}[${count}]`;
  }
}
