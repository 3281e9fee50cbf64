// How an event is delivered, from the top down. A delivery is made of visits to IDs, and a visit gives each matching
// EventAction a turn. A turn may make a hop, which is a further visit in the same delivery.
//
// These methods compare with `undefined` and `true` where truthiness would do. V8 makes one instruction of the first
// and about ten of the second, and a whole publish is only one or two hundred instructions.

import { checkEvent, checkPublishId } from "../checks.js";
import { throwAll } from "../errors.js";
import type { BusId } from "../keys.js";
import { type Entry, INSTANCE, type PackedArgs, type Route } from "../storage/entry.js";
import { ANY_PLACE } from "../storage/ids.js";
import { Merge } from "../storage/merge.js";
import { SEVERAL, type Table } from "../storage/table.js";
import type { Handler } from "../types.js";
import { warnOfAsyncCondition } from "../warnings.js";
import { DispatcherState } from "./dispatcher-state.js";
import { checkStack, isThenable, noteLoop, reportError, watchPromise } from "./failures.js";
import type { Delivery, Path, TurnResult } from "./hooks.js";
import { Loop } from "./loop.js";
import { STACK_CHECK_DEPTH } from "./stack.js";

export class Dispatcher extends DispatcherState {
  /** The merges that no visit is using. They are used again, so that a visit allocates nothing. */
  readonly #spareMerges: Merge[] = [];

  // Deliveries

  /**
   * Delivers an event, and returns whether it was consumed. If the caller passes `given`, the errors and promises of the
   * actions are collected there. With a `path`, the event goes along those IDs.
   */
  deliver(event: object, id: BusId, given?: Delivery, path?: Path): boolean {
    checkEvent(event);
    checkPublishId(id);
    if (this.gate !== undefined && this.depth === 0 && !this.isSetAside) return this.gate(event, id, given, path);
    return this.deliverNow(event, id, given, path);
  }

  /** The part of `deliver` that a replay may hold back until later. */
  deliverNow(event: object, id: BusId, given: Delivery | undefined, path: Path | undefined): boolean {
    checkStack(this);
    if (this.loop !== undefined) return false;
    const { originId, consumed, delivery } = this;
    let tellEnd: (() => void) | undefined;
    this.originId = id;
    this.consumed = false;
    this.delivery = given;
    try {
      tellEnd = this.observer?.delivery(event, id, path);
      if (path !== undefined) path.walk(event);
      else this.hop(event, id, this.registry.classes.ofEvent(event));
      return this.consumed;
    } finally {
      tellEnd?.();
      this.originId = originId;
      this.consumed = consumed;
      this.#end(delivery);
    }
  }

  /**
   * The fast path of `deliver`, for an event whose prototype the caller has already read. It calls `deliver` if the bus
   * is observed, or if the outer delivery has state to save.
   */
  publish(event: object, id: BusId, prototype: object | null): boolean {
    const { depth, originId, hopId, compiler } = this;
    if (this.observer !== undefined || (depth !== 0 && !this.#mayNestQuickly())) return this.deliver(event, id);
    this.depth = depth + 1;
    this.originId = id;
    this.hopId = undefined;
    try {
      if (compiler !== undefined) compiler.visitFirst(event, id, prototype);
      else this.visit(event, id, this.registry.classes.ofPrototype(prototype));
      return this.consumed;
    } finally {
      this.depth = depth;
      this.originId = originId;
      this.hopId = hopId;
      this.consumed = false;
      if (this.delivery !== undefined || this.loop !== undefined || this.retired !== undefined) this.#end(undefined);
    }
  }

  /**
   * Whether a publish from an action can skip `deliver`. It can if the outer delivery has no errors, promises or consume
   * that must be saved, and is far from the limits on depth.
   */
  #mayNestQuickly(): boolean {
    const isNearLimit = this.depth >= STACK_CHECK_DEPTH || this.depth > this.maxDepth;
    return !isNearLimit && this.delivery === undefined && !this.isStopped();
  }

  /** Ends a delivery, and throws the errors that it collected. `outer` becomes the current delivery again. */
  #end(outer: Delivery | undefined): void {
    const { delivery } = this;
    this.delivery = outer;
    if (this.depth === 0) this.loop = undefined;
    this.emptyRetired();
    if (delivery !== undefined && !delivery.awaited) throwAll(delivery.errors);
  }

  // Visits

  /**
   * Gives each EventAction that matches at `id` its turn. One that is registered meanwhile waits for the next visit.
   * This loop is the specification of a visit: every fast path must do the same as it.
   */
  #runAllLists(event: object, id: BusId, table: Table, place: number): void {
    const idClass = this.registry.classOfId(id, table);
    const merge = (this.#spareMerges.pop() ?? new Merge()).start(table, place, idClass);
    const { clock } = this.registry;
    const tellEnd = this.observer?.visit(event, id, table, place, idClass);
    try {
      for (let entry = merge.next(); entry !== undefined; entry = merge.next()) {
        if (entry.holds !== 0 && entry.order < clock) this.turn(event, entry, table);
        if (this.loop !== undefined) noteLoop(this, event, entry);
        if (this.isStopped()) return;
      }
    } finally {
      this.#spareMerges.push(merge);
      tellEnd?.();
    }
  }

