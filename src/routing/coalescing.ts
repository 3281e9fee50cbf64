/**
 * Remembers the waiting event for one combination of class, key and ID. The slots form a trie with those three levels,
 * and the inner slots use only `byObject` and `byValue`.
 */
export class CoalescingSlot<Cell> {
  /** The queue cell of the latest event. It is valid only while `run` equals the queue's current run. */
  cell: Cell | undefined;
  run = -1;
  byObject: WeakMap<object, CoalescingSlot<Cell>> | undefined;
  byValue: Map<unknown, CoalescingSlot<Cell>> | undefined;
}

/**
 * Finds the slot for an event. Slots are kept between frames, because a Map that is emptied and refilled allocates each
 * time. Object keys are held weakly, so a slot keeps no entity alive.
 */
export class CoalescingSlots<Cell> {
  #root = new CoalescingSlot<Cell>();
  #made = 0;

  find(prototype: object | null, key: unknown, id: unknown): CoalescingSlot<Cell> {
    return this.#below(this.#below(this.#below(this.#root, prototype), key), id);
  }

  /**
   * Drops all the slots if there are more than a queue of `most` events could use. Otherwise the slots of keys and IDs
   * that never come again would pile up.
   */
  trim(most: number): void {
    if (this.#made <= 3 * most) return;
    this.#root = new CoalescingSlot();
    this.#made = 0;
  }

  #below(parent: CoalescingSlot<Cell>, part: unknown): CoalescingSlot<Cell> {
    const isObject = typeof part === "object" && part !== null;
    let slot = isObject ? parent.byObject?.get(part) : parent.byValue?.get(part);
    if (slot) return slot;
    slot = new CoalescingSlot();
    this.#made++;
    if (isObject) parent.byObject = (parent.byObject ?? new WeakMap()).set(part, slot);
    else parent.byValue = (parent.byValue ?? new Map()).set(part, slot);
    return slot;
  }
}
