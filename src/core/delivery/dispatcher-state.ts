import type { BusId } from "../keys.js";
import { type Entry, empty } from "../storage/entry.js";
import { type Changes, Registry } from "../storage/registry.js";
import type { Table } from "../storage/table.js";
import type { ErrorHandler } from "../types.js";
import type { Compiler, Delivery, Gate, Path, Watch } from "./hooks.js";
import type { Loop } from "./loop.js";

/**
 * What a bus holds, and where the delivery in progress has got to.
 *
 * Deliveries, hops and walks nest as calls do. Each group of fields below has one owner, which keeps the outer values in
 * local variables and puts them back at its end. So a publish allocates nothing, and no other code saves these fields.
 * `Dispatcher.publish` and the generated code are the first two owners written out in place, for speed.
 */
export class DispatcherState implements Changes {
  // `Dispatcher.deliverNow` owns these.

  originId: BusId | undefined;
  consumed = false;
  delivery: Delivery | undefined;

  // `Dispatcher.hop` owns these.

  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  /**
   * The ID of the innermost hop, while there is one. A path puts itself here, and its `current` is then the ID. That saves
   * a broadcast from storing each of its nodes here.
   */
  hopId: BusId | undefined;

  // `Walk.visitAll` owns this.

  /** The innermost path that is being walked. */
  path: Path | undefined;

  // These last until the outermost delivery has ended.

  /** Set from the moment that a loop is found. */
  loop: Loop | undefined;
  /** The entries that were removed meanwhile. */
  retired: Entry[] | undefined;

  // These belong to the bus, and not to a delivery.

  readonly registry: Registry = new Registry(this);
  observer: Watch | undefined;
  gate: Gate | undefined;
  compiler: Compiler | undefined;
  /** True while a tool's callback runs as if no delivery were in progress. */
  isSetAside = false;
  /** Counts deeply nested calls, so that `checkStack` measures the stack at only some of them. */
  deepCalls = 0;

  constructor(
    readonly maxDepth: number,
    readonly onError: ErrorHandler | undefined,
  ) {}

  get currentId(): BusId | undefined {
    const id = this.hopId ?? this.originId;
    return id === this.path ? this.path?.current : id;
  }

  /** Whether the rest of the delivery is to be skipped. */
  isStopped(): boolean {
    return this.consumed === true || this.loop !== undefined;
  }

  /** Whether fast paths may be taken: there is no observer, and no errors or promises are being collected. */
  isUsual(): boolean {
    return this.observer === undefined && this.delivery === undefined;
  }

  /** The record of the delivery in progress. */
  current(): Delivery {
    this.delivery ??= { errors: [] };
    return this.delivery;
  }

  added(entry: Entry, table: Table, place: number): void {
    this.compiler?.changed(table, entry.id, place);
    this.observer?.added(entry, table.sizeAt(place));
  }

  /** A delivery in progress may still need a removed entry's `next`, so the entry is emptied when that delivery ends. */
  removed(entry: Entry, table: Table, place: number): void {
    this.compiler?.changed(table, entry.id, place);
    if (this.#isIdle()) empty(entry);
    else {
      this.retired ??= [];
      this.retired.push(entry);
    }
  }

  emptyRetired(): void {
    if (this.retired === undefined || !this.#isIdle()) return;
    for (const entry of this.retired) empty(entry);
    this.retired = undefined;
  }

  #isIdle(): boolean {
    return this.depth === 0 && !this.isSetAside;
  }
}

/**
 * Calls `callback` as if no delivery were in progress, and with the fields of `meanwhile`. Whatever the callback does,
 * the delivery then goes on from where it was.
 */
export function outsideDelivery<T>(
  state: DispatcherState,
  meanwhile: { hopId?: BusId; isSetAside?: boolean },
  callback: () => T,
): T {
  const { consumed, delivery, depth, hopId, loop, isSetAside } = state;
  Object.assign(state, { consumed: false, delivery: undefined, depth: 0 }, meanwhile);
  try {
    return callback();
  } finally {
    Object.assign(state, { consumed, delivery, depth, hopId, loop, isSetAside });
    state.emptyRetired();
  }
}
