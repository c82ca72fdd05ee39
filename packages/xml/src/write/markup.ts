import { intern } from '../read/interning.js';
import type { QName } from '../names.js';
import { type Words, wordsOf } from '../bytes/words.js';

/** A name with one prefix, as the bytes that a writer needs of it. */
export interface Markup extends QName {
  readonly prefix: string;
  /** `prefix:local`. */
  readonly qualified: string;
  /** The start tag, without its `>`. */
  readonly opening: Words;
  readonly startTag: Words;
  readonly endTag: Words;
  /** An attribute, up to its value. */
  readonly attribute: Words;
  /** The opening of an outermost element that declares its own prefix and no other, once it has been needed. */
  declaring: Uint8Array | undefined;
}

/** A name that is written often, and keeps its own markup. Any other name's is looked up. */
export class PreparedName implements QName {
  readonly namespace: string;
  readonly local: string;
  markup: Markup | undefined;

  constructor({ namespace, local }: QName) {
    this.namespace = intern(namespace);
    this.local = local;
  }
}

const remembered = new WeakMap<QName, Markup>();

/** The markup of a name. A schema writes the same names in every message, and nearly always with the same prefixes. */
export function markupOf(name: QName, prefix: string): Markup {
  if (name instanceof PreparedName) {
    return name.markup?.prefix === prefix ? name.markup : (name.markup = makeMarkup(name, prefix));
  }
  let markup = remembered.get(name);
  if (markup?.prefix !== prefix || markup.local !== name.local || markup.namespace !== name.namespace) {
    remembered.set(name, (markup = makeMarkup(name, prefix)));
  }
  return markup;
}

function makeMarkup({ namespace, local }: QName, prefix: string): Markup {
  const qualified = prefix === '' ? local : `${prefix}:${local}`;
  return {
    namespace,
    local,
    prefix,
    qualified,
    opening: wordsOf(`<${qualified}`),
    startTag: wordsOf(`<${qualified}>`),
    endTag: wordsOf(`</${qualified}>`),
    attribute: wordsOf(` ${qualified}="`),
    declaring: undefined,
  };
}
