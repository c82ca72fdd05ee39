import type { MemoryMeter, Work } from '@phasewire/core/internal';
import { GrowingText, sizeOf } from '../text.js';
import type { Section } from './cutter.js';
import { GrowingArray, GrowingObject } from './growing-values.js';

/** Makes one value of those of a document's sections. */
export class JsonJoiner {
  /** The whole, once the last section has been added. */
  value: unknown;
  /** What was open at the last cut, outermost first. Each is the last member of the one before. */
  readonly #open: (GrowingArray | GrowingObject)[] = [];
  #string: GrowingText | undefined;
  #isFirst = true;

  constructor(
    private readonly mark: string,
    private readonly meter: MemoryMeter,
  ) {}

  /** Adds a section, whose text has been parsed. */
  *add(section: Section, parsed: unknown): Work {
    if (this.#isFirst) this.value = parsed;
    this.#isFirst = false;
    const runs = this.#continuations(parsed);
    if (this.#string) this.#continueString(this.#string, runs.at(-1) as string, section.string !== 'same');
    for (let depth = this.#open.length - 1; depth >= 0; depth--) {
      yield* this.#continue(runs[depth] as object, depth, depth >= section.kept);
    }
    this.#begin(section, runs);
  }

  /** For each open level, the further members that a section has. The last is the rest of the member that was cut. */
  #continuations(parsed: unknown): unknown[] {
    const runs = [parsed];
    for (const level of this.#open) {
      const run = runs.at(-1) as object;
      runs.push(Reflect.get(run, level instanceof GrowingArray ? 0 : this.mark));
    }
    return runs;
  }

  #continueString(string: GrowingText, piece: string, isLast: boolean): void {
    this.#appendCounted(string, piece);
    if (!isLast) return;
    this.#string = undefined;
    this.#settle(string.finish());
  }

  *#continue(run: object, depth: number, isLast: boolean): Work {
    const level = this.#open[depth];
    if (level instanceof GrowingArray) {
      (run as unknown[]).shift();
      level.append(run as unknown[]);
    } else level?.append(run, this.mark);
    if (!isLast) return;
    this.#open.pop();
    this.#settle(level instanceof GrowingArray ? yield* level.finish() : level?.finish());
  }

  /** Puts a member that has ended in the place of its beginning. */
  #settle(value: unknown): void {
    const holder = this.#open.at(-1);
    if (holder) holder.replaceLast(value);
    else this.value = value;
  }

  /** Opens what began in a section and goes on behind it. */
  #begin({ kept, levels, string }: Section, runs: readonly unknown[]): void {
    const first = Math.max(0, kept - 1);
    let value = runs[first];
    for (const [depth, { isArray, key }] of levels.entries()) {
      if (depth < first) continue;
      const level = (this.#open[depth] ??= this.#levelOf(value as object, isArray));
      if (level instanceof GrowingArray) value = (value as unknown[]).at(-1);
      else if (key !== undefined) {
        level.lastKey = JSON.parse(key) as string;
        value = Reflect.get(value as object, level.lastKey);
      }
    }
    if (string === 'new') this.#appendCounted((this.#string = new GrowingText(this.meter)), value as string);
  }

  #levelOf(beginning: object, isArray: boolean): GrowingArray | GrowingObject {
    if (!isArray) return new GrowingObject(beginning, this.meter);
    const level = new GrowingArray(this.meter);
    level.append(beginning as unknown[]);
    return level;
  }

  /** The parser has counted the piece already. */
  #appendCounted(string: GrowingText, piece: string): void {
    this.meter.give(sizeOf(piece));
    string.append(piece);
  }
}
