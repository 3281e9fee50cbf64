import { type AnyBus, dispatcherOf } from "../dispatcher-key.js";
import type { BusId } from "../keys.js";
import { copyOf, type Entry } from "../storage/entry.js";
import { matchesAt } from "../storage/merge.js";
import type { Table } from "../storage/table.js";
import type { StoredAction } from "../types.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Delivery, EndTurn, Path, Watch } from "./hooks.js";

/** `delivery` is undefined unless errors or promises were collected, or `currentDelivery` was called. */
export type EndDelivery = (consumed: boolean, delivery: Delivery | undefined) => void;

/**
 * Watches a bus. `delivery`, `visit` and `turn` are called as that thing begins, and what they return is called as it
 * ends, so they nest as the calls do. No method may throw. An observer that is attached during a delivery sees the
 * rest of its visits and turns without the `delivery`. An EventAction is the same object each time that it is shown.
 */
export interface Observer {
  /** An EventAction was added. Its class and ID now have `count` EventActions in that phase. */
  added?(stored: StoredAction, count: number): void;
  /** A delivery begins: at `id`, or along `path`. The bus's state is already that of the new delivery. */
  delivery?(event: object, id: BusId, path: Path | undefined): EndDelivery | undefined;
  /** An event reaches an ID. `matches` lists the EventActions there. Call it before this method returns. */
  visit?(event: object, id: BusId, matches: () => StoredAction[]): (() => void) | undefined;
  /** An EventAction gets its turn. */
  turn?(stored: StoredAction, event: object): EndTurn | undefined;
  /** Whether it has no use for the visits and turns of the delivery in progress. It may then not be told of them. */
  ignoresVisits?(): boolean;
}

/** The EventAction of an entry, as observers are shown it. */
export function shownOf(entry: Entry): StoredAction {
  entry.extras ??= {};
  entry.extras.shown ??= copyOf(entry);
  return entry.extras.shown;
}

function shownAt(table: Table, place: number, idClass: Table | undefined): StoredAction[] {
  if (table.needsMerge()) return matchesAt(table, place, idClass).map(shownOf);
  // An array that is pushed to takes room for 17, and a trace makes one of these at every visit.
  const shown: StoredAction[] = new Array(table.sizeAt(place));
  let index = 0;
  for (let entry = table.firsts.get(place); entry !== undefined; entry = entry.next) shown[index++] = shownOf(entry);
  return shown;
}

/** Shares the dispatcher's one hook among any number of observers, and hides entries and tables from them. */
class Observers implements Watch {
  /** The delivery on whose behalf something is being published later, such as what a pool task sent back. */
  cause: Delivery | undefined;
  /** The name of the pool task that sent it. */
  task: string | undefined;
  members: readonly Observer[] = [];
  all: Observer = {};

  constructor(readonly dispatcher: Dispatcher) {}

  setMembers(members: readonly Observer[]): void {
    this.members = members;
    this.all = together(members);
  }

  added(entry: Entry, count: number): void {
    this.all.added?.(shownOf(entry), count);
  }

  delivery(event: object, id: BusId, path: Path | undefined): () => void {
    const end = this.all.delivery?.(event, id, path);
    return () => end?.(this.dispatcher.consumed, this.dispatcher.delivery);
  }

  visit(event: object, id: BusId, table: Table, place: number, idClass: Table | undefined): (() => void) | undefined {
    return this.all.visit?.(event, id, () => shownAt(table, place, idClass));
  }

  turn(event: object, entry: Entry): EndTurn | undefined {
    return this.all.turn?.(shownOf(entry), event);
  }

  ignoresVisits(): boolean {
    return this.all.ignoresVisits?.() === true;
  }
}

/** Several observers as one. They are told of a beginning in order, and of its end in reverse order. */
function together(members: readonly Observer[]): Observer {
  if (members.length === 1) return members[0] as Observer;
  function begin<End extends (...args: never[]) => void>(beginOne: (member: Observer) => End | undefined): End {
    const endings = members.map(beginOne).reverse();
    return ((...args) => {
      for (const end of endings) end?.(...args);
    }) as End;
  }
  return {
    added(stored, count) {
      for (const member of members) member.added?.(stored, count);
    },
    delivery: (event, id, path) => begin((member) => member.delivery?.(event, id, path)),
    visit: (event, id, matches) => begin((member) => member.visit?.(event, id, matches)),
    turn: (stored, event) => begin((member) => member.turn?.(stored, event)),
    ignoresVisits: () => members.every((member) => member.ignoresVisits?.()),
  };
}

const observersOf = (bus: AnyBus): Observers | undefined => dispatcherOf(bus).observer as Observers | undefined;

/** Attaches `observer` until the result is called. While a bus is observed, it runs no generated code. */
export function observe(bus: AnyBus, observer: Observer): () => void {
  const dispatcher = dispatcherOf(bus);
  const observers = observersOf(bus) ?? new Observers(dispatcher);
  observers.setMembers([...observers.members, observer]);
  dispatcher.observer = observers;
  dispatcher.compiler?.reset();
  return () => {
    observers.setMembers(observers.members.filter((member) => member !== observer));
    if (dispatcher.observer === observers && observers.members.length === 0) dispatcher.observer = undefined;
  };
}

/**
 * An action that will publish later calls this now, and passes the result to `causedBy` then. Undefined if nobody
 * observes.
 */
export function noteCause(bus: AnyBus): Delivery | undefined {
  const dispatcher = dispatcherOf(bus);
  return dispatcher.observer && dispatcher.depth > 0 ? dispatcher.current() : undefined;
}

/** Runs `publish`, and lets observers see the outermost deliveries that it starts as caused by `cause` and `task`. */
export function causedBy(bus: AnyBus, cause: Delivery | undefined, publish: () => void, task?: string): void {
  const observers = observersOf(bus);
  const outerCause = observers?.cause;
  const outerTask = observers?.task;
  if (observers) Object.assign(observers, { cause, task });
  try {
    publish();
  } finally {
    if (observers) Object.assign(observers, { cause: outerCause, task: outerTask });
  }
}

/** For an observer: the `cause` of the `causedBy` that is in progress. */
export const currentCause = (bus: AnyBus): Delivery | undefined => observersOf(bus)?.cause;

/** For an observer: the `task` of the `causedBy` that is in progress. */
export const currentTask = (bus: AnyBus): string | undefined => observersOf(bus)?.task;
