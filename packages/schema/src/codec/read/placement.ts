import type { QName } from '@phasewire/xml';
import { type ExpectedTag, intern } from '@phasewire/xml/internal';
import { admits, type ElementDeclaration } from '../../model.js';
import type { Field, Layout, Slot } from '../../shape/layout.js';
import { canFollow, capacityOf, countOf, type Properties, requiredFields } from '../../shape/occurrences.js';
import { comesNext } from '../../shape/order.js';
import { elasticSlots, slotsToRegroup, turnLayout } from '../../shape/turns.js';
import type { DecodeOptions } from '../options.js';
import { type ElementPlan, type ReadRecord, WEIGHTS } from './reading.js';

/** A field that may take a child, and the namespace that the child should have. */
export interface Candidate {
  readonly field: Field;
  readonly namespace: string;
}

/** A field that is the only place for elements of its name, so that nothing else decides where one belongs. */
export interface SoleField extends ExpectedTag {
  readonly field: Field;
  readonly declaration: ElementDeclaration;
  /** Interned, as a scanner's names are, to be compared at once. */
  readonly local: string;
  readonly capacity: number;
  plan: ElementPlan | undefined;
  /** It is null where its type is no record. */
  record: ReadRecord | null | undefined;
  /** The one that came after it last time. It is only a guess. */
  successor: SoleField | undefined;
}

/** Finds the field of a layout that a child element belongs in. */
export class Placement {
  static readonly #compiled = new WeakMap<Layout, Placement>();
  static readonly #ofTurns = new WeakMap<Layout, Placement>();
  readonly #byLocalName = new Map<string, Candidate[]>();
  readonly #wildcards: { field: Field; admits: (namespace: string) => boolean }[] = [];
  readonly #capacities: readonly number[];
  readonly #soleFields = new Map<string, SoleField>();
  #required: ReadonlySet<Field> | undefined;
  /** The sole field that came first last time. */
  first: SoleField | undefined;
  readonly repeatedFields: readonly Field[];
  /** The repeated groups whose turns are settled when an object ends. */
  readonly slotsToSettle: readonly Slot[];
  /** The memory that an object of this layout takes while it is empty, and for each of its properties. */
  readonly weights: { readonly object: number; readonly property: number };

  private constructor(
    readonly layout: Layout,
    slotsToSettle: readonly Slot[],
  ) {
    this.slotsToSettle = slotsToSettle;
    this.#capacities = layout.fields.map((field) => capacityOf(layout.root, field));
    for (const field of layout.fields) this.#index(field, field);
    for (const field of layout.fields) this.#noteIfSole(field);
    this.repeatedFields = layout.fields.filter(({ repeated }) => repeated);
    // V8 makes a hash table of an object that gets many properties by computed keys.
    const property = layout.fields.length > 16 ? WEIGHTS.wideProperty : WEIGHTS.property;
    this.weights = {
      object: WEIGHTS.object + this.repeatedFields.length * (WEIGHTS.array + property),
      property,
    };
  }

  static of(layout: Layout): Placement {
    let placement = Placement.#compiled.get(layout);
    if (!placement) {
      Placement.#compiled.set(layout, (placement = new Placement(layout, slotsToRegroup(layout))));
    }
    return placement;
  }

  /** For one turn of a repeated group. Its elastic slots are settled with the group, since they reach across turns. */
  static ofTurn(item: Layout): Placement {
    let placement = Placement.#ofTurns.get(item);
    if (!placement) {
      const own = slotsToRegroup(item).filter((slot) => !elasticSlots(item).includes(slot));
      Placement.#ofTurns.set(item, (placement = new Placement(turnLayout(item), own)));
    }
    return placement;
  }

  /** The sole field of a child, if it has one. Most children do. `guess` saves the look-up where it is right. */
  soleField({ local, namespace }: QName, guess: SoleField | undefined): SoleField | undefined {
    const sole = guess?.local === local ? guess : this.#soleFields.get(local);
    return sole?.namespace === namespace ? sole : undefined;
  }

  /** The field for a child that can belong in no other. */
  sole(name: QName, object: Properties): Field | undefined {
    const only = this.#onlyCandidate(name.local);
    return only?.namespace === name.namespace && this.#hasRoom(only.field, object) ? only.field : undefined;
  }

