import type { BusId } from "../keys.js";
import { type Entry, empty } from "../storage/entry.js";
import type { Merge } from "../storage/merge.js";
import { type Changes, Registry } from "../storage/registry.js";
import type { Table } from "../storage/table.js";
import type { ErrorHandler } from "../types.js";
import type { Compiler, Delivery, Gate, Path, Watch } from "./hooks.js";
import type { Loop } from "./loop.js";

/**
 * What a bus holds, and where the delivery in progress has got to. A nested delivery or hop keeps the outer one's
 * fields on the call stack, so a publish allocates nothing.
 */
export class DispatcherState implements Changes {
  readonly registry: Registry = new Registry(this);

  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  originId: BusId | undefined;
  /** The ID of the innermost hop, while there is one. */
  hopId: BusId | undefined;
  /** The `currentId` outside a delivery, during a call of `withCurrentId` or `setAside`. */
  standInId: BusId | undefined;
  consumed = false;
  /** Set from the moment that a loop is found until the outermost delivery has ended. */
  loop: Loop | undefined;
  delivery: Delivery | undefined;
  /** The innermost path that is being walked. */
  path: Path | undefined;
  /** The merge of the visit at each depth. */
  merges: Merge[] = [];
  /** The entries that were removed during the outermost delivery. */
  retired: Entry[] | undefined;
  /** True while a tool's callback runs as if no delivery were in progress. */
  isSetAside = false;
  /** Counts deeply nested calls, so that `checkStack` measures the stack at only some of them. */
  deepCalls = 0;

  observer: Watch | undefined;
  gate: Gate | undefined;
  compiler: Compiler | undefined;

  constructor(
    readonly maxDepth: number,
    readonly onError: ErrorHandler | undefined,
  ) {}

  get currentId(): BusId | undefined {
    return this.depth === 0 ? this.standInId : (this.hopId ?? this.originId);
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
