/**
 * A map of primitives that stays fast when one key comes and goes beside many others. V8's `Map` does not: a look-up
 * steps over each deleted copy of its key until the next rehash. So a deleted key is only marked as vacant here, and
 * the vacant ones are swept out once they outnumber the rest.
 */
export class SteadyMap<Key, Value> extends Map<Key, Value | undefined> {
  #vacated = 0;

  vacate(key: Key): void {
    this.set(key, undefined);
    if (2 * ++this.#vacated <= this.size) return;
    this.#vacated = 0;
    for (const [each, value] of this) {
      if (value === undefined) this.delete(each);
    }
  }
}
