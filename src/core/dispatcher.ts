// How an event is delivered, from the top down. A delivery is made of visits to IDs, and a visit gives each matching
// EventAction a turn. A turn may make a hop, which is a further visit in the same delivery.
//
// These methods compare with `undefined` and `true` where truthiness would do. V8 makes one instruction of the first
// and about ten of the second, and a whole publish is one or two hundred.

import { checkEvent, checkPublishId } from "./checks.js";
import { State } from "./dispatcher-state.js";
import type { Entry, PackedArgs, Route } from "./entry.js";
import { throwAll } from "./errors.js";
import { checkStack, isThenable, noteLoop, reportError, watchPromise } from "./failures.js";
import type { Delivery, Outcome, Path } from "./hooks.js";
import { ANY_PLACE } from "./ids.js";
import type { BusId } from "./keys.js";
import { Loop } from "./loop.js";
import { Merge } from "./merge.js";
import type { Table } from "./table.js";
import type { Handler } from "./types.js";
import { warnOfAsyncCondition } from "./warnings.js";

export class Dispatcher extends State {
  // Deliveries

  /** The usual publish, with no outer delivery to set aside and no observer to tell. `table` is the event's. */
  publish(event: object, id: BusId, table: Table): boolean {
    if (this.depth !== 0 || this.observer !== undefined) return this.deliver(event, id);
    const generated = this.compiler?.publishFor(table);
    if (generated !== undefined) return generated(event, id);
    let consumed: boolean;
    this.originId = id;
    this.depth = 1;
    try {
      this.visit(event, id, table);
    } finally {
      consumed = this.endPublish();
    }
    return consumed;
  }

  endPublish(): boolean {
    this.originId = undefined;
    this.depth = 0;
    const isClean = !this.isStopped() && this.delivery === undefined && this.retired === undefined;
    return isClean ? false : this.#end();
  }

  /** Any other delivery: nested, observed, gathering into `given`, or along `path`. Returns whether it was consumed. */
  deliver(event: object, id: BusId, given?: Delivery, path?: Path): boolean {
    checkEvent(event);
    checkPublishId(id);
    if (this.gate !== undefined && this.depth === 0 && !this.isSetAside) return this.gate(event, id, given, path);
    return this.deliverNow(event, id, given, path);
  }

