import type { Dispatcher } from "../core/delivery/dispatcher.js";
import type { Compiler } from "../core/delivery/hooks.js";
import { KeyMap } from "../core/key-map.js";
import { ANY, type BusId } from "../core/keys.js";
import type { Table } from "../core/storage/table.js";
import { Evaluator } from "./evaluator.js";
import { HotClasses } from "./hot-classes.js";
import { BACKOFF, classOf, type Key } from "./known.js";
import { planFor } from "./plan.js";
import { type Freshness, sourceOf } from "./visit-source.js";

/** A key is reported warm each time that this many of its entries have had a turn. */
const HEAT_STEP = 1024;
/** How often in a row a key must be reported warm. By then its visits have cost about what compiling does. */
const PATIENCE = 8;
/**
 * A key with more than this many reports of others between two of its own is a small part of the work. Code for
 * each of a thousand equally busy entities would be slower than the one loop that they share.
 */
const MAX_GAP = 256;
/** How often a class is published before it gets a `publish` of its own. */
const HOT_CLASS = 8192;

/** The generated code of one key, and what it relies on. */
interface Unit extends Freshness {
  key: Key;
  table: Table;
  ids: Set<BusId>;
}

/** Decides which keys get generated code, and takes that code away the moment that it would be wrong. */
export class KeyCompiler implements Compiler {
  readonly #dispatcher: Dispatcher;
  readonly #evaluator = new Evaluator();
  readonly #classes: HotClasses;
  /** The units that rely on each ID. All rely on `ANY`. */
  readonly #units = new KeyMap<Set<Unit>>();
  #reports = 0;

  /** Tests pass a low `hotClass`, so that a few publishes run generated code. */
  constructor(dispatcher: Dispatcher, hotClass: number = HOT_CLASS) {
    this.#dispatcher = dispatcher;
    this.#classes = new HotClasses(dispatcher, this.#evaluator, hotClass);
  }

  visitFirst(event: object, id: BusId, prototype: object | null): void {
    this.#classes.visitFirst(event, id, prototype);
  }

  visit(event: object, table: Table, place: number): boolean {
    const key = classOf(table).keys.get(place);
    const code = key?.code;
    if (code !== undefined) {
      code(event);
      return true;
    }
    if (key !== undefined) this.#warm(key, table, place);
    else if (mayPay(table, place)) addKey(table, place);
    return false;
  }

  #warm(key: Key, table: Table, place: number): void {
    // Under a superclass's EventActions, the class may have none of its own.
    key.heat += Math.max(1, table.sizeAt(place));
    if (key.heat <= HEAT_STEP) return;
    this.#reports++;
    key.heat = 0;
    key.streak = this.#reports - key.reportedAt <= MAX_GAP ? key.streak + 1 : 1;
    key.reportedAt = this.#reports;
    if (key.streak < key.needed) return;
    key.streak = 0;
    key.needed *= BACKOFF;
    this.compile(table, place);
  }

  compile(table: Table, place: number): void {
    if (this.#evaluator.isForbidden) return;
    const plan = planFor(this.#dispatcher.registry.ids, table, place);
    if (!plan) return;
    const key = classOf(table).keys.get(place) ?? addKey(table, place);
    const unit: Unit = { isStale: false, key, table, ids: plan.ids };
    key.code = this.#evaluator.evaluate(sourceOf(this.#dispatcher, plan, unit));
    if (!key.code) return;
    if (!plan.visit.steps.some(({ kind }) => kind === "run")) key.inlinable = key.code;
    for (const id of unit.ids) {
      const units = this.#units.get(id);
      if (units) units.add(unit);
      else this.#units.set(id, new Set([unit]));
    }
  }

  changed(table: Table, id: BusId, place: number): void {
    if (table.size === 0) this.#classes.forget(table);
    // An EventAction under a class may match at any ID that is an object, so it counts as a change under `ANY`.
    const units = this.#units.get(typeof id === "function" ? ANY : id);
    if (units) for (const unit of units) if (inherits(unit.table, table)) this.#discard(unit);
    const key = classOf(table).keys.get(place);
    if (key === undefined) return;
    key.streak = 0;
    // A key that has been compiled is remembered, or one that comes and goes would never back off.
    if (table.firsts.get(place) === undefined && key.needed === PATIENCE) classOf(table).keys.delete(place);
  }

  reset(): void {
    for (const unit of this.#units.get(ANY) ?? []) this.#discard(unit);
  }

  #discard(unit: Unit): void {
    unit.isStale = true;
    unit.key.code = unit.key.inlinable = undefined;
    for (const id of unit.ids) {
      const units = this.#units.get(id) as Set<Unit>;
      units.delete(unit);
      if (units.size === 0) this.#units.delete(id);
    }
  }
}

function addKey(table: Table, place: number): Key {
  const key: Key = { code: undefined, inlinable: undefined, heat: 0, streak: 0, needed: PATIENCE, reportedAt: 0 };
  classOf(table).keys.set(place, key);
  return key;
}

/** Generated code makes no single action faster. It pays for several actions, or for a route. */
function mayPay(table: Table, place: number): boolean {
  const first = table.firsts.get(place);
  return table.needsMerge() || (first !== undefined && (first.next !== undefined || first.route !== undefined));
}

const inherits = (table: Table | undefined, ancestor: Table): boolean =>
  table !== undefined && (table === ancestor || inherits(table.parent, ancestor));
