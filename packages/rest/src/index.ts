export {
  createRestClient,
  type RestCallOptions,
  type RestClient,
  type RestClientOptions,
  type RestReply,
} from './client/client.js';
export { MultipartBody, partName } from './content/multipart-body.js';
export { type ErrorMapper, mapError, Problem, type ProblemMembers } from './problem.js';
export {
  type BodyReader,
  type BodyWriter,
  type Comparator,
  type Providers,
  RestProviders,
} from './providers.js';
export type {
  ContentOptions,
  ParameterOptions,
  ParameterSpec,
  PartOptions,
  RouteSpec,
  StandardSchema,
} from './route.js';
export { Reply } from './selection/resource.js';
export {
  Body,
  Consumes,
  CookieParam,
  Delete,
  FormParam,
  Get,
  Head,
  HeaderParam,
  HttpMethod,
  MatrixParam,
  Multipart,
  Options,
  Patch,
  Path,
  PathParam,
  Post,
  Produces,
  Put,
  QueryParam,
  Returns,
} from './server/decorators.js';
export { publishRest, type ResourceOptions } from './server/publish-rest.js';
