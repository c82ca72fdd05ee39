import { formatName, XmlElement } from '@phasewire/xml';
import { sameName } from '@phasewire/xml/internal';
import { isProperties } from '../codec/type-choice.js';
import {
  admits,
  ANY_TYPE,
  type ComplexType,
  type ElementDeclaration,
  type Particle,
  type Wildcard,
  type XsType,
} from '../model.js';
import type { Field, Layout, Step } from '../shape/layout.js';
import type { Properties } from '../shape/occurrences.js';
import { simplify } from '../shape/particles.js';
import { familyOf, type Shape, shapeOf } from '../shape/shape.js';
import { ValueError } from '../value-error.js';
import { canBeNull, elementFits, leastDepth, particleFits, typeFits } from './sample-depth.js';
import { DocumentValues } from './sample-ids.js';

/** Optional content is filled in as deep as this, and until there are so many elements. */
const READABLE = { depth: 6, elements: 200 };

/** A schema may require any number of items, and nested counts multiply. */
const MOST_ITEMS = 100_000;

/** A message that is any deeper is past the default of `limits.xmlDepth`. */
const DEEPEST = 250;

/** A made-up value for an element, valid by its schema and the same each time. It has the form of a received one. */
export function sampleOf(element: ElementDeclaration): unknown {
  try {
    return new Sampler(new DocumentValues(element.name.local)).element(element);
  } catch (error) {
    // Elements and groups are each bounded, but their depths multiply.
    throw error instanceof RangeError ? tooDeep('groups and elements that are nested too deeply') : error;
  }
}

function tooDeep(what: string): ValueError {
  return new ValueError(`no sample is made, since the schema requires ${what}`);
}

/** Past the readable size, each choice goes to what needs the fewest levels, so a recursive type comes to an end. */
class Sampler {
  readonly #open: XsType[] = [];
  #elements = 0;
  #items = 0;

  constructor(private readonly values: DocumentValues) {}

  element(element: ElementDeclaration): unknown {
    const { type } = element;
    this.#elements++;
    if (type.kind === 'simple') return this.values.make(type, element);
    if (type === ANY_TYPE) return { $type: 'xs:string', $value: element.fixed ?? element.name.local };
    const [choice, depth] = this.#choose([...familyOf(type)], ([, member], levels) =>
      typeFits(member, levels),
    );
    const isCramped = !type.abstract && (!this.#hasRoom || this.#open.includes(type));
    if (canBeNull(element) && (isCramped || depth === Infinity)) return null;
    // Where nothing fits, going on with the declared type finds the element to blame.
    const [label, actual] = choice ?? ['', type];
    if (!choice && (type.abstract || this.#open.includes(type))) {
      throw new ValueError(
        `no value can be made for ${formatName(element.name)}: its type is abstract, or requires content without end`,
      );
    }
    if (this.#open.push(type) > DEEPEST) throw tooDeep(`elements that are nested over ${DEEPEST} deep`);
    const value = this.#complex(actual, element);
    this.#open.pop();
    if (actual === type || !isProperties(type)) return value;
    return isProperties(actual)
      ? { $type: label, ...(value as Properties) }
      : { $type: label, $value: value };
  }

  get #hasRoom(): boolean {
    return this.#open.length < READABLE.depth && this.#elements < READABLE.elements;
  }

  /** The first candidate that has a value at all while there is room, and else the shallowest. */
  #choose<T>(
    candidates: readonly T[],
    fits: (candidate: T, levels: number) => boolean,
  ): [T | undefined, number] {
    const roomy = this.#hasRoom
      ? candidates.find((candidate) => leastDepth((levels) => fits(candidate, levels)) < Infinity)
      : undefined;
    const depth = leastDepth((levels) => candidates.some((candidate) => fits(candidate, levels)));
    return [
      roomy ?? (depth === Infinity ? undefined : candidates.find((candidate) => fits(candidate, depth))),
      depth,
    ];
  }

  #complex(type: ComplexType, element: ElementDeclaration): unknown {
    const shape = shapeOf(type);
    const { content } = shape;
    if (content.kind === 'binary') return this.values.make(content.type, element);
    if (content.kind === 'array') return this.#wants(content.item) ? [this.element(content.item)] : [];
    const object: Properties = {};
    for (const { key, attribute } of shape.attributes) {
      const fixed = attribute.fixed ?? attribute.default;
      if (attribute.required || fixed !== undefined || (this.#hasRoom && this.values.suits(attribute.type))) {
        object[key] = this.values.make(attribute.type, { name: attribute.name, fixed });
      }
    }
    return Object.assign(object, this.#content(type, content, element));
  }

  #content(
    type: ComplexType,
    content: Exclude<Shape['content'], { kind: 'array' | 'binary' }>,
    element: ElementDeclaration,
  ): Properties {
    if (content.kind === 'children') return this.#layout(content.layout);
    if (content.kind === 'text') return { $value: this.values.make(content.type, element) };
    const particle = type.particle && simplify(type.particle);
    const items = particle
      ? this.#inOrder(particle, content.kind === 'mixed' ? content.item : undefined)
      : [];
    return { [`$${content.kind}`]: ['text', ...items] };
  }

