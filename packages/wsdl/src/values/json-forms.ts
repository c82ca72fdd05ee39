import { type ElementDeclaration, type JsonForm, xs } from '@phasewire/schema';
import { formOf, type Members, placeOf, sampleOf } from '@phasewire/schema/internal';
import { checkContract, type Contract, type MessageDefinition } from '../contract.js';
import type { OperationDefinition, OperationMap, OperationTypes } from '../contract.js';
import { bodyElementOf, sampleOfMessage } from './message-values.js';
import { unknownOperation } from '../operation-names.js';

/** The JSON forms of an operation's messages. */
export interface JsonForms<Types extends OperationTypes = OperationTypes> {
  readonly input: JsonForm<Types['input']>;
  /** That of a one-way operation has only `null`. */
  readonly output: JsonForm<Types['output']>;
  /** The detail of each declared fault, by the fault's name. */
  readonly faults: ReadonlyMap<string, JsonForm>;
}

/** The JSON forms of an operation: of the first that has a name, or of one from a binding's `operations`. */
export function jsonFormsOf<
  Operations extends OperationMap<Operations>,
  Name extends keyof Operations & string,
>(contract: Contract<Operations>, operation: Name): JsonForms<Operations[Name]>;
export function jsonFormsOf(contract: Contract<unknown>, operation: OperationDefinition): JsonForms;
export function jsonFormsOf(contract: Contract<unknown>, operation: string | OperationDefinition): JsonForms {
  checkContract(contract);
  const { input, output, faults, name } =
    typeof operation === 'string' ? find(contract, operation) : operation;
  const { findType } = contract;
  const ofMessage = (message: MessageDefinition, local: string): JsonForm => {
    const element =
      'element' in message.body
        ? message.body.element
        : { ...bodyElementOf(message), name: { namespace: '', local } };
    return formOf(
      placeOf({ ...element, extras: partsOf(message) }),
      () => sampleOfMessage(message),
      findType,
    );
  };
  const ofElement = (element: ElementDeclaration): JsonForm =>
    formOf(placeOf(element), () => sampleOf(element), findType);
  return {
    input: ofMessage(input, name),
    output: output ? ofMessage(output, `${name}Response`) : NOTHING,
    faults: new Map(faults.map((fault) => [fault.name, ofElement(fault.element)])),
  };
}

const NOTHING: JsonForm = {
  toJson: () => Promise.resolve(null),
  fromJson: () => Promise.resolve(undefined),
  jsonSchema: () => ({ type: 'null' }),
  sample: () => Promise.resolve(null),
};

function find({ bindings }: Contract<unknown>, name: string): OperationDefinition {
  const found = bindings.find(({ operations }) => operations.has(name))?.operations.get(name);
  if (!found) throw unknownOperation(bindings, name);
  return found;
}

/** `$headers` and `$attachments`, where a message has such parts. */
function partsOf({ headers, attachments }: MessageDefinition): Members | undefined {
  const groups = Object.entries({
    $headers: headers.map(({ name, element }) => [name, placeOf(element)] as const),
    $attachments: attachments.map(
      ({ name, contentType }) =>
        [name, placeOf({ type: xs.base64Binary, expectedContentTypes: contentType })] as const,
    ),
  }).filter(([, parts]) => parts.length > 0);
  if (groups.length === 0) return undefined;
  return new Map(
    groups.map(([key, parts]) => {
      const members = new Map(parts.map(([name, place]) => [name, { place, isRequired: false }]));
      return [key, { place: { kind: 'object', members }, isRequired: false }];
    }),
  );
}
