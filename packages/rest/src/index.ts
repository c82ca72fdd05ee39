export {
  createRestClient,
  type RestCallOptions,
  type RestClient,
  type RestClientOptions,
  type RestReply,
} from './client/client.js';
export { MultipartBody, partName } from './content/multipart-body.js';
export { readJson } from './content/read.js';
export { type OpenApiDocument, openApiOf, type OpenApiOptions, publishOpenApi } from './openapi/document.js';
export { type ErrorMapper, mapError, Problem, type ProblemMembers, type ProblemOptions } from './problem.js';
export {
  type BodyReader,
  type BodyWriter,
  type ProviderOptions,
  RestProviders,
  type RouteComparator,
} from './providers.js';
export { Reply } from './reply.js';
export type {
  ContentOptions,
  ParameterOptions,
  ParameterSpec,
  PartOptions,
  ReplyDocumentation,
  RouteDocumentation,
  RouteSpec,
  StandardSchema,
  TextSource,
} from './route.js';
export {
  Consumes,
  Delete,
  Documentation,
  Get,
  Head,
  HttpMethod,
  Options,
  Patch,
  Path,
  Post,
  Produces,
  Put,
  Returns,
} from './server/decorators.js';
export {
  Body,
  CookieParam,
  ExchangeParam,
  FormParam,
  HeaderParam,
  MatrixParam,
  Multipart,
  PathParam,
  QueryParam,
} from './server/parameter-decorators.js';
export { Params } from './server/parameter-list.js';
export type { Param } from './server/parameter-values.js';
export { publishRest, type RestResourceOptions } from './server/publish-rest.js';
