import type { Bus } from "../../core/bus.js";
import { checkCount, checkFunction, checkSignal } from "../../core/checks.js";
import { KeyMap } from "../../core/key-map.js";
import type { BusId } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { checkBus, registeredOn, routeKind } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { checkOptions } from "../../core/warnings.js";
import { checkMilliseconds } from "../../support/time.js";
import { UserCallbacks } from "../follow/callbacks.js";
import { Follower } from "../follow/follower.js";
import type { Turn } from "../follow/notes.js";
import { groupBy } from "../grouping.js";
import { registrationSite } from "../stack.js";
import { crowdedWarning, type Sites, type Spent, slowWarning, type WatchdogWarning } from "./warnings.js";

export interface WatchdogOptions<Id extends BusId = BusId> {
  /** How long an action may run, with its condition. The default is 16, a frame; `Infinity` turns this off. */
  slowMs?: number;
  /** How many EventActions one class may have under one ID. The default is 100; `Infinity` turns this off. */
  maxActions?: number;
  /** Takes each warning. The default gives its message to `console.warn`. */
  onWarning?: (warning: WatchdogWarning<Id>) => void;
  /** Ends the watch on abort. */
  signal?: AbortSignal;
}

/** For a turn in progress: the time spent in its nested turns, and how much of that time was found slow. */
interface Nested {
  time: number;
  blamed: number;
}

/** What is kept for a delivery. */
interface Timing {
  /** For a broadcast, the time of each action, summed over the nodes at which it was not slow. */
  readonly totals?: Map<StoredAction, Spent>;
}

const UNTOTALLED: Timing = {};

const warnOnConsole = ({ message }: { message: string }): void => console.warn(`eventfall: ${message}`);

/**
 * Warns of slow actions, and of too many EventActions for one class and ID. Start it early, since it can tell where an
 * EventAction was registered only if it was running then.
 */
