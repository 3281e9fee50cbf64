// How an event is delivered, from the top down. A delivery is made of visits to IDs, and a visit gives each matching
// EventAction a turn. A turn may make a hop, which is a further visit in the same delivery.
//
// The methods on that way compare with `undefined` and `true` where truthiness would do. V8 makes one instruction of
// the first and about ten of the second, and a whole publish is one or two hundred.

import { checkEvent, checkPublishId } from "./checks.js";
import { call, copyOf, type Entry, empty } from "./entry.js";
import { throwAll } from "./errors.js";
import type { Compiler, Delivery, Gate, Outcome, Path, Watch } from "./hooks.js";
import { ANY_PLACE } from "./ids.js";
import type { BusId } from "./keys.js";
import { Loop } from "./loop.js";
import { Merge } from "./merge.js";
import { type Changes, Registry } from "./registry.js";
import type { Route } from "./route.js";
import { isStackFull, mayBeOverflow } from "./stack.js";
import type { Table } from "./table.js";
import type { ErrorHandler, Handler } from "./types.js";
import { warnOfAsyncCondition } from "./warnings.js";

/** Below this depth the stack is not tried. From there on, one in this many nested calls tries it. */
const STACK_CHECK_EVERY = 16;

/** The key of a bus's dispatcher. */
export const DISPATCHER: unique symbol = Symbol("dispatcher");

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";

/** Delivers a bus's events. Its fields are the state of the delivery in progress, so a publish allocates nothing. */
export class Dispatcher implements Changes {
  readonly registry: Registry = new Registry(this);
  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  currentId: BusId | undefined;
  originId: BusId | undefined;
  consumed = false;
  /** Set while a loop ends the outermost delivery. */
  loop: Loop | undefined;
  delivery: Delivery | undefined;
  /** The innermost path that is being walked. */
  path: Path | undefined;
  /** The merge of the visit at each depth. */
  merges: Merge[] = [];
  /** True while a tool's callback runs as if no delivery were in progress. */
  isSetAside = false;
  watch: Watch | undefined;
  gate: Gate | undefined;
  compiler: Compiler | undefined;
  /** The entries that were removed in this delivery. */
  #removed: Entry[] | undefined;
  #deepCalls = 0;

  constructor(
    readonly maxDepth: number,
    readonly onError: ErrorHandler | undefined,
  ) {}

  // Deliveries

  /** The usual publish, which has no outer delivery to set aside and nobody to tell. `deliver` is the whole story. */
  publish(event: object, id: BusId): boolean {
    if (this.depth !== 0 || this.watch !== undefined) return this.deliver(event, id);
    const table = this.tableOf(event);
    const place = this.placeOf(id, "id");
    this.originId = this.currentId = id;
    this.depth = 1;
    let consumed = false;
    try {
      this.#visit(event, table, place);
    } finally {
      this.originId = this.currentId = undefined;
      this.depth = 0;
      if (this.isStopped() || this.delivery !== undefined || this.#removed !== undefined) consumed = this.#end();
    }
    return consumed;
  }

  /** A delivery of its own: a visit to `id`, or else a walk along `path`. Returns whether it was consumed. */
  deliver(event: object, id: BusId, given?: Delivery, path?: Path): boolean {
    checkEvent(event);
    checkPublishId(id);
    if (this.gate !== undefined && this.depth === 0 && !this.isSetAside) return this.gate(event, id, given, path);
    return this.deliverNow(event, id, given, path);
  }

  deliverNow(event: object, id: BusId, given: Delivery | undefined, path: Path | undefined): boolean {
    this.checkStack();
    if (this.loop !== undefined) return false;
    const { originId: outerId, consumed: outerConsumed, delivery: outer } = this;
    this.originId = id;
    this.consumed = false;
    this.delivery = given;
    let tellEnd: (() => void) | undefined;
    let consumed: boolean;
    try {
      tellEnd = this.watch?.delivery(event, id, path);
      if (path !== undefined) path.walk(event);
      else this.hop(event, id, this.tableOf(event), this.placeOf(id, "id"));
    } finally {
      tellEnd?.();
      consumed = this.#end(outerId, outerConsumed, outer);
    }
    return consumed;
  }

  /** Ends a delivery, and gives the outer one its state back. Throws its errors, or returns whether it was consumed. */
  #end(outerId?: BusId, outerConsumed = false, outer?: Delivery): boolean {
    const { consumed, delivery } = this;
    this.originId = outerId;
    this.consumed = outerConsumed;
    this.delivery = outer;
    if (this.depth === 0) this.loop = undefined;
    this.emptyRemoved();
    if (delivery !== undefined && !delivery.awaited) throwAll(delivery.errors);
    return consumed;
  }

