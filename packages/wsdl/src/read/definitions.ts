import { type ErrorCode, PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';
import { definedAgain, isSchemaNamespace, XSD_NAMESPACE } from '@phasewire/schema/internal';
import { formatName, type QName, type XmlAttribute, type XmlElement } from '@phasewire/xml';
import { attributeOf, isElement, NameMap } from '@phasewire/xml/internal';
import { errorAt, wsdlChildren, type WsdlDocument } from '../documents/documents.js';
import { WSDL } from '../namespaces.js';

/** An element of a WSDL, and the document that it is in. */
export class WsdlNode {
  constructor(
    readonly element: XmlElement,
    readonly document: WsdlDocument,
  ) {}

  get name(): string {
    return this.required('name');
  }

  get targetNamespace(): string {
    return attributeOf(this.document.root, 'targetNamespace')?.trim() ?? '';
  }

  get place(): string {
    return `${this.document.label}, line ${this.element.line}`;
  }

  get documentation(): string | undefined {
    return this.child('documentation')?.element.text.trim() || undefined;
  }

  get(attribute: string, namespace?: string): string | undefined {
    return attributeOf(this.element, attribute, namespace)?.trim();
  }

  required(attribute: string): string {
    const value = this.get(attribute);
    if (value === undefined) throw this.error(`${this.element.local} has no ${attribute}`);
    return value;
  }

  reference(attribute: string): QName {
    const value = this.required(attribute);
    const name = this.element.scope.resolve(value);
    if (!name) throw this.error(`${attribute}=${quote(value)} is not a name with a declared prefix`);
    return isSchemaNamespace(name.namespace) ? { namespace: XSD_NAMESPACE, local: name.local } : name;
  }

  children(local: string, namespace = WSDL): WsdlNode[] {
    return this.childrenWhere((child) => child.local === local && child.namespace === namespace);
  }

  child(local: string, namespace = WSDL): WsdlNode | undefined {
    const { nodes } = this.element;
    for (let index = 0, node; index < nodes.length && (node = nodes[index]) !== undefined; index++) {
      if (isElement(node) && node.local === local && node.namespace === namespace) {
        return new WsdlNode(node, this.document);
      }
    }
    return undefined;
  }

  childrenWhere(isWanted: (child: XmlElement) => boolean): WsdlNode[] {
    const { nodes } = this.element;
    const found = [];
    for (let index = 0, node; index < nodes.length && (node = nodes[index]) !== undefined; index++) {
      if (isElement(node) && isWanted(node)) found.push(new WsdlNode(node, this.document));
    }
    return found;
  }

  error(problem: string, code?: ErrorCode): PhasewireError {
    return errorAt(this.document, this.element, problem, code);
  }
}

const KINDS = ['message', 'portType', 'binding', 'service'] as const;
type Kind = (typeof KINDS)[number];

/** The messages, port types, bindings and services of all of a contract's documents. */
export class Definitions {
  readonly #byName = new Map(KINDS.map((kind) => [kind, new NameMap<WsdlNode>()]));
  readonly #policies: XmlElement[];
  readonly #byKind: Record<Kind, WsdlNode[]> = { message: [], portType: [], binding: [], service: [] };

  constructor(
    documents: readonly WsdlDocument[],
    readonly warnings: Set<string>,
  ) {
    this.#policies = documents.flatMap(({ root }) => root.children('Policy'));
    for (const document of documents) {
      const namespace = document.root.attribute('targetNamespace')?.trim() ?? '';
      for (const kind of KINDS) {
        for (const element of wsdlChildren(document.root, kind)) {
          this.#add(kind, namespace, new WsdlNode(element, document));
        }
      }
    }
  }

  all(kind: Kind): readonly WsdlNode[] {
    return this.#byKind[kind];
  }

  /** What `read` gives, or nothing and a warning if the WSDL is broken there. For what the rest can do without. */
  orWarn<T>(consequence: string, read: () => T): T[] {
    try {
      return [read()];
    } catch (error) {
      if (!(error instanceof PhasewireError)) throw error;
      this.warnings.add(`${error.message}, so ${consequence}`);
      return [];
    }
  }

  /** The WS-Policy policies that a reference names, by id or by name. */
  policies(uri: string): XmlElement[] {
    const names = ({ local, value }: XmlAttribute): boolean =>
      local === 'Name' ? value === uri : /^id$/i.test(local) && uri.endsWith(`#${value}`);
    return this.#policies.filter(({ attributes }) => attributes.some(names));
  }

  /** What the attribute of a node refers to. */
  find(kind: Kind, from: WsdlNode, attribute: string): WsdlNode {
    const name = from.reference(attribute);
    const exact = this.#byName.get(kind)?.get(name);
    if (exact) return exact;
    // Hand-written WSDLs forget the prefix, and where one definition has the name its meaning is certain.
    const [only, ...others] = this.#byKind[kind].filter((node) => node.name === name.local);
    if (!only || others.length > 0) throw from.error(`the ${kind} ${formatName(name)} is not defined`);
    this.warnings.add(
      `${from.place}: there is no ${kind} ${formatName(name)}, so the one at ${only.place} is taken`,
    );
    return only;
  }

  #add(kind: Kind, namespace: string, node: WsdlNode): void {
    const name = { namespace, local: node.name };
    const first = this.#byName.get(kind)?.get(name);
    if (first) {
      this.warnings.add(definedAgain(`${kind} ${formatName(name)}`, node, first));
      return;
    }
    this.#byName.get(kind)?.set(name, node);
    this.#byKind[kind].push(node);
  }
}