  /** The field in which a child is next in schema order. In a repeated group it would start a turn. */
  next(name: QName, object: Properties, last: Field | undefined, anyNamespace: boolean): Field | undefined {
    return this.#fieldsFor(name, anyNamespace).find(
      (field) =>
        this.#hasRoom(field, object) &&
        comesNext(this.layout.root, object, last, field) &&
        (field.kind !== 'group' || Placement.ofTurn(field.item).startsWith(name, anyNamespace)),
    );
  }

  /** Whether a child may be the first. */
  startsWith(name: QName, anyNamespace: boolean): boolean {
    return this.next(name, {}, undefined, anyNamespace) !== undefined;
  }

  /** The field for a child that is out of order. It is undefined for a child that has no room, or no field. */
  find(name: QName, object: Properties, last: Field | undefined, anyNamespace: boolean): Field | undefined {
    const roomy = this.#fieldsFor(name, anyNamespace).filter((field) => this.#hasRoom(field, object));
    const declared = roomy.filter((field) => field.kind !== 'any');
    const open = declared.length > 0 ? declared : roomy;
    const inOrder = last && open.find((field) => field === last || canFollow(this.layout.root, last, field));
    return inOrder ?? open[0];
  }

  /** The field that would take a child if it had room, and how many it takes. */
  full(name: QName, anyNamespace: boolean): { field: Field; most: number } | undefined {
    const [field] = this.#fieldsFor(name, anyNamespace);
    return field && { field, most: this.#capacities[field.position] ?? 0 };
  }

  /** The field of a child from a partner that disagrees on elementFormDefault. Skipping such children would lose them all. */
  misplaced({ local, namespace }: QName): Candidate | undefined {
    return this.#byLocalName.get(local)?.find((candidate) => candidate.namespace === '' || namespace === '');
  }

  /** The field for a child that is out of order in a turn of a repeated group: after `last`, or else before it. */
  beside(name: QName, object: Properties, last: Field, options: DecodeOptions): Field | undefined {
    const { root } = this.layout;
    const open = this.#fieldsFor(name, options.wrongNamespace === 'allow').filter((field) =>
      this.#hasRoom(field, object),
    );
    const later = open.find((field) => field === last || canFollow(root, last, field));
    // Where elements may be missing, only a step back shows that another turn has begun.
    return (
      later ?? (options.missing === 'allow' ? undefined : open.find((field) => canFollow(root, field, last)))
    );
  }

  isOptional(field: Field): boolean {
    return !(this.#required ??= requiredFields(this.layout.root)).has(field);
  }

  #noteIfSole(field: Field): void {
    if (field.kind !== 'element' || !this.#onlyCandidate(field.element.name.local)) return;
    const local = intern(field.element.name.local);
    const namespace = intern(field.element.name.namespace);
    const capacity = this.#capacities[field.position] ?? 0;
    const learned = {
      spelling: undefined,
      attributes: undefined,
      plan: undefined,
      record: undefined,
      successor: undefined,
    };
    this.#soleFields.set(local, {
      field,
      declaration: field.element,
      local,
      namespace,
      capacity,
      ...learned,
    });
  }

  #onlyCandidate(local: string): Candidate | undefined {
    const candidates = this.#byLocalName.get(local);
    return candidates?.length === 1 && this.#wildcards.length === 0 ? candidates[0] : undefined;
  }

  #fieldsFor({ namespace, local }: QName, anyNamespace: boolean): Field[] {
    const named = this.#byLocalName.get(local) ?? [];
    const exact = named.filter((candidate) => candidate.namespace === namespace);
    const wild = this.#wildcards.filter((wildcard) => wildcard.admits(namespace));
    return [...(anyNamespace && exact.length === 0 ? named : exact), ...wild].map(({ field }) => field);
  }

  /** A group's limit counts turns, not children, so it is checked at the end. */
  #hasRoom(field: Field, object: Properties): boolean {
    return field.kind === 'group' || countOf(field, object) < (this.#capacities[field.position] ?? 0);
  }

  #index(leaf: Field, field: Field): void {
    if (leaf.kind === 'group') {
      for (const inner of leaf.item.fields) this.#index(inner, field);
    } else if (leaf.kind === 'any') {
      this.#wildcards.push({ field, admits: (namespace) => admits(leaf.wildcard, namespace) });
    } else {
      const { local, namespace } = leaf.element.name;
      const namesakes = this.#byLocalName.get(local) ?? [];
      this.#byLocalName.set(intern(local), [...namesakes, { field, namespace: intern(namespace) }]);
    }
  }
}
