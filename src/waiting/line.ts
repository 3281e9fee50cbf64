/** A call that is waiting at an inbox or a latest. */
export interface Waiter {
  /** Ends its wait with the event that it took or put. It leaves every line that it waits in before this returns. */
  give(event: object): void;
  /** What it waits at has closed. */
  closed(): void;
}

interface Link<T> {
  readonly waiter: T;
  before: Link<T> | undefined;
  after: Link<T> | undefined;
}

/**
 * Those who wait for one thing, longest waiting first. It is a linked list because a waiter may leave from the middle,
 * and because finding the first of a Set means stepping over those that were deleted.
 */
export class Line<T> {
  #first: Link<T> | undefined;
  #last: Link<T> | undefined;

  get first(): T | undefined {
    return this.#first?.waiter;
  }

  /** Adds `waiter` at the end. The result takes it out again, and a second call does nothing. */
  join(waiter: T): () => void {
    let link: Link<T> | undefined = { waiter, before: this.#last, after: undefined };
    if (this.#last) this.#last.after = link;
    else this.#first = link;
    this.#last = link;
    return () => {
      if (link) this.#unlink(link);
      link = undefined;
    };
  }

  toArray(): T[] {
    const waiters: T[] = [];
    for (let link = this.#first; link; link = link.after) waiters.push(link.waiter);
    return waiters;
  }

  #unlink({ before, after }: Link<T>): void {
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
  }
}
