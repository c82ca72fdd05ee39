import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PhasewireError } from '@phasewire/core';
import { MemoryMeter, messageOf, pauseIfDue, resultOf } from '@phasewire/core/internal';
import { isKnownSchema } from '@phasewire/schema/internal';
import type { XmlElement } from '@phasewire/xml';
import type { Contract } from '../contract.js';
import { errorAt, linksIn, locationAttribute, readDocument, type WsdlDocument } from './documents.js';
import { fetchDocument, type Fetched, type Fetching, isHttp } from './fetch-document.js';
import { identityOf, resolveLocation } from './locations.js';

/** What the option `resolve` gives. */
export type ResolvedDocument = string | Uint8Array | URL | undefined;

/** A server that makes up a new import each time would otherwise keep us loading for ever. */
const MOST_DOCUMENTS = 5000;

/** A schema that is built in is never fetched from the web, which the user may be unable to reach. */
function needsLoading(link: XmlElement): boolean {
  const isRemote = /^\s*https?:/i.test(link.attribute(locationAttribute(link)) ?? '');
  return !(isRemote && isKnownSchema(link.attribute('namespace')?.trim() ?? ''));
}

/** A meter that has refused starts anew, so loading must not go on. */
function isFull(error: unknown): boolean {
  return (
    error instanceof PhasewireError &&
    error.code === 'LIMIT_EXCEEDED' &&
    error.message.endsWith('(limits.workingMemory)')
  );
}

function labelOf(url: URL): string {
  if (url.protocol !== 'file:' || url.host !== '') return url.href.replace(/\/\/[^/]*@/, '//');
  const path = relative('.', fileURLToPath(url));
  return path.startsWith('..') ? fileURLToPath(url) : path;
}

/** What a loader needs of the options of `loadWsdl`. */
interface LoaderOptions {
  readonly resolve?: ((url: URL) => ResolvedDocument | Promise<ResolvedDocument>) | undefined;
  readonly skipBroken?: boolean | undefined;
}

/** Fetches a WSDL and follows its imports and includes, each once. */
export class Loader {
  /** Imports and includes that could not be loaded. They matter only if something in them is needed. */
  readonly failedImports: string[] = [];
  readonly #byUrl = new Map<string, WsdlDocument>();
  readonly #documents = new Set<WsdlDocument>();
  /** One for all of the documents, since all are held together. */
  readonly #meter: MemoryMeter;

  constructor(
    private readonly options: LoaderOptions,
    private readonly fetching: Fetching,
  ) {
    this.#meter = new MemoryMeter(fetching.limits);
  }

  async loadAll(url: URL, content: string | Uint8Array | undefined): Promise<Contract['documents']> {
    const entry = await this.#add(url, content === undefined ? await this.#fetch(url) : { url, content });
    // A Set's iteration reaches what is added on the way.
    for (const document of this.#documents) {
      for (const link of linksIn(document.root).filter(needsLoading)) {
        await pauseIfDue();
        const target = await this.#follow(document, link);
        if (target) document.links.set(link, target);
      }
    }
    return [entry, ...[...this.#documents].slice(1)];
  }

  async #follow(document: WsdlDocument, link: XmlElement): Promise<WsdlDocument | undefined> {
    const reference = link.attribute(locationAttribute(link))?.trim() ?? '';
    try {
      const url = resolveLocation(reference, document.location);
      return this.#byUrl.get(identityOf(url)) ?? (await this.#add(url, await this.#fetch(url, document)));
    } catch (error) {
      this.fetching.signal.throwIfAborted();
      const problem = `the ${link.local} of "${reference}" failed (the resolve option can supply it). ${messageOf(error)}`;
      const failure = errorAt(
        document,
        link,
        problem,
        error instanceof PhasewireError ? error.code : undefined,
      );
      const isOptional = locationAttribute(link) === 'schemaLocation' || this.options.skipBroken === true;
      if (!isOptional || isFull(error) || ['IMPORT_REFUSED', 'INVALID_WSDL'].includes(failure.code)) {
        throw failure;
      }
      if (this.failedImports.push(failure.message) > MOST_DOCUMENTS) throw failure;
      return undefined;
    }
  }

  async #fetch(url: URL, importer?: WsdlDocument): Promise<Fetched> {
    const resolved = await this.options.resolve?.(url);
    if (resolved !== undefined && !(resolved instanceof URL)) return { url, content: resolved };
    if (!resolved && importer && isHttp(new URL(importer.location)) && url.protocol === 'file:') {
      throw new PhasewireError('IMPORT_REFUSED', 'A document that came over HTTP cannot import a local file');
    }
    try {
      return await fetchDocument(resolved ?? url, this.fetching);
    } catch (error) {
      this.fetching.signal.throwIfAborted();
      const { code, status } =
        error instanceof PhasewireError ? error : ({ code: 'WSDL_UNREADABLE', status: undefined } as const);
      throw new PhasewireError(code, `Cannot load ${labelOf(resolved ?? url)}: ${messageOf(error)}`, {
        cause: error,
        status,
      });
    }
  }

  async #add(asked: URL, { url, content, charset }: Fetched): Promise<WsdlDocument> {
    if (this.#byUrl.size >= MOST_DOCUMENTS) {
      throw new PhasewireError('INVALID_WSDL', `There are over ${MOST_DOCUMENTS} documents`);
    }
    const place = { location: url.href, label: labelOf(url) };
    const document =
      this.#byUrl.get(identityOf(url)) ??
      (await resultOf(
        readDocument(content, place, { charset, limits: this.fetching.limits, meter: this.#meter }),
      ));
    this.#byUrl.set(identityOf(asked), document).set(identityOf(url), document);
    this.#documents.add(document);
    return document;
  }
}
