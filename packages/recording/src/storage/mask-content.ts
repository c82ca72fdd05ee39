// Masks by a document's structure, so that what is stored can still be parsed.
import type { Attachment, Limits } from '@phasewire/core';
import type { Masking } from '@phasewire/logging';
import { XmlElement } from '@phasewire/xml';
import { isLosslessNumber } from 'lossless-json';
import { type Content, fieldNameOf, withBytes } from './content.js';
import { type Document, documentOf, rewritten } from '../document.js';

const MASK = '***';

/** Some content without its secrets. A piece that has none keeps its bytes, and a file is never looked into. */
export async function maskContent(
  { root, parts }: Content,
  masking: Masking,
  limits: Limits,
): Promise<Content> {
  const mask = async (piece: Attachment): Promise<Attachment> => {
    const masked = new DocumentMasker(masking).mask(await documentOf(piece, limits));
    return masked ? rewritten(piece, masked) : piece;
  };
  const maskField = async (part: Attachment): Promise<Attachment> => {
    const name = fieldNameOf(part);
    if (name === undefined || part.fileName !== undefined) return part;
    return masking.isSecret('fields', name) ? withBytes(part, Buffer.from(MASK)) : mask(part);
  };
  return { root: root && (await mask(root)), parts: await Promise.all(parts.map(maskField)) };
}

/** The path and the query of a URL, without their secrets. */
export function maskTarget(url: string, masking: Masking): string {
  const { pathname, search } = new URL(url, 'http://localhost');
  return masking.text(pathname + search, { isForm: true });
}

class DocumentMasker {
  #hasChanged = false;

  constructor(private readonly masking: Masking) {}

  /** Undefined if the document has no secret. */
  mask(document: Document): Document | undefined {
    const masked = this.#masked(document);
    return this.#hasChanged ? masked : undefined;
  }

  #masked(document: Document): Document {
    if (document.kind === 'json') return { ...document, value: this.#json(document.value) };
    if (document.kind === 'xml') {
      for (const element of [document.root, ...document.root.findAll()]) this.#element(element);
    }
    if (!('text' in document)) return document;
    const { kind, text } = document;
    const masked = kind === 'form' ? this.masking.text(text, { isForm: true }) : this.masking.value(text);
    return { ...document, text: this.#noting(text, masked) };
  }

  #element(element: XmlElement): void {
    const { masking } = this;
    element.attributes = element.attributes.map((attribute) => {
      const { local, value } = attribute;
      return {
        ...attribute,
        value: this.#noting(value, masking.isSecret('attributes', local) ? MASK : masking.value(value)),
      };
    });
    const { nodes } = element;
    if (nodes.length > 0 && masking.isSecret('elements', element.local)) {
      this.#hasChanged = true;
      element.text = MASK;
      return;
    }
    const masked = nodes.map((node) => {
      if (typeof node === 'string') return this.#noting(node, masking.value(node));
      const isClear =
        node instanceof XmlElement ||
        this.#noting(node.content, masking.value(node.content)) === node.content;
      return isClear ? node : '';
    });
    if (masked.some((node, place) => node !== nodes[place])) element.replaceChildren(...masked);
  }

  #json(value: unknown): unknown {
    if (typeof value === 'string') return this.#noting(value, this.masking.value(value));
    if (typeof value !== 'object' || value === null || isLosslessNumber(value)) return value;
    if (Array.isArray(value)) return value.map((item) => this.#json(item));
    const members = Object.entries(value).map(([name, member]): [string, unknown] => {
      const isSecret = member !== null && this.masking.isSecret('json', name);
      this.#hasChanged ||= isSecret;
      return [name, isSecret ? MASK : this.#json(member)];
    });
    return Object.fromEntries(members);
  }

  #noting(before: string, after: string): string {
    this.#hasChanged ||= after !== before;
    return after;
  }
}
