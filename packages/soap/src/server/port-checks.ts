import type { Interceptor, ServerEndpoint } from '@phasewire/core';
import { BaseEndpoint } from '@phasewire/core/internal';
import type { Contract, Port } from '@phasewire/wsdl';

/** A port that is about to be published. */
export interface OfferedPort {
  readonly contract: Contract<unknown>;
  readonly port: Port;
  readonly endpoint: ServerEndpoint;
  /** The operations that are implemented, if not all are. */
  readonly only: readonly string[] | undefined;
}

/** For an inbound interceptor that depends on the WSDL: gives the reason why it could not serve a port, if there is one. */
export const PORT_CHECKS = new WeakMap<Interceptor, (offered: OfferedPort) => Error | undefined>();

/** Throws if no port could be served. One that can is enough, since a WSDL may list ports that nobody means to use. */
export function checkPorts(ports: readonly OfferedPort[]): void {
  const [first, ...others] = ports;
  const reason = first && reasonAgainst(first);
  if (reason && others.every(reasonAgainst)) throw reason;
}

function reasonAgainst(offered: OfferedPort): Error | undefined {
  const links = offered.endpoint instanceof BaseEndpoint ? offered.endpoint.planFor().in : [];
  return links.map(({ interceptor }) => PORT_CHECKS.get(interceptor)?.(offered)).find(Boolean);
}
