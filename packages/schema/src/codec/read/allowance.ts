import type { Limits } from '@phasewire/core';
import { limitExceeded } from '@phasewire/core/internal';
import { type Scanner, SLICE } from '@phasewire/xml/internal';

/** The bytes of a document that each byte of a large value may take, with its line ends and indentation. */
const MOST_PER_BYTE = 4;

/** Holds each row of a document that streams, and the rest of it, to the limits that a whole one has. */
export class Allowance {
  isInRows = false;
  /** The offset at which the present row began, or the present stretch of the rest. */
  #start = 0;
  #restSize = 0;
  #restElements = 0;
  /** What the meter held at the end of the last row, and how much of that belongs to rows. */
  #memory = 0;
  #rowMemory = 0;
  /** Where the text of the present binary value has been passed to, and what the meter held at its start. */
  #binaryOffset = 0;
  #binaryMemory = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly limits: Limits,
  ) {}

  /** The bytes of the present row, or else those of the rest so far. */
  get size(): number {
    const { isStarved, fedSize, offset } = this.scanner;
    // Bytes that wait belong to one token. A short one may be text that will turn out to be a large value's.
    const end = isStarved ? Math.max(offset, fedSize - SLICE) : offset;
    return end - this.#start + (this.isInRows ? 0 : this.#restSize);
  }

  /** The bytes that the values in memory have been made of, apart from whole rows. */
  get heldSize(): number {
    return this.size + (this.isInRows ? this.#restSize : 0);
  }

  check(size = this.size): void {
    const { bodySize } = this.limits;
    if (size <= bodySize) return;
    const what = this.isInRows ? 'The size of one row' : 'The size of the body, apart from what streams,';
    throw limitExceeded(what, 'bodySize', bodySize);
  }

  enterRows(): void {
    const { scanner } = this;
    this.check((this.#restSize += scanner.offset - this.#start));
    this.#restElements = scanner.elements;
    this.isInRows = true;
    this.#beginRow();
  }

  endRow(): void {
    this.check(this.scanner.offset - this.#start);
    this.#rowMemory += this.scanner.meter.held - this.#memory;
    this.#beginRow();
  }

  leaveRows(): void {
    this.scanner.elements += this.#restElements - 1;
    this.isInRows = false;
  }

  /** Takes back the memory of the rows that are whole, which are their reader's from now on. */
  releaseRows(): void {
    this.scanner.meter.give(this.#rowMemory);
    this.#memory -= this.#rowMemory;
    this.#rowMemory = 0;
  }

  enterBinary(): void {
    this.#binaryOffset = this.scanner.offset;
    this.#binaryMemory = this.scanner.meter.held;
  }

  /** Leaves out of all counts the text that has become so many bytes of a large value. */
  passBinary(size: number): void {
    const { meter, offset } = this.scanner;
    this.#start += Math.min(offset - this.#binaryOffset, MOST_PER_BYTE * size);
    this.#binaryOffset = offset;
    meter.give(meter.held - this.#binaryMemory);
  }

  #beginRow(): void {
    const { scanner } = this;
    this.#start = scanner.offset;
    this.#memory = scanner.meter.held;
    scanner.elements = 1;
  }
}
