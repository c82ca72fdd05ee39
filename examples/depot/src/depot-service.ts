import { Attachment } from '@phasewire/core';
import { WebService } from '@phasewire/soap';
import { inject, injectable } from 'inversify';
import { Depot, NotFound, type Order } from './contract.js';
import { FileStore } from './file-store.js';

/** Served at /depot and /depot12, as the ports in depot.wsdl say. */
@injectable('Singleton')
@WebService({ contract: Depot })
export class DepotService {
  constructor(@inject(FileStore) private readonly files: FileStore) {}

  echoOrder({ order }: { order: Order }): { order: Order } {
    return { order };
  }

  upload({
    name,
    content,
  }: {
    name: string;
    content: Attachment;
  }): Promise<{ size: number; sha256: string }> {
    return this.files.save(name, content);
  }

  async download({ name }: { name: string }): Promise<{ content: Attachment }> {
    const path = await this.files.find(name);
    if (path === undefined) throw new NotFound({ name }, `There is no file called ${name}`);
    return { content: await Attachment.fromFile(path) };
  }
}
