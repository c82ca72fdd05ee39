import type { Limits } from '@phasewire/core';
import { limitExceeded, quote, shortName } from '@phasewire/core/internal';
import { NO_ATTRIBUTES, type StartTag, type XmlAttribute } from '../read/events.js';
import { internRecent } from '../read/interning.js';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../names.js';
import { NamespaceScope } from '../namespace-scope.js';
import { APOSTROPHE, EQUALS, GREATER, isSpace, QUOTE, SLASH, tableOf } from './bytes.js';
import { passCharacters, textOf } from './characters.js';
import type { Input } from './input.js';
import { readRun, SHORT_RUN } from './long-runs.js';
import { type Name, readName } from './names.js';

const IN_VALUE = { references: true, normalized: '\t\n\r' };
/** What each byte is in a value between double quotes. */
export const IN_QUOTES = tableOf('"<', IN_VALUE);
const IN_APOSTROPHES = tableOf("'<", IN_VALUE);

/** Up to this many attributes, comparing each pair is quicker than a set. */
const FEW = 12;

const always = (): boolean => true;

/** Reads what follows the name in a start tag, and resolves its prefixes. */
export class StartTagReader {
  /** Whether the last tag ended in `/>`. */
  wasEmpty = false;
  // Of the tag that is being read: the first `#count` of each.
  readonly #names: Name[] = [];
  readonly #values: string[] = [];
  #count = 0;
  #declarationCount = 0;

  constructor(
    private readonly input: Input,
    private readonly limits: Limits,
  ) {}

  /** Reads from the end of a tag's name through its `>`. */
  read(afterName: number): void {
    this.input.position = this.#readAttributes(afterName);
  }

  /** The tag that has just been read. */
  resolve(name: Name, outer: NamespaceScope): StartTag {
    const { input } = this;
    this.#checkQualified(name);
    const declarations = this.#declarationCount > 0 ? this.#declare() : undefined;
    const scope = declarations ? new NamespaceScope(outer, declarations) : outer;
    return {
      kind: 'element',
      namespace: this.#namespaceOf(name, scope),
      local: name.local,
      prefix: name.prefix,
      attributes: this.#count > this.#declarationCount ? this.#resolveAttributes(scope) : NO_ATTRIBUTES,
      scope,
      declarations,
      line: input.lines.lineAt(input.position),
    };
  }

