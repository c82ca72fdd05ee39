import { mkdtemp, rm } from 'node:fs/promises';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bus } from '@phasewire/core';
import { gzip } from '@phasewire/http';
import { publishServices } from '@phasewire/inversify';
import { logging } from '@phasewire/logging';
import { mtom } from '@phasewire/mtom';
import { publishOpenApi } from '@phasewire/rest';
import { Container } from 'inversify';
import { DepotService, SecureDepotService, SignedDepotService } from './depot-service.js';
import { FileStore } from './file-store.js';
import { FilesResource } from './files-resource.js';
import { HOSTS } from './hosts.js';
import { serverSecurity } from './security.js';
import { RequireUser } from './user-required.js';

/** How the Depot is served. */
export interface DepotOptions {
  /** 0 takes any free port. */
  readonly port?: number | undefined;
  readonly adapter?: keyof typeof HOSTS | undefined;
  /** Where files are kept. Without it, a temporary folder that goes when the Depot stops. */
  readonly folder?: string | undefined;
  /** The folder with the server's keys and the client's certificate. Without it, the demonstration keys. */
  readonly keys?: string | undefined;
  readonly log?: boolean | undefined;
  /** The most bytes in one attachment. */
  readonly maxAttachment?: number | undefined;
}

/** A Depot that is listening. */
export interface RunningDepot {
  readonly url: string;
  readonly bus: Bus;
  stop(): Promise<void>;
}

/** Serves the Depot on the loopback address. */
export async function startDepot(options: DepotOptions = {}): Promise<RunningDepot> {
  const folder = options.folder ?? (await mkdtemp(join(tmpdir(), 'depot-')));
  const container = new Container();
  container.bind(FileStore).toConstantValue(new FileStore(folder));

  const bus = new Bus({
    features: [gzip(), ...(options.log ? [logging()] : [])],
    limits: { attachmentSize: options.maxAttachment },
  });
  await publishServices(bus, container, {
    services: [DepotService, FilesResource],
    features: [mtom({ threshold: 0 })],
    in: [RequireUser],
  });
  publishOpenApi(bus, '/api/openapi.json', { title: 'Depot' });
  // A client with MTOM switched off, as CXF is by default, cannot verify a signature over a part.
  const negotiated = mtom({ threshold: 0, negotiate: true });
  const { signed, secure } = serverSecurity(options.keys);
  await publishServices(bus, container, { services: [SignedDepotService], features: [negotiated, signed] });
  await publishServices(bus, container, { services: [SecureDepotService], features: [negotiated, secure] });

  const host = await HOSTS[options.adapter ?? 'express'](bus, options.port ?? 0);
  return {
    url: `http://127.0.0.1:${(host.server.address() as AddressInfo).port}`,
    bus,
    async stop() {
      await host.close();
      if (options.folder === undefined) await rm(folder, { recursive: true, force: true });
    },
  };
}
