/** A binary heap of items, which gives back the one with the least key first. */
export class Heap {
  readonly #keys: number[] = [];
  readonly #items: number[] = [];

  push(item: number, key: number): void {
    let at = this.#keys.length;
    for (let parent = (at - 1) >> 1; at > 0 && this.#key(parent) > key; parent = (at - 1) >> 1)
      at = this.#move(parent, at);
    this.#keys[at] = key;
    this.#items[at] = item;
  }

  pop(): number | undefined {
    const least = this.#items[0];
    const key = this.#keys.pop() as number;
    const item = this.#items.pop() as number;
    const size = this.#keys.length;
    if (size === 0) return least;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && this.#key(child + 1) < this.#key(child)) child++;
      if (this.#key(child) >= key) break;
      at = this.#move(child, at);
    }
    this.#keys[at] = key;
    this.#items[at] = item;
    return least;
  }

  #key(at: number): number {
    return this.#keys[at] as number;
  }

  /** Returns the place that is now free. */
  #move(from: number, to: number): number {
    this.#keys[to] = this.#key(from);
    this.#items[to] = this.#items[from] as number;
    return from;
  }
}
