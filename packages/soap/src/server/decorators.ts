import {
  type Bus,
  type ChainName,
  type Chains,
  type Class,
  defineDecorator,
  type InterceptorSource,
  PhasewireError,
  PublishedBy,
  recordedValues,
  type ScopeOptions,
  type ServerEndpoint,
  type ServiceClass,
} from '@phasewire/core';
import { checkIsMethod, checkOptions, withoutUndefined } from '@phasewire/core/internal';
import {
  type Contract,
  defineContract,
  type OperationMap,
  type OperationSpec,
  type TypesOf,
} from '@phasewire/wsdl';
import { checkVersion } from '../envelope/protocol.js';
import type { RowPath } from '../streaming/types.js';
import { serviceNameOf } from './class-name.js';
import { publishRaw, RAW_OPTIONS, type RawHandler, type RawSoapServiceOptions } from './publish-raw.js';
import {
  type Implementation,
  type Implementer,
  type Method,
  publishContract,
  type RowPaths,
  SERVICE_OPTIONS,
  type SoapServiceOptions,
  type StreamOption,
} from './publish-soap.js';

/** Options whose interceptors may be given as classes too, as a decorator's can. */
export type WithClasses<Options> = Omit<Options, ChainName> & Chains<InterceptorSource>;

/** A service whose contract is made of its `@WebMethod`s. */
export interface CodeFirstOptions extends WithClasses<Omit<SoapServiceOptions, 'only'>> {
  /** The name of the class unless given, which a minifier changes. The service is at `/NAME` unless there is a `path`. */
  readonly name?: string | undefined;
  readonly namespace: string;
  readonly documentation?: string | undefined;
}

/** An operation of a code-first service. */
export interface WebMethodOptions extends OperationSpec {
  /** The name of the method unless given. */
  readonly name?: string | undefined;
  /** The path of a repeated element of the input, which the method gets as an `AsyncIterable` while it arrives. */
  readonly stream?: string | undefined;
}

/** A decorator, standard or legacy, for a method that has this signature. */
export interface OperationDecorator<Expected> {
  (method: Expected, context: ClassMethodDecoratorContext): void;
  <Actual extends Expected>(
    prototype: object,
    method: string,
    descriptor: TypedPropertyDescriptor<Actual>,
  ): void;
}

type CheckedPath<Spec extends WebMethodOptions> = Spec extends { stream: infer Path extends string }
  ? { readonly stream: RowPath<TypesOf<Spec>['input'], Path> }
  : unknown;

const Operations = defineDecorator((options: WebMethodOptions) => options);

/**
 * Makes a class a SOAP service. With a `contract`, each operation is the method of the same name. With a `namespace`,
 * the contract is made of the methods that have `@WebMethod`.
 */
export function WebService<
  Operations extends OperationMap<Operations>,
  const Name extends keyof Operations = keyof Operations,
  const Paths extends RowPaths | undefined = undefined,
>(
  options: WithClasses<Omit<SoapServiceOptions, 'only'>> &
    StreamOption<Operations, Paths> & {
      readonly only?: readonly Name[] | undefined;
      readonly contract: Contract<Operations>;
    },
): (type: Class<NoInfer<Implementation<Pick<Operations, Name>, Paths>>>) => void;
export function WebService(options: CodeFirstOptions): (type: Class) => void;
export function WebService(
  options: CodeFirstOptions | (WithClasses<SoapServiceOptions> & { readonly contract: Contract<unknown> }),
): (type: Class) => void {
  if ('contract' in options) {
    checkOptions('@WebService', options, [...SERVICE_OPTIONS, 'contract', 'stream']);
    return publishedBy(options, (bus, service, resolved) =>
      publishContract(
        bus,
        options.contract,
        resolved,
        implementerOf(service, (name) => name),
      ),
    );
  }
  checkOptions('@WebService', options, [
    ...SERVICE_OPTIONS.filter((name) => name !== 'only'),
    'name',
    'namespace',
    'documentation',
  ]);
  return publishedBy(options, publishCodeFirst);
}

