import type { Bus } from "../../core/bus.js";
import { checkCount, checkFunction, checkSignal } from "../../core/checks.js";
import type { BusId } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { checkBus, type Observer, observe, registeredOn, routeKind } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { checkOptions } from "../../core/warnings.js";
import { checkMilliseconds } from "../../support/time.js";
import { UserCallbacks } from "../follow/callbacks.js";
import { prototypeOf } from "../names.js";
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
  const watcher = new Watcher(bus as unknown as Bus, { slowMs, maxActions, onWarning } as Settings);
  const stop = lifetime(observe(bus, watcher), signal);
  if (!signal?.aborted) watcher.checkAllKeys();
  return stop;
}

class Watcher implements Observer {
  readonly #bus: Bus;
  readonly #settings: Settings;
  readonly #callbacks: UserCallbacks;
  readonly #sites: Sites = new WeakMap();
  /** The duration at each EventAction's last warning. The next comes at twice that, so a lasting fault is no flood. */
  readonly #slowAt = new WeakMap<StoredAction, number>();
  readonly #crowds: Crowds;
  /** Warnings wait for the outermost delivery to end, so that the time they take is not laid on any action. */
  readonly #waiting: WatchdogWarning[] = [];
  #deliveries = 0;
  /** Within the turn in progress: the time of the turns nested in it, and how much of that was found slow. */
  #nested = 0;
  #blamed = 0;

  constructor(bus: Bus, settings: Settings) {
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
    this.#flush();
  }

  delivery(): () => void {
    this.#deliveries++;
    return () => {
      this.#deliveries--;
      this.#flush();
    };
  }

  turn(stored: StoredAction, event: object): (() => void) | undefined {
    const { slowMs } = this.#settings;
    if (slowMs === Infinity || this.#callbacks.active) return undefined;
    const nested = this.#nested;
    const blamed = this.#blamed;
    this.#nested = this.#blamed = 0;
    const start = performance.now();
    return () => {
      const total = performance.now() - start;
      // An action is not blamed for a slow one that it set off, and a route only for its own condition.
      const isRoute = routeKind(this.#bus, stored) !== undefined;
      const duration = total - (isRoute ? this.#nested : this.#blamed);
      const isSlow = duration > slowMs && (!isRoute || stored.condition !== undefined);
      this.#nested = nested + total;
      this.#blamed += blamed + (isSlow ? duration : 0);
      if (!isSlow || duration < 2 * (this.#slowAt.get(stored) ?? 0)) return;
      this.#slowAt.set(stored, duration);
      const turn = { stored, prototype: prototypeOf(event), id: this.#bus.currentId as BusId, duration };
      this.#waiting.push(slowWarning(this.#bus, turn, slowMs, this.#sites));
      this.#flush();
    };
  }

  #flush(): void {
    if (this.#deliveries > 0 || this.#callbacks.active) return;
    const { onWarning } = this.#settings;
    while (this.#waiting.length) {
      const warning = this.#waiting.shift() as WatchdogWarning;
      this.#callbacks.run("a watchdog's onWarning", () => onWarning(warning));
    }
  }
}
