import { sameName } from '@phasewire/xml/internal';
import type { ElementDeclaration, Particle, Wildcard } from '../model.js';
import { isEmptiable } from './particles.js';

/** A property that holds children. `repeated` ones are arrays. */
export type Field = { readonly key: string; readonly position: number; readonly repeated: boolean } & (
  | { readonly kind: 'element'; readonly element: ElementDeclaration }
  | { readonly kind: 'any'; readonly wildcard: Wildcard }
  /** A repeated group: each item of the array is one turn of it. */
  | { readonly kind: 'group'; readonly item: Layout }
);

/** One place where a field's children stand. */
export interface Slot {
  readonly kind: 'slot';
  readonly field: Field;
  readonly min: number;
  readonly max: number;
}

/** Slots that follow one another, or exclude one another. */
export interface Group {
  readonly kind: 'sequence' | 'choice';
  readonly optional: boolean;
  readonly steps: readonly Step[];
  readonly fields: ReadonlySet<Field>;
}

/** A content model in terms of properties. */
export type Step = Slot | Group;

/** How a content model maps to the properties of one object. */
export interface Layout {
  readonly fields: readonly Field[];
  readonly root: Group;
  /** Whether the order of the children is the schema's to say, which in `xs:all` it is not. */
  readonly isOrdered: boolean;
  /** All slots, if the model is a plain sequence in which no field depends on another. */
  readonly plainSlots: readonly Slot[] | undefined;
}

/** A property for an XML name. Names that every object has get a `$`, which no XML name can contain. */
export function propertyFor(local: string): string {
  return local in Object.prototype ? `$${local}` : local;
}

/** `wanted`, or else `wanted_2` and so on. */
export function unusedKey(wanted: string, isTaken: (key: string) => boolean): string {
  let key = wanted;
  for (let count = 2; isTaken(key); count++) key = `${wanted}_${count}`;
  return key;
}

/** Whether a step has a slot for a field. */
export function contains(step: Step, field: Field): boolean {
  return step.kind === 'slot' ? step.field === field : step.fields.has(field);
}

/** Lays out a simplified particle. */
export function layOut(particle: Particle | undefined): Layout {
  const builder = new LayoutBuilder();
  const root = makeGroup('sequence', false, particle ? [builder.step(particle)] : []);
  const slots = root.steps.filter((step) => step.kind === 'slot');
  return {
    fields: [...builder.fields.values()],
    root,
    isOrdered: !builder.hasAll,
    plainSlots: slots.length === root.steps.length ? slots : undefined,
  };
}

class LayoutBuilder {
  hasAll = false;
  readonly fields = new Map<string, Field>();
  readonly #byLocalName = new Map<string, Field[]>();
  /** The fields of the steps that go before this one in enclosing sequences. Any other is in a rival branch, and can be shared. */
  readonly #inUse = new Set<Field>();

  step(particle: Particle): Step {
    const { min, max } = particle;
    if (particle.kind === 'element') {
      return { kind: 'slot', field: this.#elementField(particle.element, max > 1), min, max };
    }
    if (particle.kind === 'any') {
      const field = this.#add({ ...this.#place('$any', true), kind: 'any', wildcard: particle.wildcard });
      return { kind: 'slot', field, min, max };
    }
    if (max > 1) {
      const item = layOut({ ...particle, min: 1, max: 1 });
      const field = this.#add({ ...this.#place(`$${particle.kind}`, true), kind: 'group', item });
      return { kind: 'slot', field, min: isEmptiable(particle) ? 0 : min, max };
    }
    this.hasAll ||= particle.kind === 'all';
    const isChoice = particle.kind === 'choice';
    const steps = particle.particles.map((child) => {
      const step = this.step(child);
      if (!isChoice) for (const field of fieldsOf(step)) this.#inUse.add(field);
      return step;
    });
    const group = makeGroup(isChoice ? 'choice' : 'sequence', min === 0, steps);
    for (const field of group.fields) this.#inUse.delete(field);
    return group;
  }

  #elementField(element: ElementDeclaration, repeated: boolean): Field {
    const { local } = element.name;
    const namesakes = this.#byLocalName.get(local) ?? [];
    const shared = namesakes.find(
      (field) =>
        !this.#inUse.has(field) &&
        field.kind === 'element' &&
        field.repeated === repeated &&
        isAlike(field.element, element),
    );
    if (shared) return shared;
    const { key, position } = this.#place(propertyFor(local), repeated);
    const field = this.#add({ key, position, repeated, kind: 'element', element });
    this.#byLocalName.set(local, [...namesakes, field]);
    return field;
  }

  #place(wanted: string, repeated: boolean): Pick<Field, 'key' | 'position' | 'repeated'> {
    return { key: unusedKey(wanted, (key) => this.fields.has(key)), position: this.fields.size, repeated };
  }

  #add(field: Field): Field {
    this.fields.set(field.key, field);
    return field;
  }
}

/** Elements of one name in a content model have one type, but may differ in these. */
function isAlike(first: ElementDeclaration, second: ElementDeclaration): boolean {
  return (
    sameName(first.name, second.name) &&
    Boolean(first.nillable) === Boolean(second.nillable) &&
    first.default === second.default &&
    first.fixed === second.fixed
  );
}

function makeGroup(kind: Group['kind'], optional: boolean, given: readonly Step[]): Group {
  const steps = given.flatMap((step) => (step.kind === kind && !step.optional ? step.steps : [step]));
  return { kind, optional, steps, fields: new Set(steps.flatMap(fieldsOf)) };
}

/** The fields that a step has slots for. */
function fieldsOf(step: Step): Field[] {
  return step.kind === 'slot' ? [step.field] : [...step.fields];
}
