import { limitExceeded, type Limits, PhasewireError, quote } from '@phasewire/core';
import { SaxesParser } from 'saxes';
import type { EventSource, StartTag, XmlAttribute, XmlEvent } from './events.js';
import { intern, XML_NAMESPACE, XMLNS_NAMESPACE } from './names.js';
import { NamespaceScope } from './namespace-scope.js';
import { type PrefixedName, splitName } from './prefixed-name.js';
import type { Slices } from './slices.js';

/** The limits that apply to XML. */
export type XmlLimits = Pick<Limits, 'xmlDepth' | 'xmlElements' | 'xmlAttributes'>;

const NO_ATTRIBUTES: readonly XmlAttribute[] = Object.freeze([]);

/** The events of a document. */
export function parseEvents(
  slices: Slices,
  limits: XmlLimits,
  skipDoctype: boolean,
  scope: NamespaceScope,
): EventSource {
  const parser = new EventParser(limits, skipDoctype, scope);
  parser.line += slices.skippedLines;
  let slice = slices.next();
  return (queue) => {
    parser.queue = queue;
    parser.write(slice);
    if ((slice = slices.next()) !== '') return true;
    parser.close();
    return false;
  };
}

/** saxes with limits, and with namespaces resolved here: its own resolution costs several objects a tag. */
class EventParser extends SaxesParser {
  queue: XmlEvent[] = [];
  readonly #limits: XmlLimits;
  readonly #outerScopes: NamespaceScope[] = [];
  #scope: NamespaceScope;
  #attributes: { name: string; value: string }[] = [];
  #elements = 0;

  constructor(limits: XmlLimits, skipDoctype: boolean, scope: NamespaceScope) {
    super({ defaultXMLVersion: '1.0', forceXMLVersion: true });
    this.#limits = limits;
    this.#scope = scope;
    const content = (event: XmlEvent): void => {
      if (this.#outerScopes.length > 0) this.queue.push(event);
    };
    this.on('text', content);
    this.on('cdata', content);
    this.on('comment', (comment) => {
      content({ kind: 'comment', content: comment });
    });
    this.on('processinginstruction', ({ target, body }) => {
      // Outside the root too, since a document's canonical form has them.
      this.queue.push({ kind: 'instruction', content: body === '' ? target : `${target} ${body}` });
    });
    this.on('attribute', (attribute) => {
      if (this.#attributes.push(attribute) > limits.xmlAttributes) {
        throw limitExceeded('The number of attributes on an element', 'xmlAttributes', limits.xmlAttributes);
      }
    });
    this.on('opentag', ({ name }) => this.queue.push(this.#open(name)));
    this.on('closetag', () => {
      this.#scope = this.#outerScopes.pop() ?? scope;
      this.queue.push(null);
    });
    this.on('doctype', () => {
      if (!skipDoctype) throw new PhasewireError('DOCTYPE_REFUSED', 'XML with a DOCTYPE is refused');
    });
  }

  override makeError(problem: string): Error {
    const reason = quote(problem.replace(/\.$/, ''), 200).slice(1, -1);
    return new PhasewireError(
      'MALFORMED_XML',
      `The XML is malformed at line ${this.line}, column ${this.column}: ${reason}`,
    );
  }

  #open(name: string): StartTag {
    const { xmlDepth, xmlElements } = this.#limits;
    if (this.#outerScopes.push(this.#scope) > xmlDepth) {
      throw limitExceeded('The depth of the XML', 'xmlDepth', xmlDepth);
    }
    if (++this.#elements > xmlElements) {
      throw limitExceeded('The number of XML elements', 'xmlElements', xmlElements);
    }
    let declarations: Map<string, string> | undefined;
    let attributes = NO_ATTRIBUTES;
    if (this.#attributes.length > 0) {
      declarations = this.#declare();
      attributes = this.#resolveAttributes();
      this.#attributes = [];
    }
    const { prefix, local } = this.#split(name);
    const namespace = this.#namespaceOf(prefix);
    return {
      kind: 'element',
      namespace,
      local,
      prefix,
      attributes,
      scope: this.#scope,
      declarations,
      line: this.line,
    };
  }

  #declare(): Map<string, string> | undefined {
    let declarations: Map<string, string> | undefined;
    for (const { name, value } of this.#attributes) {
      if (!isDeclaration(name)) continue;
      const prefix = name === 'xmlns' ? '' : this.#split(name).local;
      if (
        prefix === 'xmlns' ||
        value === XMLNS_NAMESPACE ||
        (prefix === 'xml') !== (value === XML_NAMESPACE) ||
        (prefix !== '' && value === '')
      ) {
        throw this.makeError(`${name} cannot be declared as '${value}'`);
      }
      (declarations ??= new Map()).set(prefix, intern(value));
    }
    if (declarations) this.#scope = new NamespaceScope(this.#scope, declarations);
    return declarations;
  }

  #resolveAttributes(): XmlAttribute[] {
    const attributes: XmlAttribute[] = [];
    for (const { name, value } of this.#attributes) {
      if (isDeclaration(name)) continue;
      const { prefix, local } = this.#split(name);
      attributes.push({ namespace: prefix === '' ? '' : this.#namespaceOf(prefix), local, prefix, value });
    }
    if (attributes.length > 1) {
      const names = new Set(attributes.map(({ namespace, local }) => `${local} ${namespace}`));
      if (names.size < attributes.length) {
        throw this.makeError('an attribute appears twice, under two prefixes');
      }
    }
    return attributes;
  }

  #split(name: string): PrefixedName {
    const parts = splitName(name);
    if (!parts) throw this.makeError(`${name} is not a qualified name`);
    return parts;
  }

  #namespaceOf(prefix: string): string {
    const namespace = this.#scope.namespaceOf(prefix);
    if (namespace === undefined) throw this.makeError(`the prefix ${prefix} is not declared`);
    return namespace;
  }
}

function isDeclaration(name: string): boolean {
  return name === 'xmlns' || name.startsWith('xmlns:');
}
