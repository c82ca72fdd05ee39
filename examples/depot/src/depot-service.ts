import { Attachment } from '@phasewire/core';
import { WebService } from '@phasewire/soap';
import { inject, injectable, injectFromBase } from 'inversify';
import {
  Depot,
  type Download,
  type DownloadResponse,
  type EchoOrder,
  type EchoOrderResponse,
  NotFound,
  type Upload,
} from './contract.js';
import { FileStore, type SavedFile } from './file-store.js';

/** Served at /depot and /depot12, as the ports in depot.wsdl say. An upload streams, as a part or inline. */
@injectable('Singleton')
@WebService({ contract: Depot, streamBase64: true })
export class DepotService {
  constructor(@inject(FileStore) private readonly files: FileStore) {}

  echoOrder({ order }: EchoOrder): EchoOrderResponse {
    return { order };
  }

  upload({ name, content }: Upload): Promise<SavedFile> {
    return this.files.save(name, content);
  }

  async download({ name }: Download): Promise<DownloadResponse> {
    const path = await this.files.find(name);
    if (path === undefined) throw new NotFound({ name }, `There is no file called ${name}`);
    return { content: await Attachment.fromFile(path) };
  }
}

/** The same operations at a path of their own, which the server publishes with signatures required. */
@injectable('Singleton')
@injectFromBase()
@WebService({ contract: Depot, port: 'DepotSoap11', path: '/depot-signed' })
export class SignedDepotService extends DepotService {}

/** The same again, for signed and encrypted messages. */
@injectable('Singleton')
@injectFromBase()
@WebService({ contract: Depot, port: 'DepotSoap11', path: '/depot-secure' })
export class SecureDepotService extends DepotService {}
