/** An item holds its own links, so it can be in one list at a time. The fields are undefined while it is in none. */
export interface LinkedItem<T extends LinkedItem<T>> {
  list: LinkedList<T> | undefined;
  previous: T | undefined;
  next: T | undefined;
}

/** A doubly linked list, for a queue that an item may leave from the middle. Adding and removing take constant time. */
export class LinkedList<T extends LinkedItem<T>> {
  first: T | undefined;
  #last: T | undefined;

  push(item: T): void {
    this.#insert(item, this.#last, undefined);
  }

  unshift(item: T): void {
    this.#insert(item, undefined, this.first);
  }

  remove(item: T): void {
    this.#join(item.previous, item.next);
    item.list = item.previous = item.next = undefined;
  }

  toArray(): T[] {
    const items: T[] = [];
    for (let item = this.first; item; item = item.next) items.push(item);
    return items;
  }

  #insert(item: T, previous: T | undefined, next: T | undefined): void {
    item.list = this;
    this.#join(previous, item);
    this.#join(item, next);
  }

  #join(previous: T | undefined, next: T | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
