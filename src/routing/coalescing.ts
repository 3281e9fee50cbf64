/** One class, key and ID of a FrameQueue's coalesced events. On the way there, it is a node of a trie over those. */
export class Lane<Place> {
  /** Where the lane's latest event waits. It counts only while `run` is the queue's present one. */
  place: Place | undefined;
  run = -1;
  byObject: WeakMap<object, Lane<Place>> | undefined;
  byValue: Map<unknown, Lane<Place>> | undefined;
}

/**
 * Finds lanes. They outlast a frame, since a Map that is emptied and filled again allocates each time. Objects are
 * held weakly, so a lane keeps no entity alive.
 */
export class Lanes<Place> {
  #root = new Lane<Place>();
  #made = 0;

  find(prototype: object | null, key: unknown, id: unknown): Lane<Place> {
    return this.#below(this.#below(this.#below(this.#root, prototype), key), id);
  }

  /** Forgets all lanes once there are more than `most` events can use, as keys and IDs may never come again. */
  trim(most: number): void {
    if (this.#made <= 3 * most) return;
    this.#root = new Lane();
    this.#made = 0;
  }

  #below(parent: Lane<Place>, part: unknown): Lane<Place> {
    const isObject = typeof part === "object" && part !== null;
    let lane = isObject ? parent.byObject?.get(part) : parent.byValue?.get(part);
    if (lane) return lane;
    lane = new Lane();
    this.#made++;
    if (isObject) parent.byObject = (parent.byObject ?? new WeakMap()).set(part, lane);
    else parent.byValue = (parent.byValue ?? new Map()).set(part, lane);
    return lane;
  }
}
