import type { QName } from '@phasewire/xml';
import { ANY_TYPE, type ElementDeclaration, XMIME_NAMESPACE, type XsType } from '../model.js';
import type { Components } from './components.js';
import { type Definition, once } from './definition.js';
import { ownGetters } from './own-getters.js';
import { declaredValueIn } from './read-simple-type.js';

const NO_SUBSTITUTES: readonly ElementDeclaration[] = [];

/** Reads an `xs:element` that declares, and does not refer. Its type is read when first needed. */
export function readElement(
  definition: Definition,
  globalName: QName | undefined,
  components: Components,
): ElementDeclaration {
  const isPlain = !globalName && (definition.raw('default') ?? definition.raw('fixed')) === undefined;
  const typeName = isPlain ? definition.tryReference('type') : undefined;
  return typeName
    ? new PlainElement(definition, typeName, components)
    : new LazyElement(definition, globalName, components);
}

/** A local element of a named type, without a value of its own. Most are, and a large schema has tens of thousands. */
class PlainElement implements ElementDeclaration {
  static readonly #ownGetters = ownGetters(this.prototype);
  readonly name: QName;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly expectedContentTypes: string | undefined;
  readonly documentation: string | undefined;
  readonly substitutes = NO_SUBSTITUTES;
  readonly default = undefined;
  readonly fixed = undefined;
  readonly #definition: Definition;
  readonly #components: Components;
  #type: XsType | QName;

  constructor(definition: Definition, typeName: QName, components: Components) {
    this.name = definition.localName();
    this.nillable = definition.flag('nillable');
    this.abstract = definition.flag('abstract');
    this.expectedContentTypes = definition.raw('expectedContentTypes', XMIME_NAMESPACE);
    this.documentation = definition.documentation;
    this.#definition = definition;
    this.#components = components;
    this.#type = typeName;
    PlainElement.#ownGetters(this);
  }

  get type(): XsType {
    return 'kind' in this.#type
      ? this.#type
      : (this.#type = this.#components.type(this.#type, this.#definition));
  }
}

class LazyElement implements ElementDeclaration {
  static readonly #ownGetters = ownGetters(this.prototype);
  readonly name: QName;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly expectedContentTypes: string | undefined;
  readonly #definition: Definition;
  readonly #components: Components;
  #type: XsType | undefined;
  #readOwnType: (() => XsType) | undefined;
  readonly #isGlobal: boolean;
  #substitutes: (() => readonly ElementDeclaration[]) | undefined;

  constructor(definition: Definition, globalName: QName | undefined, components: Components) {
    this.name = globalName ?? definition.localName();
    this.nillable = definition.flag('nillable');
    this.abstract = definition.flag('abstract');
    this.expectedContentTypes = definition.raw('expectedContentTypes', XMIME_NAMESPACE);
    this.#definition = definition;
    this.#components = components;
    this.#isGlobal = globalName !== undefined;
    LazyElement.#ownGetters(this);
  }

  get type(): XsType {
    this.#type ??= this.#readType();
    this.#readOwnType = undefined;
    return this.#type;
  }

  get substitutes(): readonly ElementDeclaration[] {
    if (!this.#isGlobal) return NO_SUBSTITUTES;
    this.#substitutes ??= once(this.#definition, () => this.#components.substitutesOf(this.name));
    return this.#substitutes();
  }

  get default(): string | undefined {
    return this.#value('default');
  }

  get fixed(): string | undefined {
    return this.#value('fixed');
  }

  get documentation(): string | undefined {
    return this.#definition.documentation;
  }

  #readType(): XsType {
    const named = this.#definition.reference('type');
    if (named) return this.#components.type(named, this.#definition);
    this.#readOwnType ??= once(this.#definition, () => readUnnamedType(this.#definition, this.#components));
    return this.#readOwnType();
  }

  #value(attribute: 'default' | 'fixed'): string | undefined {
    if (this.#definition.raw(attribute) === undefined) return undefined;
    const { type } = this;
    return declaredValueIn(
      this.#definition,
      attribute,
      type.kind === 'simple' ? type : type.text,
      this.#components,
    );
  }
}

function readUnnamedType(definition: Definition, components: Components): XsType {
  const inline = definition.child('complexType', 'simpleType');
  if (inline) return components.readType(inline);
  const head = definition.reference('substitutionGroup');
  if (!head) return ANY_TYPE;
  components.readSourcesOf(definition);
  return components.element(head, definition).type;
}
