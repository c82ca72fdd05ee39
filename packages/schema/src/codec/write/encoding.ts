import { awaited, type Work } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { CodecWriter } from '@phasewire/xml/internal';
import type { ComplexType, ElementDeclaration } from '../../model.js';
import { shapeOf } from '../../shape/shape.js';
import { at, MissingError, ValueError } from '../../value-error.js';
import type { EncodeOptions } from '../options.js';
import { asProperties, childrenWriter } from './children.js';
import { compileElement } from './element-plan.js';
import { SourceFailure } from './pulled-items.js';
import { writeFormatted, writeTree } from './tasks.js';
import type { ElementPlan, Task, Writing } from './writing.js';

/** Only an object that holds itself gets this deep. */
const DEEPEST = 500;

/** The bytes that are written between two pauses. */
const SLICE = 16 * 1024;

/** Beyond this many bytes, all that is written counts: the defaults of a schema can make an echo vast. */
const UNCOUNTED = 64 * 1024 * 1024;

const plans = new WeakMap<ElementDeclaration, ElementPlan>();

function countedOf({ growth, size }: CodecWriter): number {
  return Math.max(growth, size - UNCOUNTED);
}

/** Writes values as XML, a slice at a time. */
export class Encoding implements Writing {
  readonly #tasks: Task[] = [];
  #depth = 0;
  #pauseAt = SLICE;
  #counted: number;
  #continuation: (() => Promise<void>) | undefined;

  constructor(
    readonly writer: CodecWriter,
    readonly options: EncodeOptions = {},
  ) {
    this.#counted = countedOf(writer);
  }

  /** Writes a value as an element. */
  writeElement(declaration: ElementDeclaration, value: unknown): Work {
    return this.#run(() => this.element(this.planOf(declaration), value));
  }

  /** Writes an object as the children of a type, with no element around them. */
  writeChildren(type: ComplexType, value: unknown): Work {
    const { content, keys } = shapeOf(type);
    return this.#run(() =>
      content.kind === 'children'
        ? childrenWriter(content.layout)(this, asProperties(value, keys))
        : undefined,
    );
  }

  /** Copies in a tree. */
  writeTree(element: XmlElement): Work {
    return this.#run(() => writeTree(this, element));
  }

  get isDue(): boolean {
    return this.writer.size >= this.#pauseAt;
  }

  pauseSoon(): void {
    this.#pauseAt = 0;
  }

  planOf(declaration: ElementDeclaration): ElementPlan {
    let plan = plans.get(declaration);
    if (!plan) plans.set(declaration, (plan = compileElement(declaration)));
    return plan;
  }

  element({ name, write, codec }: ElementPlan, value: unknown): Task | undefined {
    if (this.#depth >= DEEPEST) {
      throw new ValueError(`the value is nested over ${DEEPEST} deep. Does it contain itself?`);
    }
    this.writer.start(name);
    const isText = codec !== undefined && typeof value !== 'object' && this.options.encoding === undefined;
    const task = isText ? writeFormatted(this, codec, value) : write(this, value);
    if (task) {
      task.endsElement = true;
      this.#depth++;
    } else this.writer.end();
    return task;
  }

  continueWith(write: () => Promise<void>): void {
    this.#continuation = write;
    this.pauseSoon();
  }

  complete(task: Task): boolean {
    const floor = this.#tasks.push(task) - 1;
    this.#writeDownTo(floor);
    return this.#tasks.length === floor;
  }

  *#run(start: () => Task | undefined): Work {
    try {
      const first = start();
      if (first) this.#tasks.push(first);
      while (!this.#writeSlice()) {
        yield;
        // Each is followed by a pause, in which what has been written can leave before more is pulled.
        while (this.#continuation) {
          yield* awaited(this.#continue(this.#continuation));
          yield;
        }
      }
    } catch (error) {
      if (error instanceof SourceFailure) throw error.cause;
      const path = this.#tasks.map((task) => task.path());
      throw this.#advised(path.some((step) => step !== undefined) ? at(error, path) : error);
    }
  }

  #continue(write: () => Promise<void>): Promise<void> {
    this.#continuation = undefined;
    this.#pauseAt = this.writer.size + SLICE;
    return write();
  }

  #advised(error: unknown): unknown {
    const isAdvised = error instanceof MissingError && this.options.omitRequired === false;
    return isAdvised ? error.adding('If the partner wants it left out, set omitRequired: true') : error;
  }

  /** Says whether all is written. */
  #writeSlice(): boolean {
    const tasks = this.#tasks;
    const { writer } = this;
    this.#pauseAt = writer.size + SLICE;
    this.#writeDownTo(0);
    // A peer's text can be five times as long when it goes back. The rest is the size of the application's own values.
    this.options.meter?.take(countedOf(writer) - this.#counted);
    this.#counted = countedOf(writer);
    return tasks.length === 0;
  }

  #writeDownTo(floor: number): void {
    const tasks = this.#tasks;
    for (let task; tasks.length > floor && !this.isDue && (task = tasks[tasks.length - 1]);) {
      const inner = task.next(this);
      if (inner === undefined) this.#finish(task);
      else if (inner !== task) tasks.push(inner);
    }
  }

  #finish({ endsElement }: Task): void {
    this.#tasks.pop();
    if (!endsElement) return;
    this.writer.end();
    this.#depth--;
  }
}
