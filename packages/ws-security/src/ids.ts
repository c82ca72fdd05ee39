import { randomUUID } from 'node:crypto';
import { type MemoryMeter, quote, type Work } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { attributeOf, isElement, visitTree } from '@phasewire/xml/internal';
import { is, NS, refusal } from './vocabulary.js';

/** A fresh id. */
export function newId(kind: string): string {
  return `${kind}-${randomUUID()}`;
}

/** The id of a SAML assertion, which has an attribute of its own for it. */
export function assertionIdOf(element: XmlElement): string | undefined {
  if (element.local !== 'Assertion') return undefined;
  if (is(element, 'saml2:Assertion')) return attributeOf(element, 'ID');
  return is(element, 'saml:Assertion') ? attributeOf(element, 'AssertionID') : undefined;
}

/** An element's id, which it is given if it has none. */
export function ensureId(element: XmlElement): string {
  const existing =
    assertionIdOf(element) ??
    attributeOf(element, 'Id', NS.wsu) ??
    (element.namespace === NS.xenc || element.namespace === NS.ds ? attributeOf(element, 'Id') : undefined);
  const id = existing ?? newId('id');
  if (existing === undefined) element.setAttribute(`{${NS.wsu}}Id`, id, 'wsu');
  return id;
}

/** The memory that an id takes in the index. */
const AN_ID = 64;

/** The ids of the one tree that is both checked and used. */
export class IdIndex {
  /** Nearly every id has one element, and a set for each would take more memory than the tree. */
  readonly #elements = new Map<string, XmlElement | Set<XmlElement>>();

  /** A longer id than `longest` cannot be referred to. V8 would compare very long keys with each other one by one. */
  constructor(
    private readonly longest: number,
    private readonly meter: MemoryMeter,
  ) {}

  /** Adds one element. A payload may repeat a plain `Id` of its own, as long as nothing refers to it. */
  add(element: XmlElement): void {
    for (const { local, namespace, value } of element.attributes) {
      const isId =
        local === 'Id' ? namespace === '' || namespace === NS.wsu : value === assertionIdOf(element);
      if (!isId || value.length > this.longest) continue;
      const known = this.#elements.get(value) ?? element;
      const elements =
        known === element ? element : (known instanceof Set ? known : new Set([known])).add(element);
      this.meter.take(elements !== known && elements !== element ? 4 * AN_ID : AN_ID);
      this.#elements.set(value, elements);
      if (namespace === NS.wsu && elements instanceof Set && elements.size > 1) throw duplicate(value);
    }
  }

  /** Forgets an element that has left the tree, and all inside it. */
  remove(root: XmlElement): Work {
    return visitTree(root, (node) => {
      if (!isElement(node)) return;
      for (const { local, value } of node.attributes) {
        const isId: boolean = local === 'Id' || value === assertionIdOf(node);
        const known: XmlElement | Set<XmlElement> | undefined = isId ? this.#elements.get(value) : undefined;
        if (known instanceof Set) known.delete(node);
        else if (known === node) this.#elements.delete(value);
      }
    });
  }

  /** The element that a `#id` names. Nothing outside the message is ever fetched. */
  get(uri: string | undefined): XmlElement {
    if (uri !== undefined && uri.length > this.longest + 1) {
      throw refusal(
        `The reference ${quote(uri, 100)} is over ${this.longest} characters long (limits.xmlNameSize)`,
      );
    }
    const known = uri?.startsWith('#') ? this.#elements.get(uri.slice(1)) : undefined;
    const [element, second] = known instanceof Set ? known : [known];
    if (second) throw duplicate(uri?.slice(1) ?? '');
    if (!element) throw refusal(`The reference ${quote(uri ?? '', 100)} names no element of the message`);
    return element;
  }
}

function duplicate(id: string): Error {
  return refusal(`More than one element has the id ${quote(id, 100)}`);
}
