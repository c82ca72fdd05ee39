import { unusedKey } from '../shape/layout.js';

/** A schema of JSON Schema 2020-12. */
export type JsonSchema = Record<string, unknown>;

/** Where the types that a JSON Schema refers to are kept, if several schemas are to share them. */
export interface SharedDefinitions {
  /** The object that they are added to, each once. */
  readonly definitions: Record<string, JsonSchema>;
  /** Where that object will stand in its document, such as `#/components/schemas`. */
  readonly pointer: string;
}

/** A name that some definitions lack, and that OpenAPI allows for a component. */
export function definitionName(wanted: string, definitions: object): string {
  return unusedKey(wanted.replace(/[^\w.-]/g, '_') || '_', (name) => name in definitions);
}