  /** Whether the rest of the delivery is to be skipped. */
  isStopped(): boolean {
    return this.consumed === true || this.loop !== undefined;
  }

  // Visits

  /** Gives each EventAction that matches at the current ID its turn. */
  #visit(event: object, table: Table, place: number): void {
    if (this.watch === undefined && this.delivery === undefined) {
      const soleAction = table.needsMerge() ? undefined : table.soleActionAt(place);
      if (soleAction !== undefined) {
        this.#callSole(event, soleAction, table.firstAt(place) as Entry);
        return;
      }
      if (this.compiler?.visit(event, table, place) === true) return;
    }
    this.#takeTurns(event, table, place);
  }

  /** The plain loop. It is the specification, which the sole action's shortcut and generated code must agree with. */
  #takeTurns(event: object, table: Table, place: number): void {
    const merge = table.needsMerge() ? this.#startMerge(table, place) : undefined;
    // What is registered from now on waits for the next visit.
    const { clock } = this.registry;
    let entry = merge === undefined ? table.firstAt(place) : merge.next();
    while (entry !== undefined) {
      if (entry.order < clock) this.turn(event, entry, table);
      if (this.isStopped()) {
        this.noteLoop(event, entry);
        return;
      }
      entry = merge === undefined ? entry.next : merge.next();
    }
  }

  #startMerge(table: Table, place: number): Merge {
    this.merges[this.depth] ??= new Merge();
    return (this.merges[this.depth] as Merge).start(table, place);
  }

  /** The one shortcut. It does not look into the entry, which among thousands of IDs would be a cache miss. */
  #callSole(event: object, action: Handler, entry: Entry): void {
    try {
      const result = action(event);
      if (result !== undefined) this.watchPromise(result, event, entry);
    } catch (error) {
      this.fail(error, event, entry);
    }
    if (this.loop !== undefined) this.noteLoop(event, entry);
  }

  // Turns

  /** One EventAction's turn: its condition and then its action. `table` is that of the event's class. */
  turn(event: object, entry: Entry, table: Table): void {
    if (entry.holds === 0) return;
    const tellEnd = this.watch?.turn(event, entry);
    let outcome: Outcome = "false";
    let value: unknown;
    try {
      const { condition } = entry;
      if (
        condition === undefined ||
        this.passes(call(condition, event, entry.conditionArity, entry.conditionArgs), entry)
      ) {
        outcome = "ran";
        value = this.runAction(event, entry, table);
      }
    } catch (error) {
      outcome = "threw";
      value = error;
      this.fail(error, event, entry);
    }
    tellEnd?.(outcome, value);
  }

  /** Whether the action may run, given what its condition returned. */
  passes(answer: unknown, entry: Entry): boolean {
    if (answer === false) return false;
    if (answer !== true && isThenable(answer)) warnOfAsyncCondition();
    // The condition itself may have removed the EventAction or consumed the event.
    return !!answer && entry.holds !== 0 && !this.isStopped();
  }

  runAction(event: object, entry: Entry, table: Table): unknown {
    if (entry.once === true) this.registry.remove(entry);
    if (entry.route !== undefined) {
      this.#follow(event, entry.route, table);
      return undefined;
    }
    const earlierPromises = this.delivery?.promises?.length;
    const result = call(entry.action, event, entry.actionArity, entry.actionArgs);
    if (result !== undefined) this.watchPromise(result, event, entry, earlierPromises);
    return result;
  }

  // Hops

  /** Continues the delivery at `id`, or starts one. Returns whether it is now consumed. */
  republish(event: object, id: BusId): boolean {
    const table = this.tableOf(event);
    const place = this.placeOf(id, "newId");
    if (this.depth === 0) return this.publish(event, id);
    this.checkStack();
    if (!this.isStopped()) this.hop(event, id, table, place);
    return this.consumed;
  }

  /** A hop that a consume does not get past. Returns whether that branch was consumed. */
  branch(event: object, id: BusId): boolean {
    const wasStopped = this.isStopped();
    const consumed = this.republish(event, id) && !wasStopped;
    if (consumed) this.consumed = false;
    return consumed;
  }

  /** What calling a route's action would do, without looking up the class and the target again. */
  #follow(event: object, route: Route, table: Table): void {
    const { ids } = this.registry;
    if (route.version !== ids.version) {
      route.place = ids.placeOf(route.target);
      route.version = ids.version;
    }
    this.hop(event, route.target, table, route.place);
    if (route.isBranch === true) this.consumed = false;
  }

  /** Makes `id` the current ID for the length of a visit, one level deeper. */
  hop(event: object, id: BusId, table: Table, place: number): void {
    const { currentId, depth } = this;
    if (depth > this.maxDepth) {
      this.loop = new Loop("maxDepth");
      this.loop.way.push([event, id]);
      return;
    }
    this.currentId = id;
    this.depth = depth + 1;
    let tellEnd: (() => void) | undefined;
    try {
      tellEnd = this.watch?.visit(event, id, table, place);
      this.#visit(event, table, place);
      tellEnd?.();
    } finally {
      // Only a full stack gets past the `catch` of a turn.
      this.currentId = currentId;
      this.depth = depth;
    }
  }

  /** Checks an event, and finds the table of its class. */
  tableOf(event: object): Table {
    if (typeof event !== "object" || event === null) checkEvent(event);
    return this.registry.classes.ofEvent(event);
  }

  /** Checks an ID, and finds its place. One that has a place of its own was checked when it was registered. */
  placeOf(id: BusId, argument: string): number {
    const place = this.registry.ids.placeOf(id);
    if (place <= ANY_PLACE) checkPublishId(id, argument);
    return place;
  }

  // Promises, errors and loops

  /** The record of the delivery in progress. */
  current(): Delivery {
    this.delivery ??= { errors: [] };
    return this.delivery;
  }

  /** Looks after a promise that an action returned. `position` is where its call came among those that are gathered. */
  watchPromise(result: unknown, event: object, entry: Entry, position = 0): void {
    if (!isThenable(result)) return;
    const report = this.#reporter(event, entry);
    const promise = report ? Promise.resolve(result).catch(report) : result;
    this.delivery?.promises?.splice(position, 0, promise);
  }

  /** A condition or an action threw. */
  fail(error: unknown, event: object, entry: Entry): void {
    try {
      // An action that recurses by itself has given the stack back by now, and its error is like any other.
      if (this.depth > 1 && mayBeOverflow(error) && isStackFull()) {
        this.loop ??= new Loop("stack");
        return;
      }
      const report = this.#reporter(event, entry);
      if (report) report(error);
      else this.current().errors.push(error);
    } catch (unhandled) {
      this.current().errors.push(unhandled);
    }
  }

  /** What gives an error of this turn to `onError`, now or later. Undefined where errors are the publisher's. */
  #reporter(event: object, entry: Entry): ((error: unknown) => void) | undefined {
    const { onError } = this;
    if (!onError || this.delivery?.awaited) return undefined;
    const context = { event, id: this.currentId as BusId, eventAction: copyOf(entry) };
    return (error) => onError(error, context);
  }

  /** Ends a deep delivery before the stack is full, since an action that is async or catches would hide the overflow. */
  checkStack(): void {
    if (this.depth < STACK_CHECK_EVERY) return;
    this.#deepCalls = (this.#deepCalls + 1) % STACK_CHECK_EVERY;
    if (this.#deepCalls === 0 && isStackFull()) this.loop ??= new Loop("stack");
  }

  /** If the turn of `entry` ran into a loop, this visit adds itself to the loop's way. The outermost reports it. */
  noteLoop(event: object, entry: Entry): void {
    if (this.loop === undefined) return;
    this.loop.way.push([event, this.currentId as BusId]);
    if (this.depth === 1) this.#reportLoop(this.loop, event, entry);
  }

  #reportLoop(loop: Loop, event: object, entry: Entry): void {
    const error = loop.toError();
    // `onError` may publish. If that loops too, the error is thrown, which ends it.
    this.loop = undefined;
    this.fail(error, event, entry);
    if (this.loop !== undefined) this.current().errors.push(error);
    this.loop = loop;
  }

  // Changes to the registry

  added(entry: Entry, table: Table, place: number): void {
    this.compiler?.changed(table, entry.id, place);
    this.watch?.added(entry, table.sizeAt(place));
  }

  /** A delivery in progress may still step through a removed entry or report its error, so it is emptied after that. */
  removed(entry: Entry, table: Table, place: number): void {
    this.compiler?.changed(table, entry.id, place);
    if (this.depth === 0 && !this.isSetAside) empty(entry);
    else {
      this.#removed ??= [];
      this.#removed.push(entry);
    }
  }

  emptyRemoved(): void {
    if (this.#removed === undefined || this.depth !== 0 || this.isSetAside) return;
    for (const entry of this.#removed) empty(entry);
    this.#removed = undefined;
  }
}