/** Makes a method an operation of a code-first service. A method whose signature disagrees does not compile. */
export function WebMethod<const Spec extends WebMethodOptions = { oneWay: false }>(
  options?: Spec & Record<Exclude<keyof Spec, keyof WebMethodOptions>, never> & CheckedPath<Spec>,
): OperationDecorator<Method<TypesOf<Spec>, Spec extends { stream: infer Path } ? Path : undefined>> {
  // Without parentheses, it is given the method or the prototype of the class.
  if (typeof options === 'function' || (options && Object.hasOwn(options, 'constructor'))) {
    throw new PhasewireError('INVALID_DECORATOR', '@WebMethod lacks its parentheses. Write @WebMethod()');
  }
  return (target: object, member: string | ClassMethodDecoratorContext) => {
    checkIsMethod(target, member);
    Operations(options ?? {})(target, member);
  };
}

/** Makes a class a SOAP service without a contract. Its `handle` method takes and returns XML. */
export function RawWebService(
  options: WithClasses<RawSoapServiceOptions>,
): (type: Class<{ handle: RawHandler }>) => void {
  checkOptions('@RawWebService', options, RAW_OPTIONS);
  return publishedBy(options, (bus, service, resolved) => {
    const implemented = implementerOf(service, (name) => name)({ name: 'handle', output: undefined });
    if (!implemented) {
      throw new PhasewireError('MISSING_METHOD', `${service.class.name} needs a method called handle`);
    }
    return publishRaw(bus, resolved, implemented);
  });
}

function publishCodeFirst(
  bus: Bus,
  service: ServiceClass,
  options: Resolved<CodeFirstOptions>,
): ServerEndpoint[] {
  const methods = new Map<string, string>();
  const specs: [string, OperationSpec][] = [];
  const paths: [string, string][] = [];
  for (const method of service.methods.keys()) {
    const recorded = recordedValues(Operations, service.class, method).at(-1);
    if (!recorded) continue;
    const { name = method, stream, ...spec } = recorded;
    if (methods.has(name)) {
      throw new PhasewireError('INVALID_OPTION', `${service.class.name} has two operations called ${name}`);
    }
    methods.set(name, method);
    specs.push([name, spec]);
    if (stream !== undefined) paths.push([name, stream]);
  }
  if (specs.length === 0) {
    throw new PhasewireError('MISSING_METHOD', `${service.class.name} has no method with @WebMethod`);
  }
  const { name = serviceNameOf(service.class), namespace, documentation, soapVersion = '1.1' } = options;
  const endpoints = (options.endpoints ?? [{}]).map((endpoint) => ({
    soapVersion,
    ...withoutUndefined(endpoint),
  }));
  const soapVersions = [...new Set(endpoints.map((endpoint) => checkVersion(endpoint.soapVersion)))];
  const contract = defineContract({
    name,
    namespace,
    documentation,
    soapVersions,
    operations: Object.fromEntries(specs),
  });
  const implementer = implementerOf(service, (operation) => methods.get(operation) ?? operation);
  return publishContract(
    bus,
    contract,
    { ...options, endpoints, stream: Object.fromEntries(paths) },
    implementer,
  );
}

function implementerOf(service: ServiceClass, methodOf: (operation: string) => string): Implementer {
  return ({ name }) => {
    const method = methodOf(name);
    const interceptors = service.methods.get(method);
    if (!interceptors) return undefined;
    return {
      interceptors,
      target: { class: service.class, methodName: method },
      invoke: (exchange) => service.invoke(method, [exchange.request.values, exchange], exchange),
    };
  };
}

type Resolved<Options> = Omit<Options, ChainName> & Chains;

/** `publish` gets a decorator's options with instances for its classes, and with all else that is attached to the class. */
function publishedBy<Options extends ScopeOptions<InterceptorSource>>(
  options: Options,
  publish: (bus: Bus, service: ServiceClass, resolved: Resolved<Options>) => ServerEndpoint[],
): (type: Class) => void {
  return PublishedBy({
    binding: 'soap',
    scope: options,
    publish: (bus, service) => publish(bus, service, { ...options, ...service.scope }),
  });
}
