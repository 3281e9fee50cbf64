/** ASCII lines, kept as bytes outside the heap. Strings would be there twice while they are joined. */
export class LineBuffer {
  /** Not made as the module loads, since jsdom has no TextEncoder. */
  readonly #encoder = new TextEncoder();
  #bytes = new Uint8Array(4096);
  #length = 0;
  #text: string | undefined;

  add(line: string): void {
    const end = this.#length + line.length + 1;
    if (end > this.#bytes.length) {
      const larger = new Uint8Array(2 ** Math.ceil(Math.log2(end)));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#encoder.encodeInto(`${line}\n`, this.#bytes.subarray(this.#length));
    this.#length = end;
  }

  /** All the lines. None may be added after this. */
  text(): string {
    this.#text ??= new TextDecoder().decode(this.#bytes.subarray(0, this.#length));
    this.#bytes = new Uint8Array();
    return this.#text;
  }
}
