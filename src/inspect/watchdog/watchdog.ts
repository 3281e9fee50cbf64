import type { Bus } from "../../core/bus.js";
import { checkCount, checkFunction, checkSignal } from "../../core/checks.js";
import type { BusId } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { checkBus, registeredOn, routeKind } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { checkOptions } from "../../core/warnings.js";
import { checkMilliseconds } from "../../support/time.js";
import { UserCallbacks } from "../follow/callbacks.js";
import type { Tool } from "../follow/follower.js";
import { Follower } from "../follow/follower.js";
import type { Turn } from "../follow/notes.js";
import { byKey, Crowds } from "./crowds.js";
import { registrationSite } from "./site.js";
import { crowdedWarning, type Sites, slowWarning, type WatchdogWarning } from "./warnings.js";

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

type Settings = Required<Omit<WatchdogOptions, "signal">>;

const warnOnConsole = ({ message }: { message: string }): void => console.warn(`eventfall: ${message}`);

/** Warns of slow actions and of crowded keys. Start it early: it knows where only later EventActions were registered. */
export function watchdog<Id extends BusId>(bus: Bus<Id>, options: WatchdogOptions<NoInfer<Id>> = {}): Unsubscribe {
  checkBus(bus);
  checkOptions(options, "watchdog()", ["slowMs", "maxActions", "onWarning", "signal"]);
  const { slowMs = 16, maxActions = 100, onWarning = warnOnConsole, signal } = options;
  checkMilliseconds(slowMs, "slowMs");
  if (maxActions !== Infinity) checkCount(maxActions, "maxActions");
  checkFunction(onWarning, "onWarning");
  checkSignal(signal);
  const tool = new Watchdog(bus as unknown as Bus, { slowMs, maxActions, onWarning } as Settings);
  const stop = lifetime(tool.follower.attach(), signal);
  if (!signal?.aborted) tool.checkAllKeys();
  return stop;
}

/** Within a turn: the time of the turns nested in it, and how much of that was found slow. */
interface Nested {
  time: number;
  blamed: number;
}

class Watchdog implements Tool<true> {
  readonly timesTurns = true;
  readonly notesMisses = false;
  readonly follower: Follower<true>;
  readonly #bus: Bus;
  readonly #settings: Settings;
  readonly #callbacks: UserCallbacks;
  readonly #sites: Sites = new WeakMap();
  /** The duration at each EventAction's last warning. The next comes at twice that, so a lasting fault is no flood. */
  readonly #slowAt = new WeakMap<StoredAction, number>();
  readonly #crowds: Crowds;
  /** Warnings wait for the outermost delivery to end, so that the time they take is not laid on any action. */
  readonly #waiting: WatchdogWarning[] = [];
  /** One for each turn in progress. */
  readonly #nested: Nested[] = [];

  constructor(bus: Bus, settings: Settings) {
    this.follower = new Follower(bus, this);
    this.#bus = bus;
    this.#settings = settings;
    this.#crowds = new Crowds(settings.maxActions);
    this.#callbacks = new UserCallbacks(bus);
  }

  added(stored: StoredAction, count: number): void {
    this.#sites.set(stored, registrationSite());
    if (!this.#crowds.isWorse(stored, count)) return;
    const { type, id, capture } = stored;
    this.#warnOfCrowd(registeredOn(this.#bus, { type, id }).filter((each) => each.capture === capture));
  }

  checkAllKeys(): void {
    for (const actions of byKey(registeredOn(this.#bus))) {
      if (this.#crowds.isWorse(actions[0] as StoredAction, actions.length)) this.#warnOfCrowd(actions);
    }
  }

  #warnOfCrowd(actions: StoredAction[]): void {
    this.#waiting.push(crowdedWarning(actions, this.#settings.maxActions, this.#sites));
    if (this.follower.isAtRest && !this.#callbacks.active) this.rest();
  }

  isDeaf(): boolean {
    return this.#callbacks.active;
  }

  deliveryBegan(): true | undefined {
    return this.#settings.slowMs === Infinity ? undefined : true;
  }

  turnBegan(): void {
    this.#nested.push({ time: 0, blamed: 0 });
  }

  turnEnded(turn: Turn): void {
    const { slowMs } = this.#settings;
    const stored = turn.stored as StoredAction;
    const nested = this.#nested.pop() as Nested;
    // An action is not blamed for a slow one that it set off, and a route only for its own condition.
    const isRoute = routeKind(this.#bus, stored) !== undefined;
    const duration = turn.duration - (isRoute ? nested.time : nested.blamed);
    const isSlow = duration > slowMs && (!isRoute || stored.condition !== undefined);
    const outer = this.#nested.at(-1);
    if (outer) {
      outer.time += turn.duration;
      outer.blamed += nested.blamed + (isSlow ? duration : 0);
    }
    if (!isSlow || duration < 2 * (this.#slowAt.get(stored) ?? 0)) return;
    this.#slowAt.set(stored, duration);
    this.#waiting.push(slowWarning(this.#bus, turn, duration, slowMs, this.#sites));
  }

  /** Gives out the warnings that wait. */
  rest(): void {
    const { onWarning } = this.#settings;
    while (this.#waiting.length) {
      const warning = this.#waiting.shift() as WatchdogWarning;
      this.#callbacks.run("a watchdog's onWarning", () => onWarning(warning));
    }
  }
}
