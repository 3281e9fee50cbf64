import type { Bus } from "../core/bus.js";
import type { Compiler } from "../core/hooks.js";
import { dispatcherOf } from "../core/inside.js";
import { ANY, type BusId } from "../core/keys.js";
import type { Slot } from "../core/slot.js";
import type { Table } from "../core/table.js";
import { Evaluator } from "./evaluator.js";
import { Front } from "./front.js";
import { isRoute, planFor } from "./plan.js";
import { type Freshness, sourceOf } from "./source.js";

/** A slot is reported warm each time that this many of its entries have been walked. */
const HEAT_STEP = 1024;
/** How often in a row a slot must be reported warm. By then its walks have cost about what compiling does. */
const PATIENCE = 8;
/** Each time that a slot's code goes stale, the next takes this many times as long to earn. */
const BACKOFF = 4;
/**
 * A slot with more than this many reports of others between two of its own is a small part of the work. Code for
 * each of a thousand equally busy entities would be slower than the one loop that they share.
 */
const MAX_GAP = 256;

/** The generated code of one slot. */
interface Unit extends Freshness {
  slot: Slot;
  ids: Set<BusId>;
}

interface Warmth {
  streak: number;
  needed: number;
  reportedAt: number;
  changedAt: number;
}

/** Decides which slots get generated code, and takes that code away the moment that it would be wrong. */
export class SlotCompiler implements Compiler {
  readonly #bus: Bus;
  readonly #evaluator = new Evaluator();
  readonly front: Front;
  readonly #warmth = new WeakMap<Slot, Warmth>();
  /** The units that rely on each ID. All rely on `ANY`. */
  readonly #units = new Map<BusId, Set<Unit>>();
  #reports = 0;

  constructor(bus: Bus) {
    this.#bus = bus;
    this.front = new Front(dispatcherOf(bus), this.#evaluator);
  }

  walk(slot: Slot): void {
    slot.heat += slot.size;
    if (slot.heat > HEAT_STEP) this.#warmed(slot);
  }

  #warmed(slot: Slot): void {
    slot.heat = 0;
    const reportedAt = ++this.#reports;
    const changedAt = slot.time;
    const warmth = this.#warmth.get(slot) ?? { streak: 0, needed: PATIENCE, reportedAt, changedAt };
    const isSteady = reportedAt - warmth.reportedAt <= MAX_GAP && changedAt === warmth.changedAt;
    warmth.streak = isSteady ? warmth.streak + 1 : 1;
    warmth.reportedAt = reportedAt;
    warmth.changedAt = changedAt;
    this.#warmth.set(slot, warmth);
    if (warmth.streak < warmth.needed) return;
    warmth.streak = 0;
    warmth.needed *= BACKOFF;
    this.compile(slot);
  }

  compile(slot: Slot): void {
    const dispatcher = dispatcherOf(this.#bus);
    if (this.#evaluator.isForbidden || dispatcher.observer || slot.compiled) return;
    const plan = planFor(this.#bus, slot);
    const { visit, ids } = plan;
    // One call gains nothing from being reached through another.
    if (visit.entries.length === 1 && visit.height === 0) return;
    const unit: Unit = { stale: 0, slot, ids: ids.add(ANY) };
    slot.compiled = this.#evaluator.evaluate(sourceOf(dispatcher, plan, unit));
    if (!slot.compiled) return;
    for (const id of ids) this.#units.set(id, (this.#units.get(id) ?? new Set<Unit>()).add(unit));
  }

  changed(slot: Slot): void {
    const { id, table, stored } = slot;
    // A sole EventAction is called without a walk, and never gets warm. A sole route is worth compiling.
    if (stored && isRoute(this.#bus, stored)) slot.first = undefined;
    this.front.changed(table);
    const units = this.#units.get(id);
    if (units) for (const unit of units) if (inherits(unit.slot.table, table)) this.#discard(unit);
  }

  reset(): void {
    for (const unit of this.#units.get(ANY) ?? []) this.#discard(unit);
  }

  #discard(unit: Unit): void {
    unit.stale = 1;
    unit.slot.compiled = undefined;
    for (const id of unit.ids) {
      const units = this.#units.get(id);
      units?.delete(unit);
      if (!units?.size) this.#units.delete(id);
    }
  }
}

const inherits = (table: Table | undefined, ancestor: Table): boolean =>
  table !== undefined && (table === ancestor || inherits(table.parent, ancestor));
