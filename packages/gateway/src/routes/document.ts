import type { OpenApiDocument } from '@phasewire/rest';
import type { JsonSchema, SharedDefinitions } from '@phasewire/schema';
import { type Content, FORM_TYPE, JSON_TYPE, type Offer } from './offer.js';
import { mapTexts } from '../partner/secrets.js';
import type { Shape } from './shape.js';

const TEXT = { type: 'string' };
const FILE = { type: 'string', format: 'binary' };

const PROBLEM = {
  type: 'object',
  properties: {
    type: TEXT,
    title: TEXT,
    status: { type: 'integer' },
    detail: TEXT,
    code: { ...TEXT, description: 'The kind of failure of the service behind the gateway' },
    errors: {
      type: 'array',
      items: { type: 'object', properties: { path: TEXT, message: TEXT }, required: ['path', 'message'] },
    },
  },
  required: ['type', 'status', 'detail'],
};

const FAILURES = {
  400: ['BadInput', 'The input is wrong, and `errors` says where. The service has not been called.'],
  502: ['Failure', 'The call of the service failed, or ended in a fault that it does not declare.'],
  504: ['Silence', 'The service did not answer in time. It may have acted on the request.'],
  default: ['Problem', 'Another problem, such as a limit.'],
} as const;

/** The OpenAPI document of some operations. A WSDL's documentation may name the partner's address, so it is masked. */
export function documentOf(
  info: OpenApiDocument['info'],
  offers: readonly Offer[],
  shared: SharedDefinitions,
  mask: (text: string) => string,
): OpenApiDocument {
  let name = 'Problem';
  const faults = offers.map((offer) => faultsOf(offer, shared));
  while (name in shared.definitions) name += '_';
  const problem = { $ref: `${shared.pointer}/${name}` };
  const responses = Object.values(FAILURES).map(
    ([key, description]) => [key, problemReply(description, problem)] as const,
  );
  const paths = offers.map(
    (offer, index) => [offer.path, { post: operationOf(offer, faults[index] ?? [], problem) }] as const,
  );
  const document: OpenApiDocument = {
    openapi: '3.1.0',
    info,
    paths: Object.fromEntries(paths),
    components: {
      schemas: { ...shared.definitions, [name]: PROBLEM },
      responses: Object.fromEntries(responses),
    },
  };
  return mapTexts(document, (text, key) => (key === 'description' ? mask(text) : text)) as OpenApiDocument;
}

function faultsOf({ faults }: Offer, shared: SharedDefinitions): JsonSchema[] {
  return [...faults].map(([name, form]) => ({
    type: 'object',
    properties: { name: { ...TEXT, const: name }, detail: form.jsonSchema(shared) },
    required: ['name', 'detail'],
  }));
}

function operationOf(
  { name, documentation, input, output }: Offer,
  faults: readonly JsonSchema[],
  problem: JsonSchema,
): object {
  const fault = faults.length > 1 ? { oneOf: faults } : faults[0];
  const declared = { allOf: [problem, { type: 'object', properties: { fault }, required: ['fault'] }] };
  const failures = Object.entries(FAILURES).map(
    ([status, [key]]) => [status, { $ref: `#/components/responses/${key}` }] as const,
  );
  const needsBody =
    input.shape.kind !== 'object' || input.shape.keys.some((key) => input.shape.requires(key));
  return {
    operationId: name,
    ...(documentation && { description: documentation }),
    requestBody: { required: needsBody, content: contentOf(input) },
    responses: {
      ...(output
        ? { 200: { description: 'The result', content: contentOf(output) } }
        : { 202: { description: 'The service has taken the message, and gives no result.' } }),
      ...(fault && { 422: problemReply('The service answered with a fault that it declares.', declared) }),
      ...Object.fromEntries(failures),
    },
  };
}

function problemReply(description: string, schema: JsonSchema): object {
  return { description, content: { 'application/problem+json': { schema } } };
}

function contentOf({ schema, shape, mediaTypes }: Content): object {
  return {
    [JSON_TYPE]: { schema },
    ...(mediaTypes.includes(FORM_TYPE) && { [FORM_TYPE]: { schema: formOf(shape) } }),
  };
}

function formOf(shape: Shape): JsonSchema {
  const fieldOf = (key: string): JsonSchema => {
    if (shape.at(key).kind === 'binary') return FILE;
    if (shape.at(key, 0).kind === 'binary') return { type: 'array', items: FILE };
    const [first = {}, ...others] = shape.schemasOf(key);
    return others.length > 0 ? { anyOf: [first, ...others] } : first;
  };
  const required = shape.keys.filter((key) => shape.requires(key));
  return {
    type: 'object',
    description:
      'A file for a place further in is a part that is named by its path, such as `order.scan[0]`.',
    properties: Object.fromEntries(shape.keys.map((key) => [key, fieldOf(key)])),
    ...(required.length > 0 && { required }),
  };
}
