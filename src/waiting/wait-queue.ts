import { type LinkedItem, LinkedList } from "../support/linked-list.js";

/** A call that is waiting at an inbox or a latest. */
export interface Waiter {
  /** Ends the wait with the event that was taken or put. The waiter leaves all its wait queues before this returns. */
  give(event: object): void;
  /** The inbox or latest has closed. */
  closed(): void;
}

interface QueuedWaiter<T> extends LinkedItem<QueuedWaiter<T>> {
  readonly waiter: T;
}

/** The calls that wait for one thing, oldest first. In a Set, finding the first means stepping over deleted entries. */
export class WaitQueue<T> {
  readonly #list = new LinkedList<QueuedWaiter<T>>();

  get first(): T | undefined {
    return this.#list.first?.waiter;
  }

  /** Adds `waiter` at the end. Returns a function that removes it, and that does nothing the second time. */
  join(waiter: T): () => void {
    const item: QueuedWaiter<T> = { waiter, list: undefined, previous: undefined, next: undefined };
    this.#list.push(item);
    return () => item.list?.remove(item);
  }

  toArray(): T[] {
    return this.#list.toArray().map(({ waiter }) => waiter);
  }
}