  /** Gives the place after the tag. */
  #readAttributes(from: number): number {
    const { input } = this;
    this.#count = this.#declarationCount = 0;
    for (let at = from; ;) {
      const next = input.afterSpace(at);
      const byte = input.byteAt(next);
      this.wasEmpty = byte === SLASH;
      if (byte === GREATER) return next + 1;
      if (byte === SLASH && input.byteAt(next + 1) === GREATER) return next + 2;
      if (byte === SLASH) throw input.malformedAt(next + 1, 'a ">" must follow the "/" in a tag');
      if (!isSpace(input.byteAt(at))) throw input.malformedAt(at, 'expected a space or the end of the tag');
      at = this.#readAttribute(next);
    }
  }

  #readAttribute(start: number): number {
    const { input, limits } = this;
    const name = readName(input, start, limits.xmlNameSize);
    if (!name) throw input.malformedAt(start, "expected an attribute's name or the end of the tag");
    const equals = input.afterSpace(start + name.bytes.length);
    if (input.byteAt(equals) !== EQUALS) {
      throw input.malformedAt(equals, `the attribute ${shortName(name.text)} has no value`);
    }
    const opening = input.afterSpace(equals + 1);
    const mark = input.byteAt(opening);
    if (mark !== QUOTE && mark !== APOSTROPHE) {
      throw input.malformedAt(opening, "an attribute's value must be in quotes");
    }
    const table = mark === QUOTE ? IN_QUOTES : IN_APOSTROPHES;
    input.found = 0;
    const limit = Math.min(opening + 1 + SHORT_RUN, input.bytes.length);
    const passed = passCharacters(input, opening + 1, table, limit);
    const long = passed < limit ? undefined : readRun(input, opening + 1, { table, endsAt: always }, true);
    const closing = long ? long.end : passed;
    if (input.byteAt(closing) !== mark) {
      throw input.malformedAt(closing, 'a value cannot hold "<". It is written &lt;');
    }
    if (this.#count >= limits.xmlAttributes) {
      throw limitExceeded('The number of attributes on an element', 'xmlAttributes', limits.xmlAttributes);
    }
    if (name.isDeclaration) this.#noteDeclaration(closing - opening - 1);
    this.#names[this.#count] = name;
    this.#values[this.#count++] = long ? long.text : textOf(input, opening + 1, closing, table);
    return closing + 1;
  }

  #noteDeclaration(size: number): void {
    const { xmlNameSize } = this.limits;
    if (size > xmlNameSize) throw limitExceeded('The length of a namespace', 'xmlNameSize', xmlNameSize);
    this.#declarationCount++;
  }

  #declare(): Map<string, string> {
    const declarations = new Map<string, string>();
    for (let index = 0; index < this.#count; index++) {
      const name = this.#names[index];
      const value = this.#values[index] ?? '';
      if (!name?.isDeclaration) continue;
      this.#checkQualified(name);
      const prefix = name.prefix === '' ? '' : name.local;
      if (declarations.has(prefix)) {
        throw this.#malformed(`the attribute ${shortName(name.text)} appears twice`);
      }
      if (!isDeclarable(prefix, value)) {
        throw this.#malformed(`${shortName(name.text)} cannot be declared as ${quote(value)}`);
      }
      declarations.set(prefix, internRecent(value));
    }
    return declarations;
  }

  #resolveAttributes(scope: NamespaceScope): XmlAttribute[] {
    const attributes = new Array<XmlAttribute>(this.#count - this.#declarationCount);
    for (let index = 0, filled = 0; index < this.#count; index++) {
      const name = this.#names[index];
      if (!name || name.isDeclaration) continue;
      this.#checkQualified(name);
      const { prefix, local } = name;
      const namespace = prefix === '' ? '' : this.#namespaceOf(name, scope);
      attributes[filled++] = { namespace, local, prefix, value: this.#values[index] ?? '' };
    }
    const twin = attributes.length > FEW ? twinAmongMany(attributes) : twinAmongFew(attributes);
    if (twin) throw this.#malformed(`the attribute ${shortName(twin.local)} appears twice`);
    return attributes;
  }

  #checkQualified({ isQualified, text }: Name): void {
    if (!isQualified) throw this.#malformed(`${shortName(text)} is not a qualified name`);
  }

  #namespaceOf({ prefix }: Name, scope: NamespaceScope): string {
    const namespace = scope.namespaceOf(prefix);
    if (namespace === undefined) throw this.#malformed(`the prefix ${shortName(prefix)} is not declared`);
    return namespace;
  }

  #malformed(problem: string): Error {
    return this.input.malformedBefore(this.input.position, problem);
  }
}

/** Namespaces in XML 1.0, 3. */
function isDeclarable(prefix: string, namespace: string): boolean {
  if (prefix === 'xmlns' || namespace === XMLNS_NAMESPACE) return false;
  return (prefix === 'xml') === (namespace === XML_NAMESPACE) && (prefix === '' || namespace !== '');
}

function twinAmongFew(attributes: readonly XmlAttribute[]): XmlAttribute | undefined {
  for (let later = 1; later < attributes.length; later++) {
    const attribute = attributes[later];
    for (let index = 0; index < later; index++) {
      const earlier = attributes[index];
      if (earlier?.local === attribute?.local && earlier?.namespace === attribute?.namespace) {
        return attribute;
      }
    }
  }
  return undefined;
}

function twinAmongMany(attributes: readonly XmlAttribute[]): XmlAttribute | undefined {
  const seen = new Map<string, Set<string>>();
  return attributes.find(({ namespace, local }) => {
    const locals = seen.get(namespace) ?? new Set();
    if (locals.has(local)) return true;
    seen.set(namespace, locals.add(local));
    return false;
  });
}
