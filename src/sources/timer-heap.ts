/** In floating point, 60 × (1000 / 60) is a little over 1000. Two times that are this close count as the same. */
export const ROUNDING = 1e-6;

/** A timer of a `Clock`. */
export interface Timer {
  due: number;
  /** Of two timers that are due at the same time, the one with the lower number runs first. */
  readonly order: number;
  /** Where it is in the heap, while it is there. */
  index: number | undefined;
  run(): void;
}

function runsBefore(a: Timer, b: Timer): boolean {
  const dueOfA = Math.round(a.due / ROUNDING);
  const dueOfB = Math.round(b.due / ROUNDING);
  return dueOfA === dueOfB ? a.order < b.order : dueOfA < dueOfB;
}

/** A binary heap of timers, with the first to run on top. A timer knows its index, so it can be removed at any time. */
export class TimerHeap {
  readonly #timers: Timer[] = [];

  add(timer: Timer): void {
    this.#fill(timer, this.#timers.length);
  }

  /** Does nothing if the timer is not in the heap. */
  remove(timer: Timer): void {
    const { index } = timer;
    if (index === undefined) return;
    timer.index = undefined;
    const last = this.#timers.pop() as Timer;
    if (last !== timer) this.#fill(last, index);
  }

  /** Takes out the first timer, if it is due by `time`. */
  takeDue(time: number): Timer | undefined {
    const first = this.#timers[0];
    if (first === undefined || first.due > time) return undefined;
    this.remove(first);
    return first;
  }

  /** Fills the gap at `index` with `timer`. The gap first moves up or down to where the timer belongs. */
  #fill(timer: Timer, index: number): void {
    let gap = index;
    for (let other = this.#inTheWay(timer, gap); other !== undefined; other = this.#inTheWay(timer, gap)) {
      const nextGap = other.index as number;
      this.#put(other, gap);
      gap = nextGap;
    }
    this.#put(timer, gap);
  }

  /** The parent or the child of `gap` that would be out of order if `timer` were put there. */
  #inTheWay(timer: Timer, gap: number): Timer | undefined {
    const parent = gap > 0 ? this.#timers[(gap - 1) >> 1] : undefined;
    if (parent !== undefined && runsBefore(timer, parent)) return parent;
    const left = this.#timers[2 * gap + 1];
    const right = this.#timers[2 * gap + 2];
    const child = right !== undefined && runsBefore(right, left as Timer) ? right : left;
    return child !== undefined && runsBefore(child, timer) ? child : undefined;
  }

  #put(timer: Timer, index: number): void {
    this.#timers[index] = timer;
    timer.index = index;
  }
}
