import { Attachment, type Exchange, UseInterceptors } from '@phasewire/core';
import {
  Body,
  Consumes,
  Delete,
  Documentation,
  ExchangeParam,
  Get,
  Multipart,
  Path,
  PathParam,
  Post,
  Problem,
  Produces,
  Put,
  QueryParam,
  Reply,
} from '@phasewire/rest';
import { type Infer, xs } from '@phasewire/schema';
import { inject, injectable } from 'inversify';
import { checkDigest } from './check-digest.js';
import { FileStore } from './file-store.js';
import { UserRequired } from './user-required.js';

const Listing = xs.complex('Listing', {
  selected: xs.enumeration('Selection', ['all', 'byPrefix', 'bySuffix', 'byBoth']),
  names: xs.many(xs.string),
});
type Listing = Infer<typeof Listing>;

const Archived = xs.complex('Archived', {
  title: xs.string,
  revision: xs.optional(xs.string),
  name: xs.string,
  size: xs.long,
  sha256: xs.string,
});

const LIST = { operationId: 'list', summary: 'Lists the files', replies: { 200: { type: Listing } } };

/** The Depot's files over REST. The first four methods share a path, and the request's parameters choose among them. */
@injectable('Singleton')
@Path('/api/files')
@UseInterceptors({ in: [checkDigest] })
export class FilesResource {
  constructor(@inject(FileStore) private readonly files: FileStore) {}

  @Get()
  @Produces('application/json')
  @Documentation(LIST)
  async all(): Promise<Listing> {
    return { selected: 'all', names: await this.files.list() };
  }

  @Get()
  @Produces('application/json')
  @Documentation(LIST)
  async byPrefix(@QueryParam('prefix') prefix: string): Promise<Listing> {
    return { selected: 'byPrefix', names: await this.files.list({ prefix }) };
  }

  @Get()
  @Produces('application/json')
  @Documentation(LIST)
  async bySuffix(@QueryParam('suffix') suffix: string): Promise<Listing> {
    return { selected: 'bySuffix', names: await this.files.list({ suffix }) };
  }

  @Get()
  @Produces('application/json')
  @Documentation(LIST)
  async byBoth(@QueryParam('prefix') prefix: string, @QueryParam('suffix') suffix: string): Promise<Listing> {
    return { selected: 'byBoth', names: await this.files.list({ prefix, suffix }) };
  }

  @Post()
  @Consumes('multipart/*')
  @Documentation({ summary: 'Stores the file of a form', replies: { 201: { type: Archived } } })
  async archive(
    @Multipart('title', { type: String }) title: string,
    @Multipart('revision', { type: String, required: false }) revision: string | undefined,
    @Multipart('archive', { type: Attachment, streaming: true }) archive: Attachment,
    @ExchangeParam() exchange: Exchange,
  ): Promise<Reply> {
    const name = archive.fileName ?? '';
    const stored = await this.files.save(name, archive);
    const folder = exchange.url.replace(/\/?(\?.*)?$/, '');
    return new Reply(
      { title, revision, name, ...stored },
      { status: 201, headers: { Location: `${folder}/${encodeURIComponent(name)}` } },
    );
  }

  @Get('{name}')
  @Documentation({ summary: 'Gives a file', replies: { 200: { type: Attachment }, 404: {} } })
  async read(@PathParam('name') name: string): Promise<Attachment> {
    const path = await this.files.find(name);
    if (path === undefined) throw new Problem(404, `There is no file called ${name}`);
    return Attachment.fromFile(path);
  }

  @Put('{name}')
  @Documentation({ summary: 'Stores a file', replies: { 204: {} } })
  async write(
    @PathParam('name') name: string,
    @Body({ type: Attachment }) content: Attachment,
  ): Promise<void> {
    await this.files.save(name, content);
  }

  @Delete('{name}')
  @UserRequired()
  @Documentation({
    summary: 'Removes a file',
    replies: { 204: {}, 401: { description: 'X-User is missing' } },
  })
  async remove(@PathParam('name') name: string): Promise<void> {
    await this.files.remove(name);
  }
}
