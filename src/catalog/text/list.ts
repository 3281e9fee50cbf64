const BATCH = 1024;

/**
 * Builds a comma-separated list. Items are joined in batches, since a short string takes many times its length in
 * memory.
 */
export class TextList {
  readonly #parts: string[] = [];
  /** How many of the first parts are batches that have been joined already. */
  #batches = 0;

  add(text: string): void {
    const parts = this.#parts;
    if (parts.push(text) < this.#batches + BATCH) return;
    parts.push(parts.splice(this.#batches++).join(","));
  }

  text(): string {
    return this.#parts.join(",");
  }
}
