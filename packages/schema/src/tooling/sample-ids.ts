import { builtInName, type Declaration, type SimpleType, unrestricted, type XsType } from '../model.js';
import { hasSample, sampleText } from './sample-text.js';

/** Makes up the simple values of one document, in which IDs differ and IDREFs name one (XML Schema 1.0, 3.15.5). */
export class DocumentValues {
  readonly #ids = new Set<unknown>();

  /** IDs start with `stem`, which keeps those of a header apart from those of the Body. */
  constructor(private readonly stem: string) {}

  /** A value for an element or an attribute. */
  make(type: SimpleType, { name, fixed }: Pick<Declaration, 'name' | 'fixed'>): unknown {
    const idName = (number: number): Declaration['name'] => ({ ...name, local: `${this.stem}-${number}` });
    const kind = itemKindOf(type);
    if (kind === 'IDREF') return sampleText(type, { name: idName(1), fixed });
    if (kind !== 'ID') return sampleText(type, { name, fixed });
    const id = sampleText(type, { name: idName(this.#ids.size + 1), fixed }, this.#ids);
    this.#ids.add(id);
    return id;
  }

  /** Whether optional content of a type would be valid here. An ENTITY needs a DTD, which no SOAP message has. */
  suits(type: XsType): boolean {
    if (type.kind === 'complex') return !type.text || this.suits(type.text);
    const kind = itemKindOf(type);
    return hasSample(type) && kind !== 'ENTITY' && (kind !== 'IDREF' || this.#ids.has(`${this.stem}-1`));
  }
}

function itemKindOf(type: SimpleType): string | undefined {
  const root = unrestricted(type);
  return builtInName(root.variety === 'list' ? root.item : root);
}