export function watchdog<Id extends BusId>(bus: Bus<Id>, options: WatchdogOptions<NoInfer<Id>> = {}): Unsubscribe {
  checkBus(bus);
  checkOptions(options, "watchdog()", ["slowMs", "maxActions", "onWarning", "signal"]);
  const { slowMs = 16, maxActions = 100, onWarning = warnOnConsole, signal } = options;
  checkMilliseconds(slowMs, "slowMs");
  if (maxActions !== Infinity) checkCount(maxActions, "maxActions");
  checkFunction(onWarning, "onWarning");
  checkSignal(signal);
  const anyBus = bus as unknown as Bus;
  const callbacks = new UserCallbacks(bus);
  const sites: Sites = new WeakMap();
  const crowds = new Crowds(maxActions);
  /** The duration at each EventAction's last warning. It is warned of again only at twice that, to avoid a flood. */
  const slowAt = new WeakMap<StoredAction, number>();
  /** One for each turn in progress. */
  const turns: Nested[] = [];
  /**
   * Warnings wait for the outermost delivery to end, so that the time spent in `onWarning` is not blamed on an action.
   */
  const waiting: WatchdogWarning[] = [];

  function giveWarnings(): void {
    while (waiting.length) {
      const warning = waiting.shift() as WatchdogWarning<Id>;
      callbacks.run("a watchdog's onWarning", () => onWarning(warning));
    }
  }

  function warnOfCrowd(actions: StoredAction[]): void {
    waiting.push(crowdedWarning(actions, maxActions, sites));
    if (follower.isIdle && !callbacks.active) giveWarnings();
  }

  function checkNewAction(stored: StoredAction, count: number): void {
    sites.set(stored, registrationSite());
    if (!crowds.isWorse(stored, count)) return;
    const { type, id, capture } = stored;
    warnOfCrowd(registeredOn(bus, { type, id }).filter((each) => each.capture === capture));
  }

  function checkTurn(turn: Turn, _result: unknown, { totals }: Timing): void {
    const stored = turn.stored as StoredAction;
    const nested = turns.pop() as Nested;
    // An action is not blamed for a slow action that it triggered. A route is blamed only for its own condition.
    const isRoute = routeKind(anyBus, stored) !== undefined;
    const duration = turn.duration - (isRoute ? nested.time : nested.blamed);
    const mayBeBlamed = !isRoute || stored.condition !== undefined;
    const isSlow = mayBeBlamed && duration > slowMs;
    const outer = turns.at(-1);
    if (outer) {
      outer.time += turn.duration;
      outer.blamed += nested.blamed + (isSlow ? duration : 0);
    }
    if (isSlow) warnOfSlow({ turn, turns: 1, duration });
    else if (totals && mayBeBlamed && !turn.visit.by) {
      const total = totals.get(stored) ?? { turn, turns: 0, duration: 0 };
      total.turns++;
      total.duration += duration;
      totals.set(stored, total);
    }
  }

  /** An action that is quick at each node may be slow in sum. It is then blamed, and not the action that broadcast. */
  function checkTotals({ totals }: Timing): void {
    for (const total of totals?.values() ?? []) {
      if (total.duration <= slowMs) continue;
      const outer = turns.at(-1);
      if (outer) outer.blamed += total.duration;
      warnOfSlow(total);
    }
  }

  function warnOfSlow(spent: Spent): void {
    const stored = spent.turn.stored as StoredAction;
    if (spent.duration < 2 * (slowAt.get(stored) ?? 0)) return;
    slowAt.set(stored, spent.duration);
    waiting.push(slowWarning(anyBus, spent, slowMs, sites));
  }

  const follower: Follower<Timing> = new Follower(anyBus, {
    timesTurns: true,
    notesMisses: false,
    isIgnoring: () => callbacks.active,
    deliveryBegan(_event, _delivery, path) {
      if (slowMs === Infinity) return undefined;
      return path?.kind === "broadcast" ? { totals: new Map() } : UNTOTALLED;
    },
    turnBegan: () => turns.push({ time: 0, blamed: 0 }),
    turnEnded: checkTurn,
    deliveryEnded: (_delivery, _isAsync, timing) => checkTotals(timing),
    outermostEnded: giveWarnings,
    added: checkNewAction,
  });
  const stop = lifetime(follower.attach(), signal);
  if (signal?.aborted) return stop;
  for (const actions of byKey(registeredOn(bus))) {
    if (crowds.isWorse(actions[0] as StoredAction, actions.length)) warnOfCrowd(actions);
  }
  return stop;
}

/**
 * Remembers how many EventActions each class and ID had at its last warning. The next warning comes at twice that
 * number.
 */
class Crowds {
  readonly #bubbling = new WeakMap<object, KeyMap<number>>();
  readonly #capturing = new WeakMap<object, KeyMap<number>>();

  constructor(readonly maxActions: number) {}

  /** Whether to warn, now that this EventAction's class, ID and phase have `count` EventActions. */
  isWorse({ type, id, capture }: StoredAction, count: number): boolean {
    const byClass = capture ? this.#capturing : this.#bubbling;
    const byId = byClass.get(type.prototype) ?? new KeyMap<number>();
    byClass.set(type.prototype, byId);
    // If all the earlier EventActions were removed, start counting afresh.
    if (count === 1) byId.delete(id);
    if (count <= this.maxActions || count < 2 * (byId.get(id) ?? 0)) return false;
    byId.set(id, count);
    return true;
  }
}

/** Groups EventActions by class, ID and phase. */
function byKey(actions: StoredAction[]): StoredAction[][] {
  const split = (groups: StoredAction[][], keyOf: (stored: StoredAction) => unknown): StoredAction[][] =>
    groups.flatMap((group) => [...groupBy(group, keyOf).values()]);
  const byId = split([actions], ({ id }) => id);
  const byClass = split(byId, ({ type }) => type.prototype);
  return split(byClass, ({ capture }) => capture);
}
