import { type ErrorCode, PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import type { QName, XmlElement, XmlNode } from '@phasewire/xml';
import { attributeOf, isElement, isLocalName } from '@phasewire/xml/internal';
import { XSD_NAMESPACE } from '../model.js';
import { collapseSpace } from '../simple/text-codec.js';

/** The drafts of XML Schema, which toolkits of their time still name. */
const DRAFT_NAMESPACES = ['http://www.w3.org/1999/XMLSchema', 'http://www.w3.org/2000/10/XMLSchema'];

/** How deep groups, or lists and unions, may stand in one another once their chains have been made flat. */
export const MOST_NESTED = 100;

/** Groups or unions that each name the next twice would double forty times in a few lines. */
export const MOST_PARTS = 100_000;

/** Whether a namespace is that of XML Schema, or of one of its drafts. */
export function isSchemaNamespace(namespace: string): boolean {
  return namespace === XSD_NAMESPACE || DRAFT_NAMESPACES.includes(namespace);
}

/** One `xs:schema` element, and where it came from. */
export interface SchemaDocument {
  readonly root: XmlElement;
  readonly location: string;
  /** Its target namespace, or that of the schema which includes it if it has none. */
  readonly namespace: string;
  /** In a redefinition: the elements that refer to what it replaces, and the name under which that is kept. */
  readonly redirected?: ReadonlyMap<XmlElement, QName>;
}

/** An element of a schema document. */
export class Definition {
  constructor(
    readonly node: XmlElement,
    readonly document: SchemaDocument,
  ) {}

  get kind(): string {
    return this.node.local;
  }

  /** The file and the line. */
  get place(): string {
    return `${this.document.location}, line ${this.node.line}`;
  }

  /** The name of a global component. */
  get name(): QName {
    return { namespace: this.document.namespace, local: this.required('name') };
  }

  get documentation(): string | undefined {
    if (this.node.nodes.length === 0) return undefined;
    let text = '';
    for (const annotation of this.children('annotation')) {
      for (const { node } of annotation.children('documentation')) text += `${node.text.trim()}\n\n`;
    }
    return text.trim() || undefined;
  }

  /** An attribute's value, as written. */
  raw(local: string, namespace?: string): string | undefined {
    return attributeOf(this.node, local, namespace);
  }

  get(local: string): string | undefined {
    return this.raw(local)?.trim();
  }

  required(local: string): string {
    const value = this.get(local);
    if (value === undefined) throw this.error(`xs:${this.kind} has no ${local}`);
    return value;
  }

  flag(local: string): boolean {
    const value = this.get(local);
    return value === 'true' || value === '1';
  }

  count(local: string, fallback: number): number {
    const value = this.get(local);
    if (value === undefined) return fallback;
    if (value === 'unbounded') return Infinity;
    if (!/^\+?\d+$/.test(value)) throw this.error(`${local} must be a whole number, not ${quote(value)}`);
    return Number(value);
  }

  /** The component that an attribute refers to. */
  reference(local: string): QName | undefined {
    const value = this.get(local);
    return value === undefined ? undefined : this.resolve(value);
  }

  /** The name in an attribute, if it has a valid one. It never throws, for indexing components that may be broken. */
  tryReference(local: string): QName | undefined {
    const value = this.get(local);
    const name = value === undefined ? undefined : this.node.scope.resolve(value);
    return name && this.#meaningOf(name);
  }

  references(local: string): QName[] {
    return this.#words(local).map((value) => this.resolve(value));
  }

  /** Like `tryReference`, for a list of names. */
  tryReferences(local: string): QName[] {
    return this.#words(local)
      .filter((value) => this.node.scope.resolve(value))
      .map((value) => this.resolve(value));
  }

  #words(local: string): string[] {
    return collapseSpace(this.get(local) ?? '')
      .split(' ')
      .filter(Boolean);
  }

  resolve(value: string): QName {
    const name = this.document.redirected?.get(this.node) ?? this.node.scope.resolve(value);
    if (!name) throw this.error(`${quote(value)} is not a name with a declared prefix`);
    return this.#meaningOf(name);
  }

  #meaningOf(name: QName): QName {
    const former = this.document.redirected?.get(this.node);
    if (former) return former;
    if (name.namespace === XSD_NAMESPACE) return name;
    if (isSchemaNamespace(name.namespace)) return { namespace: XSD_NAMESPACE, local: name.local };
    const isChameleon =
      name.namespace === '' && attributeOf(this.document.root, 'targetNamespace') === undefined;
    return isChameleon ? { namespace: this.document.namespace, local: name.local } : name;
  }

  children(...kinds: readonly string[]): Definition[] {
    const { nodes } = this.node;
    const found = [];
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      if (isOfKind(node, kinds)) found.push(new Definition(node, this.document));
    }
    return found;
  }

  child(...kinds: readonly string[]): Definition | undefined {
    const { nodes } = this.node;
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      if (isOfKind(node, kinds)) return new Definition(node, this.document);
    }
    return undefined;
  }

  /** The name of a local element or attribute, whose namespace depends on its form. */
  localName(): QName {
    const local = this.required('name');
    if (!isLocalName(local)) throw this.error(`${quote(local)} is not an XML name`);
    const form = this.get('form') ?? attributeOf(this.document.root, `${this.kind}FormDefault`)?.trim();
    return { namespace: form === 'qualified' ? this.document.namespace : '', local };
  }

  error(problem: string, code: ErrorCode = 'INVALID_SCHEMA'): PhasewireError {
    return new PhasewireError(code, `${this.place}: ${problem}`);
  }
}

function isOfKind(node: XmlNode | undefined, kinds: readonly string[]): node is XmlElement {
  return (
    node !== undefined && isElement(node) && kinds.includes(node.local) && isSchemaNamespace(node.namespace)
  );
}

/** The warning for a name that a schema or a WSDL defines twice. */
export function definedAgain(what: string, again: { place: string }, first: { place: string }): string {
  return `${again.place}: the ${what} is defined again. The first definition (${first.place}) counts`;
}

/** How many definitions are being read, each for the sake of the one before. */
let waiting = 0;

/** Runs `make` when first asked, and keeps what it gave. It throws if `make` needs its own result. */
export function once<T>(definition: Definition, make: () => T): () => T {
  let made: { value: T } | undefined;
  let isMaking = false;
  return () => {
    if (made) return made.value;
    if (isMaking) {
      throw definition.error(
        `xs:${definition.kind} ${definition.get('name') ?? ''} is defined in terms of itself`,
      );
    }
    if (waiting >= MOST_NESTED) {
      throw definition.error(`over ${MOST_NESTED} definitions are nested in one another here`, 'UNSUPPORTED');
    }
    isMaking = true;
    waiting++;
    try {
      made = { value: make() };
      return made.value;
    } finally {
      isMaking = false;
      waiting--;
    }
  };
}
