import {
  createServerEndpoint,
  type Operation,
  PhasewireError,
  type ServerEndpoint,
  type Service,
} from '@phasewire/core';
import { checkContext, checkOptions, SCOPE_OPTIONS } from '@phasewire/core/internal';
import type { Contract, Port, PortSelection, SoapVersion } from '@phasewire/wsdl';
import { matchingPorts, PORT_SELECTION } from '@phasewire/wsdl/internal';
import { serverBinding, withAddressing } from '../binding.js';
import { selectOperation, SELECTOR } from '../interceptors/select-operation.js';
import { type Publication, serveWsdl } from '../interceptors/serve-wsdl.js';
import {
  SETTINGS,
  type Settings,
  settingsOf,
  SOAP_OPTIONS,
  type SoapOptions,
  type Target,
} from '../settings.js';

/** One place where a service is published. Its options take the place of the service's. */
export interface SoapEndpointOptions extends PortSelection, SoapOptions {
  /** By default, the path of the port's address in the WSDL. */
  readonly path?: string | undefined;
  /** Whether `?wsdl` is served. True unless given. */
  readonly wsdl?: boolean | undefined;
}

/** A path, and the ports that it serves: one for each version of SOAP. */
export interface Placed {
  readonly path: string;
  readonly ports: readonly Port[];
  readonly options: SoapEndpointOptions;
}

/** The names in `SoapEndpointOptions` that a service can give for all of its endpoints. */
export const INHERITED_OPTIONS = [...SOAP_OPTIONS, ...PORT_SELECTION, 'path', 'wsdl'];

/** Works out the paths of an endpoint's options. Without a path, each port that fits goes where its address says. */
export function place(contract: Contract<unknown>, options: SoapEndpointOptions): Placed[] {
  checkOptions('An endpoint', options, [...SCOPE_OPTIONS, ...INHERITED_OPTIONS]);
  const byPath = new Map<string, Port[]>();
  for (const port of matchingPorts(contract, options)) {
    const path = options.path ?? pathOf(port);
    const ports = byPath.get(path) ?? [];
    const rival = ports.find(({ binding }) => binding.soapVersion === port.binding.soapVersion);
    if (rival && rival.binding.portType !== port.binding.portType) {
      throw new PhasewireError(
        'AMBIGUOUS_PORT',
        `The bindings ${rival.binding.name} and ${port.binding.name} would both be at ${path}. Choose one with \`port\` or \`binding\``,
      );
    }
    byPath.set(path, rival ? ports : [...ports, port]);
  }
  return [...byPath].map(([path, ports]) => ({ path, ports, options }));
}

function pathOf({ address, binding }: Port): string {
  const path = /^(https?:\/)?\//.test(address) ? URL.parse(address, 'http://host')?.pathname : undefined;
  try {
    return decodeURI(path ?? `/${binding.name}`);
  } catch {
    return `/${binding.name}`;
  }
}

/** What an endpoint serves. */
export interface Offer {
  readonly path: string;
  readonly targets: ReadonlyMap<SoapVersion, readonly Target[]>;
  readonly publication?: Publication;
  readonly addressing?: Settings['addressing'];
}

/** Makes an endpoint, without publishing it. */
export function makeEndpoint(
  service: Service,
  { path, targets, publication, addressing }: Offer,
  options: SoapEndpointOptions,
): ServerEndpoint {
  const [preferred = '1.1', ...others] = targets.keys();
  const settings = settingsOf('server', options, {
    versions: [preferred, ...others],
    contract: publication?.contract,
    addressing,
    ports:
      publication &&
      (() => place(publication.contract, options).find((one) => one.path === path)?.ports ?? []),
  });
  const operations = new Set<Operation>([...targets.values()].flat().map(({ operation }) => operation));
  const wsdl = publication && options.wsdl !== false ? [serveWsdl(publication)] : [];
  return createServerEndpoint({
    ...options,
    service,
    path,
    operations: [...operations],
    binding: withAddressing(serverBinding([...wsdl, selectOperation(targets)]), settings),
    selector: SELECTOR,
    context: [...checkContext(options.context), SETTINGS.with(settings)],
  });
}
