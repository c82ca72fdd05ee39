const BATCH = 1024;

/**
 * Collects a long text from small pieces. `+=` would keep an object for each piece until the end, for the garbage
 * collector to copy again and again, so pieces are joined a batch at a time.
 */
export class TextBuilder {
  #joined = '';
  #batch: string[] = [];

  add(piece: string): void {
    if (this.#batch.push(piece) === BATCH) this.#join();
  }

  /** Gives the text, and starts anew. */
  take(): string {
    this.#join();
    const text = this.#joined;
    this.#joined = '';
    return text;
  }

  #join(): void {
    this.#joined += this.#batch.join('');
    this.#batch = [];
  }
}
