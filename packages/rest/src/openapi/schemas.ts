import type { JsonSchema } from '@phasewire/schema';
import { definitionName, elementOf, placeOf, SchemaWriter } from '@phasewire/schema/internal';
import type { StandardSchema } from '../route.js';

const POINTER = '#/components/schemas';

/** What a validator has if it follows Standard JSON Schema. */
interface Describing {
  readonly jsonSchema?: Partial<Record<'input' | 'output', (options: { target: string }) => JsonSchema>>;
}

/** The schemas of one document, and the components that they share. */
export class Schemas {
  readonly definitions: Record<string, JsonSchema> = {};
  readonly #writer = new SchemaWriter({ definitions: this.definitions, pointer: POINTER }, true);
  readonly #known = { input: new Map<object, JsonSchema>(), output: new Map<object, JsonSchema>() };
  #problem: JsonSchema | undefined;

  /** The schema of an `xs` element or type. Undefined for anything else. */
  ofType(type: object | undefined): JsonSchema | undefined {
    const element = elementOf(type);
    if (!element) return undefined;
    return this.#writer.write(placeOf(element === type ? element : { type: element.type }));
  }

  /** The schema that a validator gives of what it takes, or of what it makes. Undefined if it gives none. */
  ofValidator(validator: StandardSchema | undefined, side: 'input' | 'output'): JsonSchema | undefined {
    const known = validator && this.#known[side].get(validator);
    if (known ?? !validator) return known;
    let given;
    try {
      given = (validator['~standard'] as Describing).jsonSchema?.[side]?.({ target: 'draft-2020-12' });
    } catch {
      // That is how the standard says that JSON Schema cannot describe a value, such as a Date.
      return undefined;
    }
    const schema = given && this.#adopt(given);
    if (schema) this.#known[side].set(validator, schema);
    return schema;
  }

  /** A reference to the schema of a problem document (RFC 9457). */
  get problem(): JsonSchema {
    const text = { type: 'string' };
    const issue = {
      type: 'object',
      properties: { path: text, message: text },
      required: ['path', 'message'],
    };
    const members = { type: text, title: text, status: { type: 'integer' }, detail: text, instance: text };
    const properties = { ...members, errors: { type: 'array', items: issue } };
    return (this.#problem ??= this.#define('Problem', { type: 'object', properties, required: ['status'] }));
  }

  #define(wanted: string, schema: JsonSchema): JsonSchema {
    const name = definitionName(wanted, this.definitions);
    this.definitions[name] = schema;
    return { $ref: `${POINTER}/${name}` };
  }

  /** A schema's references start at its own root, and in a document they start at the document's. */
  #adopt(given: JsonSchema): JsonSchema {
    const root = structuredClone({ ...given });
    const inner = Object.entries((root.$defs ?? {}) as Record<string, JsonSchema>);
    const references = referencesIn(root, '');
    for (const keyword of ['$schema', '$id', '$defs']) Reflect.deleteProperty(root, keyword);
    const targets = new Map(inner.map(([name, schema]) => [`#/$defs/${name}`, this.#define(name, schema)]));
    let whole: JsonSchema | undefined;
    for (const reference of references) {
      const [, start = '#', rest = ''] = /^(#\/\$defs\/[^/]+|#)(.*)$/s.exec(String(reference.$ref)) ?? [];
      const named = targets.get(start) ?? targets.get(start.replaceAll('~1', '/').replaceAll('~0', '~'));
      const target =
        named ?? (whole ??= this.#define(typeof root.title === 'string' ? root.title : 'Value', root));
      reference.$ref = String(target.$ref) + rest;
    }
    return whole ?? root;
  }
}

/** The schemas within a schema that refer to a place in it. Values, such as a default, are not looked into. */
function referencesIn(schema: unknown, holder: string): JsonSchema[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const isByName = ['properties', '$defs'].includes(holder);
  const inner = Object.entries(schema)
    .filter(([key]) => isByName || !['const', 'default', 'enum', 'examples'].includes(key))
    .flatMap(([key, value]) => referencesIn(value, isByName ? '' : key));
  const isLocal = '$ref' in schema && typeof schema.$ref === 'string' && schema.$ref.startsWith('#');
  return isLocal ? [schema, ...inner] : inner;
}

/** What fits any of some schemas. One that is open makes all of it open. */
export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = new Map(schemas.map((schema) => [JSON.stringify(schema), schema]));
  const [only = {}, ...others] = distinct.values();
  if (distinct.has('{}')) return {};
  return others.length > 0 ? { anyOf: [only, ...others] } : only;
}
