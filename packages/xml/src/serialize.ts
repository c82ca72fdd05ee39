import { PhasewireError } from '@phasewire/core';
import { checkCharacters, escapeAttribute, escapeInPieces, escapeText } from './escape.js';
import { isBlank, type StartTag, type XmlNote } from './events.js';
import { NamespaceScope } from './namespace-scope.js';
import { qualified } from './prefixed-name.js';

/** How to write a tree. */
export interface SerializeOptions {
  /** Puts each element on a line of its own, indented by this many spaces, except among text. */
  readonly indent?: number | undefined;
}

/** An element with its content. */
interface Tree extends StartTag {
  readonly nodes: readonly (Tree | string | XmlNote)[];
}

const PREFIX_IN_VALUE = /(?<![\p{L}\p{M}\p{N}_.\xb7-])([\p{L}_][\p{L}\p{M}\p{N}_.\xb7-]{0,255}):/gu;

/** About this many characters make a piece. */
const PIECE = 16 * 1024;

/** An element whose start tag has been written. */
interface Open {
  readonly element: Tree;
  /** The prefixes that what is written so far declares. */
  readonly written: NamespaceScope;
  /** The scope that the element was parsed in, as long as what is written so far declares all of it. */
  readonly source: NamespaceScope | undefined;
  /** What goes before its end tag, and before each node, if it is indented. */
  readonly margin: string | undefined;
  readonly innerMargin: string | undefined;
  /** How many of its nodes have been written. */
  done: number;
}

/** Writes an element with the namespace declarations that it needs. */
export function serialize(root: Tree, options: SerializeOptions = {}): string {
  return [...serializeInPieces(root, options)].join('');
}

/** Like `serialize`, a little at a time. */
export function* serializeInPieces(root: Tree, { indent }: SerializeOptions = {}): Iterable<string> {
  const serializer = new Serializer(root, indent);
  while (!serializer.isDone) yield* serializer.writeSome();
}

class Serializer {
  readonly #open: Open[] = [];
  /** What has been written and not given. A long text stays unescaped until then, since escaping may make it far longer. */
  #parts: (string | Iterable<string>)[] = [];
  #xml = '';

  constructor(
    root: Tree,
    private readonly indent: number | undefined,
  ) {
    const { EMPTY } = NamespaceScope;
    this.#start(root, {
      written: EMPTY,
      source: EMPTY,
      innerMargin: indent === undefined ? undefined : '\n',
    });
  }

  get isDone(): boolean {
    return this.#open.length === 0 && this.#xml === '';
  }

  *writeSome(): Iterable<string> {
    for (let open; this.#xml.length < PIECE && this.#parts.length === 0 && (open = this.#open.at(-1));) {
      this.#writeNext(open);
    }
    const [parts, last] = [this.#parts, this.#xml];
    [this.#parts, this.#xml] = [[], ''];
    for (const part of parts) yield* typeof part === 'string' ? [part] : part;
    if (last !== '') yield flattened(last);
  }

  #writeNext(open: Open): void {
    const { element, margin = '', innerMargin } = open;
    const node = element.nodes[open.done++];
    if (node === undefined) {
      this.#xml += `${innerMargin === undefined ? '' : margin}</${qualified(element)}>`;
      this.#open.pop();
    } else if (typeof node === 'string') {
      if (innerMargin === undefined) this.#addEscaped(node, escapeText);
    } else {
      this.#xml += innerMargin ?? '';
      if (node.kind === 'element') this.#start(node, open);
      else this.#xml += writeNote(node);
    }
  }

  #start(element: Tree, parent: Pick<Open, 'written' | 'source' | 'innerMargin'>): void {
    const isInPlace = (element.declarations ? element.scope.outer : element.scope) === parent.source;
    const declarations = declarationsFor(element, parent.written, isInPlace);
    this.#xml += `<${qualified(element)}`;
    for (const [prefix, namespace] of declarations) {
      this.#xml += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
    }
    for (const attribute of element.attributes) {
      this.#xml += ` ${qualified(attribute)}="`;
      this.#addEscaped(attribute.value, escapeAttribute);
      this.#xml += '"';
    }
    this.#xml += element.nodes.length === 0 ? '/>' : '>';
    if (element.nodes.length === 0) return;
    const margin = parent.innerMargin;
    this.#open.push({
      element,
      written: declarations.size > 0 ? new NamespaceScope(parent.written, declarations) : parent.written,
      source:
        isInPlace && declarations.size === (element.declarations?.size ?? 0) ? element.scope : undefined,
      margin,
      innerMargin:
        margin !== undefined && holdsNoText(element.nodes)
          ? margin + ' '.repeat(this.indent ?? 0)
          : undefined,
      done: 0,
    });
  }

  #addEscaped(text: string, escape: (text: string) => string): void {
    if (text.length <= PIECE) {
      this.#xml += escape(text);
      return;
    }
    this.#parts.push(this.#xml, escapeInPieces(text, PIECE, escape));
    this.#xml = '';
  }
}

/** Text that was joined from many parts takes an object for each until a character of it is read. */
function flattened(text: string): string {
  text.charCodeAt(0);
  return text;
}

function declarationsFor(element: Tree, written: NamespaceScope, isInPlace: boolean): Map<string, string> {
  // An element that was built, not parsed, repeats no declaration.
  const declarations = new Map(element.line > 0 ? element.declarations : undefined);
  const need = (prefix: string, namespace: string | undefined): void => {
    if (namespace !== undefined && namespace !== (declarations.get(prefix) ?? written.namespaceOf(prefix))) {
      declarations.set(prefix, namespace);
    }
  };
  for (const [prefix, namespace] of element.declarations ?? []) need(prefix, namespace);
  if (!isInPlace) {
    // It has left the ancestors that declared its prefixes, and a value such as xsi:type="a:B" may use them.
    if (element.prefix !== '' && element.line > 0) need('', element.scope.namespaceOf(''));
    for (const value of [...element.attributes.map((attribute) => attribute.value), ...element.nodes]) {
      if (typeof value !== 'string' || !value.includes(':')) continue;
      for (const [, prefix = ''] of value.matchAll(PREFIX_IN_VALUE)) {
        need(prefix, element.scope.namespaceOf(prefix));
      }
    }
  }
  for (const { prefix, namespace } of element.attributes) if (prefix !== '') need(prefix, namespace);
  need(element.prefix, element.namespace);
  return declarations;
}

function holdsNoText(nodes: Tree['nodes']): boolean {
  return (
    nodes.some((node) => typeof node !== 'string') &&
    nodes.every((node) => typeof node !== 'string' || isBlank(node))
  );
}

/** Writes a comment or a processing instruction. */
export function writeNote({ kind, content }: XmlNote): string {
  checkCharacters(content);
  const isComment = kind === 'comment';
  if ((isComment ? /--|-$/ : /\?>/).test(content)) {
    throw new PhasewireError('INVALID_TREE', `An XML ${kind} cannot hold what would end it`);
  }
  return isComment ? `<!--${content}-->` : `<?${content}?>`;
}
