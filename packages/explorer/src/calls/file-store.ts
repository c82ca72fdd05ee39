import { randomUUID } from 'node:crypto';
import { type Attachment, PhasewireError } from '@phasewire/core';
import type { FileView } from '../views.js';

const MOST_FILES = 50;

/** A file that can be read again and again. */
export interface StoredFile extends FileView {
  readonly content: Attachment;
}

/** The files that the user has attached, and those that replies have brought. A large one waits in a private temporary file. */
export class FileStore {
  readonly #files = new Map<string, StoredFile>();

  /** Reads content to its end. The oldest file goes if there are too many. */
  async add(content: Attachment, name: string): Promise<FileView> {
    await content.keep();
    const view = { id: randomUUID(), name, contentType: content.contentType, size: content.size ?? 0 };
    this.#files.set(view.id, { ...view, content });
    for (const oldest of this.#files.values()) if (this.#files.size > MOST_FILES) await this.#remove(oldest);
    return view;
  }

  get(id: string): StoredFile {
    const file = this.#files.get(id);
    if (file) return file;
    const problem = `That file is gone, since the explorer keeps only the last ${MOST_FILES}. Attach it, or call for it, again`;
    throw new PhasewireError('INVALID_ATTACHMENT', problem, { status: 404 });
  }

  async clear(): Promise<void> {
    for (const file of this.#files.values()) await this.#remove(file);
  }

  #remove({ id, content }: StoredFile): Promise<void> {
    this.#files.delete(id);
    return content.dispose();
  }
}
