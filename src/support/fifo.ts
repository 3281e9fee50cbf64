/** A power of two, so that an index wraps with a mask. */
const FIRST_ROOM = 8;

const emptyRing = <T>(room: number): (T | undefined)[] => new Array(room).fill(undefined);

/**
 * A first in, first out queue on a ring that doubles when it is full. `push` and `shift` take constant time, where an
 * array's `shift` moves every item, and they allocate nothing once the ring is large enough.
 */
export class Fifo<T> {
  #ring = emptyRing<T>(FIRST_ROOM);
  #head = 0;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  push(item: T): void {
    if (this.#size === this.#ring.length) this.#grow();
    const ring = this.#ring;
    ring[(this.#head + this.#size++) & (ring.length - 1)] = item;
  }

  /** Takes the oldest item, and keeps nothing of it. Undefined when the queue is empty. */
  shift(): T | undefined {
    if (this.#size === 0) return undefined;
    const ring = this.#ring;
    const head = this.#head;
    const item = ring[head];
    ring[head] = undefined;
    this.#head = (head + 1) & (ring.length - 1);
    this.#size--;
    return item;
  }

  /** The item at `index`, where 0 is the oldest, without removing it. Undefined if there is none. */
  peek(index = 0): T | undefined {
    return index >= 0 && index < this.#size ? this.#ring[(this.#head + index) & (this.#ring.length - 1)] : undefined;
  }

  /** A copy of the items, oldest first. */
  toArray(): T[] {
    return Array.from({ length: this.#size }, (_, index) => this.peek(index) as T);
  }

  /** Drops every item, and shrinks the ring to its first size. */
  clear(): void {
    this.#ring = emptyRing(FIRST_ROOM);
    this.#head = this.#size = 0;
  }

  #grow(): void {
    const ring = emptyRing<T>(this.#size * 2);
    for (let index = 0; index < this.#size; index++) ring[index] = this.peek(index);
    this.#ring = ring;
    this.#head = 0;
  }
}