  /** What a mixed type requires, in the order of its model. */
  #inOrder(particle: Particle, item: Layout | undefined): unknown[] {
    return this.#repeat(particle.min, () => {
      if (particle.kind === 'any' || particle.kind === 'element') {
        const value =
          particle.kind === 'any' ? anyElement(particle.wildcard) : this.element(particle.element);
        const field = item?.fields.find((candidate) =>
          candidate.kind === 'element'
            ? particle.kind === 'element' && sameName(candidate.element.name, particle.element.name)
            : particle.kind === 'any',
        );
        return [field ? { [field.key]: field.repeated ? [value] : value } : value];
      }
      const children =
        particle.kind === 'choice'
          ? [this.#choose(particle.particles, particleFits)[0] ?? particle.particles[0]]
          : particle.particles;
      return children.flatMap((child) => (typeof child === 'object' ? this.#inOrder(child, item) : []));
    }).flat();
  }

  #layout(layout: Layout): Properties {
    const object: Properties = {};
    this.#fill(layout.root, object);
    for (const field of layout.fields) if (field.repeated) object[field.key] ??= [];
    return object;
  }

  #fill(step: Step, object: Properties): void {
    if (step.kind === 'slot') {
      const { field, min } = step;
      const items = this.#repeat(min > 0 ? min : Number(this.#wantsField(field)), () => this.#field(field));
      // A turn with nothing in it would not come back from the wire.
      const kept = field.kind === 'group' ? items.filter((turn) => !isEmptyTurn(turn)) : items;
      if (kept.length > 0) object[field.key] = field.repeated ? kept : kept[0];
      return;
    }
    if (step.optional && !(this.#hasRoom && this.#canFill({ ...step, optional: false }))) return;
    const [branch] = step.kind === 'choice' ? this.#choose(step.steps, stepFits) : [];
    const fallback = step.kind === 'choice' ? step.steps.slice(0, 1) : step.steps;
    for (const child of branch ? [branch] : fallback) this.#fill(child, object);
  }

  #repeat<T>(length: number, make: () => T): T[] {
    this.#items += length;
    if (this.#items > MOST_ITEMS) {
      throw new ValueError(`no sample is made, since the schema requires over ${MOST_ITEMS} items`);
    }
    return Array.from({ length }, make);
  }

  #field(field: Field): unknown {
    if (field.kind === 'element') return this.element(field.element);
    return field.kind === 'any' ? anyElement(field.wildcard) : this.#layout(field.item);
  }

  #wantsField(field: Field): boolean {
    if (field.kind === 'element') return this.#wants(field.element);
    return field.kind === 'group' && this.#hasRoom && this.#canFill(field.item.root);
  }

  #wants(element: ElementDeclaration): boolean {
    return (
      this.#hasRoom &&
      !this.#open.includes(element.type) &&
      this.values.suits(element.type) &&
      leastDepth((levels) => elementFits(element, levels)) < Infinity
    );
  }

  #canFill(step: Step): boolean {
    return leastDepth((levels) => stepFits(step, levels)) < Infinity;
  }
}

function stepFits(step: Step, levels: number): boolean {
  if (step.kind !== 'slot') {
    const fits = (child: Step): boolean => stepFits(child, levels);
    return step.optional || (step.kind === 'choice' ? step.steps.some(fits) : step.steps.every(fits));
  }
  const { field, min } = step;
  if (min === 0 || field.kind === 'any') return true;
  return field.kind === 'group'
    ? stepFits(field.item.root, levels)
    : levels > 0 && elementFits(field.element, levels - 1);
}

function isEmptyTurn(turn: unknown): boolean {
  return Object.values(turn as Properties).every((value) => Array.isArray(value) && value.length === 0);
}

function anyElement(wildcard: Wildcard): XmlElement {
  const namespace =
    ['urn:example:sample', ...wildcard.namespaces].find((candidate) => admits(wildcard, candidate)) ?? '';
  return new XmlElement({ namespace, local: 'sample' });
}