  /**
   * Makes a visit. It calls `#runAllLists` if the bus is observed or the event may match more than two lists, and has a
   * fast path for the rest. The fast path is written in place, because one more call makes a publish about 10% slower.
   */
  visit(event: object, id: BusId, table: Table, place: number = this.registry.ids.placeOf(id)): void {
    // An ID that has a place of its own was checked when it was registered.
    if (place <= ANY_PLACE) checkPublishId(id);
    if (!this.isUsual()) {
      this.#runAllLists(event, id, table, place);
      return;
    }
    if (this.compiler?.visit(event, table, place) === true) return;

    // Find the lists. If the class last came to this ID and nothing has changed since, they are already known.
    const { clock } = this.registry;
    const { lastVisit } = table;
    if (lastVisit.place !== place || lastVisit.clock !== clock) {
      const shared = table.sharedListAt(place);
      if (shared === SEVERAL) {
        this.#runAllLists(event, id, table, place);
        return;
      }
      const own = table.firsts.get(place);
      const soleAction = shared === undefined ? table.soleActions.get(place) : undefined;
      if (soleAction !== undefined) {
        this.callSole(event, soleAction, own as Entry);
        return;
      }
      lastVisit.place = place;
      lastVisit.clock = clock;
      lastVisit.own = own;
      lastVisit.shared = shared;
    }

    // Run the two lists as one. `entry` and `other` are the next entry of each, and are swapped if `other` comes first.
    let { own: entry, shared: other } = lastVisit;
    for (; entry !== undefined || other !== undefined; entry = entry.next) {
      if (
        entry === undefined ||
        (other !== undefined &&
          (other.priority === entry.priority ? other.order < entry.order : other.priority > entry.priority))
      ) {
        const later: Entry | undefined = entry;
        entry = other as Entry;
        other = later;
      }
      if (entry.holds === 0 || entry.order >= clock) continue;
      this.turn(event, entry, table);
      if (this.loop !== undefined) {
        noteLoop(this, event, entry);
        return;
      }
      if (this.consumed === true) return;
    }
  }

  /** Calls an action from `Table.soleActions`. It does not read the entry, which among many IDs would be a cache miss. */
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
    let outcome: TurnResult = "false";
    let value: unknown;
    try {
      if (
        condition === undefined ||
        this.passes(this.call(condition, event, entry.conditionArity, entry.conditionArgs), entry)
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
    const result = this.call(entry.action, event, entry.actionArity, entry.actionArgs);
    if (result !== undefined) watchPromise(this, result, event, entry, earlierPromises);
    return result;
  }

  /** Calls a condition or an action with exactly its arguments, and no `this`. */
  call(handler: Handler, event: object, arity: number, args: PackedArgs): unknown {
    if (arity === 0) return handler(event);
    // Comparing an argument of any type with an object is a slow call in V8, so the type is tested first.
    if (arity === 1) return handler(event, typeof args === "object" && args === INSTANCE ? this.currentId : args);
    return handler(event, ...(args as unknown[]));
  }

  // Hops

  /** Continues the delivery at `id`, or starts one. Returns whether it is now consumed. */
  republish(event: object, id: BusId): boolean {
    checkEvent(event);
    checkPublishId(id, "newId");
    if (this.depth === 0) return this.publish(event, id, Object.getPrototypeOf(event));
    checkStack(this);
    if (!this.isStopped()) this.hop(event, id, this.registry.classes.ofEvent(event));
    return this.consumed;
  }

  /** Like `republish`, but a consume ends only this hop. Returns whether there was one. */
  branch(event: object, id: BusId): boolean {
    const wasStopped = this.isStopped();
    const consumed = this.republish(event, id) && !wasStopped;
    if (consumed) this.consumed = false;
    return consumed;
  }

  /** Does what calling the route's action would do. The route remembers its target's place until the registry changes. */
  #follow(event: object, route: Route, table: Table): void {
    if (route.clock !== this.registry.clock) {
      route.clock = this.registry.clock;
      route.place = this.registry.ids.placeOf(route.target);
    }
    this.hop(event, route.target, table, route.place);
    if (route.isBranch === true) this.consumed = false;
  }

  /** Visits `id`, one level deeper. With a `path`, it visits all the IDs of that path in place of `id`. */
  hop(event: object, id: BusId, table: Table, place?: number, path?: Path): void {
    const { hopId, depth } = this;
    if (depth > this.maxDepth) {
      this.loop = new Loop(", or raise maxDepth.", [[event, id]]);
      return;
    }
    this.hopId = id;
    this.depth = depth + 1;
    try {
      if (path === undefined) this.visit(event, id, table, place);
      else path.visitAll(event, table);
    } finally {
      // A turn catches every error but a stack overflow, so only that makes the visit throw.
      this.hopId = hopId;
      this.depth = depth;
    }
  }
}