  deliverNow(event: object, id: BusId, given: Delivery | undefined, path: Path | undefined): boolean {
    checkStack(this);
    if (this.loop !== undefined) return false;
    const { originId: outerId, consumed: outerConsumed, delivery: outer } = this;
    let tellEnd: (() => void) | undefined;
    let consumed: boolean;
    this.originId = id;
    this.consumed = false;
    this.delivery = given;
    try {
      tellEnd = this.observer?.delivery(event, id, path);
      if (path !== undefined) path.walk(event);
      else this.hop(event, id, this.tableOf(event));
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
    this.emptyRetired();
    if (delivery !== undefined && !delivery.awaited) throwAll(delivery.errors);
    return consumed === true;
  }

  // Visits

  /**
   * Gives each EventAction that matches at `id` its turn. A caller that knows the ID's place, or even the first entry,
   * says so. This is too long for V8 to inline, which keeps `Bus.publish` short enough to be inlined.
   */
  visit(event: object, id: BusId, table: Table, knownPlace?: number, first?: Entry): void {
    const place = knownPlace ?? this.registry.ids.placeOf(id);
    // An ID that has a place of its own was checked when it was registered.
    if (place <= ANY_PLACE) checkPublishId(id);
    let entry = first;
    let merge: Merge | undefined;
    if (entry === undefined) {
      if (table.needsMerge()) {
        this.merges[this.depth] ??= new Merge();
        merge = (this.merges[this.depth] as Merge).start(table, place);
      }
      entry = merge === undefined ? table.firsts.get(place) : merge.next();
      if (this.isUsual()) {
        const soleAction = merge === undefined ? table.soleActions.get(place) : undefined;
        if (soleAction !== undefined) {
          this.callSole(event, soleAction, entry as Entry);
          return;
        }
        if (this.compiler?.visit(event, table, place) === true) return;
      }
    }

    // The plain loop, which every faster way must agree with. What is registered from now on waits for the next visit.
    const { clock } = this.registry;
    const tellEnd = this.observer?.visit(event, id, table, place);
    try {
      while (entry !== undefined) {
        if (entry.holds !== 0 && entry.order < clock) this.turn(event, entry, table);
        if (this.loop !== undefined) {
          noteLoop(this, event, entry);
          return;
        }
        if (this.consumed === true) return;
        entry = merge === undefined ? entry.next : merge.next();
      }
    } finally {
      tellEnd?.();
    }
  }

  /** The shortcut for a sole plain action. It does not look into the entry, which among many IDs is a cache miss. */
  callSole(event: object, action: Handler, entry: Entry): void {
    try {
      const result = action(event);
      if (result !== undefined) watchPromise(this, result, event, entry);
    } catch (error) {
      reportError(this, error, event, entry);
    }
    if (this.loop !== undefined) noteLoop(this, event, entry);
  }

  // Turns

  /** One EventAction's turn: its condition, and then its action. */
  turn(event: object, entry: Entry, table: Table): void {
    const tellEnd = this.observer?.turn(event, entry);
    const { condition } = entry;
    let outcome: Outcome = "false";
    let value: unknown;
    try {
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
      reportError(this, error, event, entry);
    }
    tellEnd?.(outcome, value);
  }

  /** Whether the action may run, given what its condition returned. */
  passes(answer: unknown, entry: Entry): boolean {
    if (answer !== true) {
      if (answer === false || !answer) return false;
      if (isThenable(answer)) warnOfAsyncCondition();
    }
    // The condition itself may have removed the EventAction or consumed the event.
    return entry.holds !== 0 && this.consumed === false && this.loop === undefined;
  }

  runAction(event: object, entry: Entry, table: Table): unknown {
    if (entry.once === true) this.registry.remove(entry);
    if (entry.route !== undefined) {
      this.#follow(event, entry.route, table);
      return undefined;
    }
    const earlierPromises = this.delivery?.promises?.length;
    const result = call(entry.action, event, entry.actionArity, entry.actionArgs);
    if (result !== undefined) watchPromise(this, result, event, entry, earlierPromises);
    return result;
  }

  // Hops

  /** Continues the delivery at `id`, or starts one. Returns whether it is now consumed. */
  republish(event: object, id: BusId): boolean {
    const table = this.tableOf(event);
    checkPublishId(id, "newId");
    if (this.depth === 0) return this.publish(event, id, table);
    checkStack(this);
    if (!this.isStopped()) this.hop(event, id, table);
    return this.consumed;
  }

  /** A hop that a consume does not get past. Returns whether that branch was consumed. */
  branch(event: object, id: BusId): boolean {
    const wasStopped = this.isStopped();
    const consumed = this.republish(event, id) && !wasStopped;
    if (consumed) this.consumed = false;
    return consumed;
  }

  /** What calling a route's action would do. The route remembers what it leads to, until the registry changes. */
  #follow(event: object, route: Route, table: Table): void {
    if (route.clock !== this.registry.clock || route.table !== table) this.#aim(route, table);
    this.hop(event, route.target, table, route.place, route.first);
    if (route.isBranch === true) this.consumed = false;
  }

  #aim(route: Route, table: Table): void {
    route.clock = this.registry.clock;
    route.table = table;
    route.place = this.registry.ids.placeOf(route.target);
    // With no first entry, the visit chooses how to run, as a merge and generated code need.
    route.first = table.needsMerge() || this.compiler ? undefined : table.firsts.get(route.place);
  }

  /** Visits `id`, one level deeper. */
  hop(event: object, id: BusId, table: Table, place?: number, first?: Entry): void {
    const { hopId, depth } = this;
    if (!this.descend(event, id)) return;
    try {
      this.visit(event, id, table, place, first);
    } finally {
      // Only a full stack gets past the `catch` of a turn.
      this.hopId = hopId;
      this.depth = depth;
    }
  }

  /** Goes one level deeper, to `id`. Past `maxDepth` that is a loop, and the result is false. */
  descend(event: object, id: BusId): boolean {
    if (this.depth > this.maxDepth) {
      this.loop = new Loop("maxDepth", [[event, id]]);
      return false;
    }
    this.hopId = id;
    this.depth++;
    return true;
  }

  /** Checks an event, and finds the table of its class. */
  tableOf(event: object): Table {
    if (typeof event !== "object" || event === null) checkEvent(event);
    return this.registry.classes.ofEvent(event);
  }
}

/** Calls a condition or an action with exactly its arguments, and no `this`. */
const call = (handler: Handler, event: object, arity: number, args: PackedArgs): unknown => {
  if (arity === 0) return handler(event);
  return arity === 1 ? handler(event, args) : handler(event, ...(args as unknown[]));
};
