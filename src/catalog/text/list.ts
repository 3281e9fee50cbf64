const BATCH = 1024;

/** Texts with commas between them. They are joined in batches, since a short string takes many times its length. */
export class TextList {
  readonly #parts: string[] = [];
  /** How many of the parts are batches. */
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
