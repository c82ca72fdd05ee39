import type { JsonSchema } from '@phasewire/schema';

/** A property or an index on the way to a value. */
export type Step = string | number;

/** Writes steps as `order.line[3].quantity`. */
export function pathOf(steps: readonly Step[]): string {
  return steps
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step))
    .join('');
}

/** What a JSON Schema of a JSON form allows at one place. */
export class Shape {
  /** The alternatives, apart from null. */
  readonly #schemas: readonly JsonSchema[];

  constructor(
    schemas: readonly unknown[],
    private readonly definitions: Readonly<Record<string, JsonSchema>>,
  ) {
    const reached = new Set(schemas as JsonSchema[]);
    // A Set's iteration reaches what is added on the way.
    for (const schema of reached) for (const inner of this.#alternativesOf(schema)) reached.add(inner);
    this.#schemas = [...reached].filter(({ type }) => type !== undefined && type !== 'null');
  }

  /** Undefined where the schema has no such place, or says nothing of it. */
  get kind(): 'binary' | 'array' | 'object' | 'scalar' | undefined {
    const kinds = new Set(this.#schemas.map(kindOf));
    return kinds.size > 1 ? 'scalar' : [...kinds][0];
  }

  /** The keys that an object here may have. */
  get keys(): string[] {
    return [...new Set(this.#schemas.flatMap(({ properties = {} }) => Object.keys(properties as object)))];
  }

  /** The schemas of one member, as they are written. */
  schemasOf(step: Step): JsonSchema[] {
    const inner = this.#schemas.map(({ items, properties = {} }): unknown =>
      typeof step === 'number' ? items : Object.getOwnPropertyDescriptor(properties, step)?.value,
    );
    return inner.filter(Boolean) as JsonSchema[];
  }

  /** Whether every object here has a key. */
  requires(key: string): boolean {
    return this.#schemas.every(({ required }) => Array.isArray(required) && required.includes(key));
  }

  at(...steps: readonly Step[]): Shape {
    return steps.reduce<Shape>((shape, step) => new Shape(shape.schemasOf(step), this.definitions), this);
  }

  /** Whether there may be binary content here, or anywhere within. */
  get hasBinary(): boolean {
    const reached = new Set(this.#schemas);
    for (const schema of reached) {
      if (kindOf(schema) === 'binary') return true;
      const members = [schema.items ?? [], Object.values(schema.properties ?? {})].flat() as JsonSchema[];
      for (const inner of [...this.#alternativesOf(schema), ...members]) reached.add(inner);
    }
    return false;
  }

  #alternativesOf({ $ref, anyOf = [], oneOf = [] }: JsonSchema): JsonSchema[] {
    const named =
      typeof $ref === 'string' ? this.definitions[$ref.slice($ref.lastIndexOf('/') + 1)] : undefined;
    return [named ?? [], anyOf, oneOf].flat() as JsonSchema[];
  }
}

function kindOf({ type, contentEncoding }: JsonSchema): Shape['kind'] {
  if (contentEncoding === 'base64') return 'binary';
  return type === 'array' || type === 'object' ? type : 'scalar';
}
