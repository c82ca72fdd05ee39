import type { QName } from '@phasewire/xml';
import { ANY_TYPE, type ComplexType, type Particle, type XsType } from '../model.js';
import { builtIn } from '../simple/built-ins.js';
import type { Components } from './components.js';
import { type Definition, once } from './definition.js';
import { ownGetters } from './own-getters.js';
import { baseArrayItem, derivedArrayItem } from './read-array.js';
import { type AttributeUses, readAttributeUses } from './read-attributes.js';
import { MODEL_GROUPS, readModel } from './read-particles.js';
import { restrict, simpleTypeIn } from './read-simple-type.js';

type Body = AttributeUses & Pick<ComplexType, 'mixed' | 'particle' | 'text' | 'arrayItem'>;

/** Reads an `xs:complexType`. Its content is read when first needed, so a broken type harms only those who use it. */
export function readComplexType(
  definition: Definition,
  name: QName | undefined,
  components: Components,
): ComplexType {
  return new LazyComplexType(definition, name, components);
}

class LazyComplexType implements ComplexType {
  static readonly #ownGetters = ownGetters(this.prototype);
  readonly kind = 'complex';
  readonly name: QName | undefined;
  readonly abstract: boolean;
  readonly #definition: Definition;
  readonly #body: () => Body;
  readonly #components: Components;
  #subtypes: (() => ComplexType[]) | undefined;

  constructor(definition: Definition, name: QName | undefined, components: Components) {
    this.name = name;
    this.abstract = definition.flag('abstract');
    this.#definition = definition;
    this.#body = once(definition, () => readBody(definition, components));
    this.#components = components;
    LazyComplexType.#ownGetters(this);
  }

  get documentation(): string | undefined {
    return this.#definition.documentation;
  }

  get mixed(): Body['mixed'] {
    return this.#body().mixed;
  }

  get particle(): Body['particle'] {
    return this.#body().particle;
  }

  get text(): Body['text'] {
    return this.#body().text;
  }

  get attributes(): Body['attributes'] {
    return this.#body().attributes;
  }

  get anyAttribute(): Body['anyAttribute'] {
    return this.#body().anyAttribute;
  }

  get arrayItem(): Body['arrayItem'] {
    return this.#body().arrayItem;
  }

  get subtypes(): ComplexType[] {
    this.#subtypes ??= once(this.#definition, () =>
      this.name ? this.#components.subtypesOf(this.name) : [],
    );
    return this.#subtypes();
  }
}

/** The `xs:extension` or `xs:restriction` of a complex type. */
export function derivationOf(definition: Definition): Definition | undefined {
  return definition.child('simpleContent', 'complexContent')?.child('extension', 'restriction');
}

function readBody(definition: Definition, components: Components): Body {
  components.readSourcesOf(definition);
  const content = definition.child('simpleContent', 'complexContent');
  const derivation = derivationOf(definition);
  const owner = derivation ?? definition;
  const base = derivation
    ? components.type(derivation.resolve(derivation.required('base')), derivation)
    : ANY_TYPE;
  const parent = base.kind === 'complex' && base !== ANY_TYPE ? base : undefined;
  const isExtension = owner.kind === 'extension';
  const inherited = {
    attributes: parent?.attributes ?? [],
    anyAttribute: isExtension && base.kind === 'complex' ? base.anyAttribute : undefined,
  };
  const model = owner.child(...MODEL_GROUPS);
  const item = parent?.arrayItem ?? baseArrayItem(definition);
  if (item) {
    return {
      attributes: [],
      arrayItem: derivedArrayItem(owner, model && readModel(model, components), components) ?? item,
    };
  }
  const uses = readAttributeUses(owner, inherited, components);
  if (content?.kind === 'simpleContent' || (!model && (base.kind === 'simple' || base.text))) {
    return { ...uses, text: readText(owner, base, components) };
  }
  const own = model && readModel(model, components);
  const mixed = content?.get('mixed') === undefined ? definition.flag('mixed') : content.flag('mixed');
  if (!isExtension) return { mixed, particle: own, ...uses };
  if (base === ANY_TYPE && !own) return { ...uses, mixed: true, particle: ANY_TYPE.particle };
  const particles = [...stepsOf(parent?.particle), ...stepsOf(own)];
  const particle: Particle = { kind: 'sequence', particles, min: 1, max: 1 };
  return { mixed: mixed || parent?.mixed, particle, ...uses };
}

/** What a particle adds to a sequence. Nesting it instead would make a long line of extensions as deep. */
function stepsOf(particle: Particle | undefined): readonly Particle[] {
  if (!particle) return [];
  return particle.kind === 'sequence' && particle.min === 1 && particle.max === 1
    ? particle.particles
    : [particle];
}

function readText(derivation: Definition, base: XsType, components: Components): ComplexType['text'] {
  const inherited = (base.kind === 'simple' ? base : base.text) ?? builtIn('string');
  if (derivation.kind === 'extension') return inherited;
  return restrict(
    derivation.child('simpleType') ? simpleTypeIn(derivation, 'type', components) : inherited,
    derivation,
    components,
  );
}
