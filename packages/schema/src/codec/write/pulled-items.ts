import { isItemSource, type ItemSource } from '@phasewire/core/internal';
import type { Slot } from '../../shape/layout.js';
import { countProblem } from '../../shape/occurrences.js';
import { MissingError, type Step, ValueError } from '../../value-error.js';
import type { Outlet } from '../options.js';
import { ItemsTask } from './tasks.js';
import type { Task, Write, Writing } from './writing.js';

/** Carries what a source has thrown. That is the source's own error, and gets no path of ours. */
export class SourceFailure extends Error {}

/** Whether the items of a value come one by one, so that their number is known only at their end. */
export function isPulled({ options }: Writing, items: unknown): items is ItemSource {
  return !Array.isArray(items) && options.outlet !== undefined && isItemSource(items);
}

/** The task that writes the items of an array or of an iterable. Those of an iterable are held to the bounds of `slot`. */
export function itemsTask(writing: Writing, items: unknown, write: Write, slot?: Slot): Task {
  const { outlet } = writing.options;
  return outlet && isPulled(writing, items)
    ? new PulledItemsTask(items, write, outlet, slot)
    : new ItemsTask(items, write);
}

/** Writes each item of an iterable before it pulls the next, since a cursor may use one object for all. */
class PulledItemsTask implements Task {
  endsElement = false;
  #isReached = false;
  #isDone = false;
  #cursor: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  #count = 0;
  #index: number | undefined;

  constructor(
    private readonly source: ItemSource,
    private readonly write: Write,
    private readonly outlet: Outlet,
    private readonly slot: Slot | undefined,
  ) {}

  next(writing: Writing): Task | undefined {
    const mustPause = !this.#isReached && this.outlet.reach(this.source);
    this.#isReached = true;
    if (this.#isDone) return undefined;
    if (mustPause) writing.pauseSoon();
    else if (Symbol.asyncIterator in this.source) writing.continueWith(() => this.#writeAsTheyCome(writing));
    else while (this.#accept(writing, this.#pull(writing) as IteratorResult<unknown>));
    // A task that has been left unfinished stands above this one already.
    return this;
  }

  path(): Step {
    return this.#index;
  }

  async #writeAsTheyCome(writing: Writing): Promise<void> {
    for (let goesOn = true; goesOn;) {
      const pulling = this.#pull(writing);
      let next;
      try {
        next = await pulling;
      } catch (cause) {
        throw new SourceFailure('', { cause });
      }
      goesOn = this.#accept(writing, next);
    }
  }

  #pull({ writer }: Writing): IteratorResult<unknown> | Promise<IteratorResult<unknown>> {
    if (this.#count > 0) this.outlet.wrote(writer.size);
    const cursor = (this.#cursor ??= this.outlet.sources.open(this.source));
    try {
      return cursor.next();
    } catch (cause) {
      throw new SourceFailure('', { cause });
    }
  }

  /** Writes what has been pulled, and says whether to pull again now. */
  #accept(writing: Writing, next: IteratorResult<unknown>): boolean {
    const { slot } = this;
    this.outlet.sources.checkOpen();
    this.#index = undefined;
    if (next.done) {
      this.#end(writing);
      return false;
    }
    if (slot && this.#count >= slot.max) throw new ValueError(`expected at most ${slot.max}, got more`);
    this.#index = this.#count++;
    const task = this.write(writing, next.value);
    return (!task || writing.complete(task)) && !writing.isDue;
  }

  #end({ options }: Writing): void {
    const { slot } = this;
    this.#isDone = true;
    if (this.#cursor) this.outlet.sources.forget(this.#cursor);
    if (slot && this.#count < slot.min && !options.omitRequired) {
      throw new MissingError(countProblem(slot, this.#count));
    }
  }
}
