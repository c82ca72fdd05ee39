import { checkOptions, PhasewireError } from '@phasewire/core';
import type { JsonForm, JsonSchema, SharedDefinitions } from '@phasewire/schema';
import { type Binding, type Contract, type JsonForms, jsonFormsOf } from '@phasewire/wsdl';
import type { MessageDefinition, OperationDefinition } from '@phasewire/wsdl';
import type { GatewayOptions } from '../options.js';
import { Shape } from './shape.js';

/** The media types of requests and replies. */
export const [JSON_TYPE, FORM_TYPE] = ['application/json', 'multipart/form-data'];

/** The input or the output of an operation, as callers see it. */
export interface Content {
  readonly form: JsonForm;
  readonly schema: JsonSchema;
  readonly shape: Shape;
  /** A form is offered where there may be files. */
  readonly mediaTypes: readonly string[];
}

/** An operation that the gateway offers. */
export interface Offer {
  readonly name: string;
  readonly path: string;
  readonly documentation: string | undefined;
  readonly input: Content;
  readonly output: Content | undefined;
  readonly faults: JsonForms['faults'];
}

/** The operations that the options ask for. Their types are added to `shared`. */
export function offersOf(
  contract: Contract<unknown>,
  { operations: all }: Binding,
  options: GatewayOptions,
  shared: SharedDefinitions,
): Offer[] {
  const { operations = [...all.keys()], privateHeaderParts = [], perOperation = {} } = options;
  const messages = [...all.values()].flatMap(({ input, output = input }) => [input, output]);
  checkNames('operations', operations, [...all.keys()]);
  checkNames(
    'privateHeaderParts',
    privateHeaderParts,
    messages.flatMap(({ headers }) => headers.map(({ name }) => name)),
  );
  checkOptions('perOperation', perOperation, operations);
  if (operations.length === 0) {
    throw new PhasewireError('INVALID_OPTION', 'A gateway needs an operation to offer');
  }
  const narrowed = (message: MessageDefinition): MessageDefinition => ({
    ...message,
    headers: message.headers.filter(({ name }) => !privateHeaderParts.includes(name)),
  });
  const offer = (operation: OperationDefinition): Offer => {
    const { name, documentation, input, output } = operation;
    const forms = jsonFormsOf(contract, {
      ...operation,
      input: narrowed(input),
      output: output && narrowed(output),
    });
    return {
      name,
      path: `/${encodeURIComponent(name)}`,
      documentation,
      input: contentOf(forms.input, shared),
      output: output && contentOf(forms.output, shared),
      faults: forms.faults,
    };
  };
  return [...all.values()].filter(({ name }) => operations.includes(name)).map(offer);
}

function contentOf(form: JsonForm, shared: SharedDefinitions): Content {
  const schema = form.jsonSchema(shared);
  const shape = new Shape([schema], shared.definitions);
  const hasFiles = shape.kind === 'object' && shape.hasBinary;
  return { form, schema, shape, mediaTypes: hasFiles ? [JSON_TYPE, FORM_TYPE] : [JSON_TYPE] };
}

/** Throws unless an option is a list of strings. */
export function checkList(option: string, given: unknown): void {
  if (Array.isArray(given) && given.every((item) => typeof item === 'string')) return;
  throw new PhasewireError('INVALID_OPTION', `${option} must be an array of strings`);
}

function checkNames(option: string, given: readonly string[], known: readonly string[]): void {
  checkList(option, given);
  checkOptions(option, Object.fromEntries(given.map((name) => [name, true])), known);
}
