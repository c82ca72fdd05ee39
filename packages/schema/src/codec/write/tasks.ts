// The tasks for content of any length: items, text and trees.
import { type QName, XmlElement } from '@phasewire/xml';
import { escapeInPieces, serializeInPieces } from '@phasewire/xml/internal';
import { admits, type Wildcard } from '../../model.js';
import { isDataSetPart } from '../../shape/data-set.js';
import type { TextCodec } from '../../simple/text-codec.js';
import { at, expected, type Step, ValueError } from '../../value-error.js';
import type { Task, Write, Writing } from './writing.js';

/** A text of more characters is written in pieces. */
const PIECE = 16 * 1024;

/** Writes each item of what must be an array. */
export class ItemsTask implements Task {
  endsElement = false;
  readonly #items: readonly unknown[];
  #index = -1;

  constructor(
    items: unknown,
    private readonly write: Write,
  ) {
    if (!Array.isArray(items)) throw expected('an array', items);
    this.#items = items;
  }

  next(writing: Writing): Task | undefined {
    while (++this.#index < this.#items.length) {
      const task = this.write(writing, this.#items[this.#index]);
      if (task) return task;
      if (writing.isDue) return this;
    }
    return undefined;
  }

  path(): Step {
    return this.#index;
  }
}

/** Writes the value of one property, so that its name is on the path. */
export class PropertyTask implements Task {
  endsElement = false;
  #hasStarted = false;

  constructor(
    private readonly key: string,
    private readonly value: unknown,
    private readonly write: Write,
  ) {}

  next(writing: Writing): Task | undefined {
    if (this.#hasStarted) return undefined;
    this.#hasStarted = true;
    return this.write(writing, this.value);
  }

  path(): Step {
    return this.key;
  }
}

/** Writes one piece at each step of an iteration. */
class PiecesTask implements Task {
  endsElement = false;
  readonly #steps: Iterator<unknown>;

  constructor(steps: Iterable<unknown>) {
    this.#steps = steps[Symbol.iterator]();
  }

  next(): Task | undefined {
    return this.#steps.next().done ? undefined : this;
  }

  path(): Step {
    return undefined;
  }
}

/** Writes the text of a simple value. */
export function writeFormatted(writing: Writing, codec: TextCodec, value: unknown): Task | undefined {
  if (codec.isSlow) writing.pauseSoon();
  return writeText(writing, codec.format(value, writing.writer));
}

/** An attribute that waits to be written in pieces, and the way to its value. */
export interface LateAttribute {
  readonly name: QName;
  readonly text: string;
  readonly path: readonly string[];
}

/** Writes attributes of any length, and then their element's content. */
export function writeLate(
  { writer }: Writing,
  attributes: readonly LateAttribute[],
  content?: () => Task | undefined,
): Task {
  function* writeAll(): Iterator<Task | undefined, undefined> {
    for (const { name, text, path } of attributes) {
      try {
        yield* writer.attributeInPieces(name, text, PIECE);
      } catch (error) {
        throw at(error, ...path);
      }
    }
    yield content?.();
  }
  const steps = writeAll();
  const task: Task = {
    endsElement: false,
    path: () => undefined,
    next() {
      const { done, value } = steps.next();
      return done ? undefined : (value ?? task);
    },
  };
  return task;
}

/** Writes text of any length. */
export function writeText({ writer }: Writing, text: string): Task | undefined {
  if (text.length > PIECE) return writeLongText(writer, text);
  writer.text(text);
  return undefined;
}

/** It stands apart because V8 would make room for its closure at every short text too. */
function writeLongText(writer: Writing['writer'], text: string): Task {
  return new PiecesTask(escapeInPieces(text, PIECE, (piece) => writer.text(piece)));
}

/** Writes a tree, which a wildcard must admit where there is one. */
export function writeTree(writing: Writing, value: unknown, wildcard?: Wildcard): Task {
  const { writer, options } = writing;
  if (!(value instanceof XmlElement)) throw expected('an XmlElement', value);
  if (wildcard && !admits(wildcard, value.namespace) && !isDataSetPart(value)) {
    throw new ValueError(`the namespace of ${value.name} is not allowed here`);
  }
  function* writePieces(element: XmlElement): Iterable<void> {
    for (const piece of serializeInPieces(element)) {
      // Escapes, and namespaces that each element declares anew, can make it far longer than it came.
      options.meter?.take(piece.length);
      if (piece !== '') writer.markup(piece);
      // The writer's size leaves out a tree that has no element around it.
      if (piece === '' || piece.length >= PIECE / 4) writing.pauseSoon();
      yield;
    }
  }
  return new PiecesTask(writePieces(value));
}
