// What the writers of values share.
import type { CodecWriter, PreparedName } from '@phasewire/xml/internal';
import type { ElementDeclaration } from '../../model.js';
import type { TextCodec } from '../../simple/text-codec.js';
import type { Step } from '../../value-error.js';
import type { EncodeOptions } from '../options.js';

/** One encoding of one document. */
export interface Writing {
  readonly writer: CodecWriter;
  readonly options: EncodeOptions;
  /** Whether enough has been written that long work should give way. */
  readonly isDue: boolean;
  /** Brings the next pause forward, after work that was slow for its size. */
  pauseSoon(): void;
  planOf(declaration: ElementDeclaration): ElementPlan;
  /** Writes a value as an element, or starts to, and gives the task that is left. */
  element(plan: ElementPlan, value: unknown): Task | undefined;
  /** Pauses, and has `write` go on from there. It may wait, and must stop when a pause is due. */
  continueWith(write: () => Promise<void>): void;
  /** Does a task now, and says whether it ended before a pause was due. Otherwise the rest of it comes first after that. */
  complete(task: Task): boolean;
}

/** Content that is being written. Tasks stand on a stack, so that writing can stop anywhere. */
export interface Task {
  /** Whether its element ends with it. */
  endsElement: boolean;
  /** Writes on. It gives a task to finish first, or itself at a pause, or nothing once it is done. */
  next(writing: Writing): Task | undefined;
  /** The way from its value to the one that is being written. */
  path(): Step;
}

/** Writes a value, or starts to, and gives the task that is left. */
export type Write = (writing: Writing, value: unknown) => Task | undefined;

/** How the elements of one declaration are written, worked out once. */
export interface ElementPlan {
  readonly name: PreparedName;
  /** Writes the attributes and the content of an element that has just been started. */
  readonly write: Write;
  /** Where the content of a literal element that is not nil is only its value's text. Most are so. */
  readonly codec: TextCodec | undefined;
}
