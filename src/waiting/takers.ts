/** A `take` or a `select` that is waiting at one inbox, or a `get` at a latest. */
export interface Taker<E> {
  /** Hands it an event. It leaves every inbox that it waits at before this returns. */
  give(event: E): void;
  /** The inbox has closed, and is empty. */
  closed(): void;
}

interface Link<E> {
  readonly taker: Taker<E>;
  before: Link<E> | undefined;
  after: Link<E> | undefined;
}

/**
 * The takers of an inbox, longest waiting first. It is a linked list because a taker may leave from the middle, and
 * because finding the first of a Set means stepping over those that were deleted.
 */
export class Takers<E> {
  #first: Link<E> | undefined;
  #last: Link<E> | undefined;

  get first(): Taker<E> | undefined {
    return this.#first?.taker;
  }

  /** Adds `taker` at the end. The result takes it out again, and a second call does nothing. */
  join(taker: Taker<E>): () => void {
    let link: Link<E> | undefined = { taker, before: this.#last, after: undefined };
    if (this.#last) this.#last.after = link;
    else this.#first = link;
    this.#last = link;
    return () => {
      if (link) this.#unlink(link);
      link = undefined;
    };
  }

  toArray(): Taker<E>[] {
    const takers: Taker<E>[] = [];
    for (let link = this.#first; link; link = link.after) takers.push(link.taker);
    return takers;
  }

  #unlink({ before, after }: Link<E>): void {
    if (before) before.after = after;
    else this.#first = after;
    if (after) after.before = before;
    else this.#last = before;
  }
}
