// Samples a bus's deliveries for the panel. Each class has its own budget, so a flood of one class does not hide the
// others.

import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { actionsFor, type Path, routeKind } from "../../core/seam.js";
import { countValues, type Snapshot } from "../fields/snapshot.js";
import { Follower } from "../follow/follower.js";
import { Transcript } from "../follow/history.js";
import { type FollowedDelivery, hasFailed, hasRun, type Turn, type Visit } from "../follow/notes.js";
import type { Tool } from "../follow/tool.js";
import { TracedHops } from "../graph/hops.js";
import { distinct, groupBy, type Some } from "../grouping.js";
import { takeStack } from "../stack.js";
import { LossFinder } from "./loss-finder.js";

/** A delivery that the panel has followed. */
export class Sample extends Transcript {
  /** The delivery that led to this one, if that was followed too. */
  cause: Sample | undefined;
  /** Nothing listens to the event's class under any ID, and no likely cause was found for that. */
  isUnheard = false;
  /** The calls that led to the publish. */
  readonly stack: Error = takeStack();
  /** How many promises of its actions have settled. */
  settled = 0;
  /** The number of its turns and field values, as an estimate of its memory. Set when it is added to the list. */
  size = 0;

  constructor(
    delivery: FollowedDelivery,
    readonly traffic: Traffic,
  ) {
    super(delivery);
  }

  /** The fields of the event, and of each event that an action replaced it with. */
  allFields(): Snapshot[] {
    const all = [this.delivery.fields, ...this.turns.map(({ visit }) => visit.swappedFields)];
    return distinct(all).filter((fields) => fields !== undefined);
  }
}

/** A row of the list: one delivery, or a "stream", which is one row for all the recent deliveries of a busy class. */
export interface ListItem {
  /** The latest deliveries that were sampled, oldest first. Either all of them are unheard, or none is. */
  readonly samples: Some<Sample>;
  count: number;
}

export const isUnheard = ({ samples }: ListItem): boolean => samples[0].isUnheard;

const sizeOf = (samples: readonly Sample[]): number => samples.reduce((sum, { size }) => sum + size, 0);

/** The recent traffic of one class: either its events that have an EventAction to go to, or those that have none. */
interface Traffic {
  /** Since the last tick: how many deliveries began, and how much of the budget they used. */
  count: number;
  spent: number;
  /** A moving measure of how busy the class is. Each delivery adds one, and each tick multiplies it by `FADE`. */
  heat: number;
  stream: ListItem | undefined;
  /** Whether the last sampled delivery was unheard. Deliveries that are only counted are assumed to be the same. */
  isUnheard: boolean;
}

/** How many turns of one class are followed between two ticks. Further deliveries of that class are only counted. */
const BUDGET = 500;
/** What a delivery costs of that budget, besides its turns. */
const DELIVERY_COST = 10;
/** Copying this many values, to find what an action changed, costs as much of the budget as a turn. */
const VALUES_PER_TURN = 20;
/** With ten ticks a second, a class is busy from about 20 deliveries a second, and calm again below about 4. */
const FADE = 0.85;
const BUSY = 12;
const CALM = 2;
const MAX_ITEMS = 100;
const MAX_SIZE = 100_000;
/** How much a stream's row keeps of its latest deliveries. The size has room for the fullest copies of their fields. */
const MAX_STREAM_SAMPLES = 50;
const MAX_STREAM_SIZE = 12_500;
/** How long a chain of causes is kept. Tasks can trigger each other for ever. */
const MAX_CAUSES = 10;
/** A failed or lost delivery of a busy class gets a row of its own, at most once in this many milliseconds. */
const TROUBLE_PAUSE = 1000;
/** How many hops are remembered, and for how many milliseconds if nothing is registered at their target. */
const MAX_HOPS = 10_000;
const HOP_LIFETIME = 10_000;

export class Sampler implements Tool<Sample> {
  readonly timesTurns = false;
  readonly notesMisses = true;
  readonly copiesFields = "tree";
  /** Following more would take longer than a frame. */
  readonly maxVisits = 10_000;
  /** Safe enough in a page: a rejection that is wrongly reported as unhandled only adds a line to the console. */
  readonly watchesAllPromises = true;
  readonly hops = new TracedHops(MAX_HOPS);
  /** Oldest first. */
  items: ListItem[] = [];
  /** How many events there have been of classes that nothing listens to. */
  unheard = 0;
  readonly follower: Follower<Sample>;
  readonly #bus: Bus;
  /**
   * The traffic of each class, in two parts with a budget and a row each. So one event under a misspelt ID shows among
   * thousands that arrive.
   */
  readonly #heard = new Map<object, Traffic>();
  readonly #missed = new Map<object, Traffic>();
  /** The deliveries that were sampled since the last tick. */
  readonly #fresh: Sample[] = [];
  readonly #losses: LossFinder;
  /** For each class, when a failed or lost delivery last got a row of its own. */
  readonly #troubledAt = new WeakMap<object, number>();
  /** Goes up whenever an EventAction is added, or may have been. */
  #registrations = 0;
  #hopsPrunedAt = 0;

  constructor(bus: Bus) {
    this.#bus = bus;
    this.follower = new Follower(bus, this);
    this.#losses = new LossFinder(bus);
  }

  /** Changes whenever the bus's registrations change. There is no hook for a removal, but it shows in the count. */
  get version(): string {
    return `${this.#bus.count()} ${this.#registrations}`;
  }

  added(): void {
    this.#registrations++;
  }

  deliveryBegan(
    event: object,
    delivery: FollowedDelivery,
    path: Path | undefined,
    cause: Sample | undefined,
  ): Sample | undefined {
    const byClass = this.#hasListener(event, delivery.id, path) ? this.#heard : this.#missed;
    let traffic = byClass.get(delivery.prototype);
    if (!traffic) {
      traffic = { count: 0, spent: 0, heat: 0, stream: undefined, isUnheard: false };
      byClass.set(delivery.prototype, traffic);
    }
    traffic.count++;
    if (traffic.spent >= BUDGET) return undefined;
    traffic.spent += DELIVERY_COST;
    const sample = new Sample(delivery, traffic);
    sample.cause = cause;
    let oldest: Sample | undefined = sample;
    for (let step = 0; oldest && step < MAX_CAUSES; step++) oldest = oldest.cause;
    if (oldest) oldest.cause = undefined;
    this.#fresh.push(sample);
    return sample;
  }

  visitBegan(_event: object, visit: Visit): void {
    if (!visit.by?.stored || !routeKind(this.#bus, visit.by.stored)) this.hops.add(visit);
  }

  turnBegan(turn: Turn, sample: Sample): void {
    sample.traffic.spent++;
    sample.add(turn);
  }

  deliveryEnded({ broadcast, compared }: FollowedDelivery, _isAsync: boolean, { traffic }: Sample): void {
    // A broadcast reports few turns, but following it takes time for each node.
    traffic.spent += (broadcast?.size ?? 0) + compared / VALUES_PER_TURN;
  }

  promiseSettled({ promise }: Turn, sample: Sample): void {
    sample.settled++;
    if (promise?.state !== "rejected" || this.#fresh.includes(sample)) return;
    // Give a rejection a row of its own. By now its delivery may be hidden in a stream, or gone from the list.
    const item = this.itemOf(sample);
    if (item?.count === 1 && item.samples.length === 1) return;
    if (!this.#mayStandOut(sample, performance.now())) return;
    if (item && item.samples.length > 1) {
      item.samples.splice(item.samples.indexOf(sample), 1);
      item.count--;
    }
    this.items.push({ samples: [sample], count: 1 });
    this.#trim();
  }

  itemOf(sample: Sample): ListItem | undefined {
    return this.items.findLast(({ samples }) => samples.includes(sample));
  }

  /** Adds the deliveries sampled since the last tick to the list, and returns them. Each class gets a new budget. */
  tick(): Sample[] {
    const samples = this.#fresh.splice(0);
    for (const traffic of this.#allTraffic()) {
      traffic.heat = traffic.heat * FADE + traffic.count;
      if (traffic.heat < CALM) traffic.stream = undefined;
    }
    for (const sample of samples) this.#list(sample);
    for (const traffic of this.#allTraffic()) {
      if (traffic.stream) traffic.stream.count += traffic.count;
      if (traffic.isUnheard) this.unheard += traffic.count;
      traffic.count = 0;
      // A stream carries its overspending into the next ticks, but at most two budgets of it. So even the largest
      // deliveries are sampled at every third tick.
      traffic.spent = traffic.stream ? Math.max(0, Math.min(traffic.spent - BUDGET, 2 * BUDGET)) : 0;
    }
    for (const byClass of [this.#heard, this.#missed]) {
      for (const [prototype, { heat }] of byClass) if (heat < 0.1) byClass.delete(prototype);
    }
    if (samples.length) this.#trim();
    this.#pruneHops();
    return samples;
  }

  clear(): void {
    this.items = [];
    this.unheard = 0;
    for (const traffic of this.#allTraffic()) traffic.stream = undefined;
  }

  /** Forgets old hops, which would keep dead entities alive. While there is room, a hop to an ID in use stays. */
  #pruneHops(): void {
    const now = performance.now();
    if (now - this.#hopsPrunedAt < HOP_LIFETIME / 10) return;
    this.#hopsPrunedAt = now;
    const hasRoom = this.hops.size < MAX_HOPS / 2;
    this.hops.prune(({ id, time }) => now - time < HOP_LIFETIME || (hasRoom && this.#bus.count({ id }) > 0));
  }

  #allTraffic(): Traffic[] {
    return [...this.#heard.values(), ...this.#missed.values()];
  }

  /** Whether an EventAction matches at any ID that the event is sent to. A logger under `ANY` does not count. */
  #hasListener(event: object, id: BusId, path: Path | undefined): boolean {
    if (path?.kind === "broadcast") return true;
    const hasOne = (each: BusId): boolean =>
      actionsFor(this.#bus, event, each).some((stored) => stored.id !== ANY || stored.condition);
    return path ? path.ids.some(hasOne) || path.above?.ids.some(hasOne) === true : hasOne(id);
  }

  /** Whether the delivery should have a row of its own, even if its class is busy. */
  #isTrouble({ likelyCause, turns }: Sample): boolean {
    if (likelyCause || turns.some((turn) => hasFailed(turn) || turn.promise?.state === "rejected")) return true;
    const hasDeadEnd = turns.some(({ stored, visit }) => !stored && visit.by && !visit.walk);
    return hasDeadEnd && !turns.some((turn) => turn.stored && hasRun(turn) && !routeKind(this.#bus, turn.stored));
  }

  #list(sample: Sample): void {
    const { traffic } = sample;
    sample.size = sample.allFields().reduce((sum, fields) => sum + countValues(fields), sample.turns.length);
    Object.assign(sample, this.#losses.lossOf(sample, this.version));
    if (traffic.isUnheard !== sample.isUnheard) traffic.stream = undefined;
    traffic.isUnheard = sample.isUnheard;
    if (traffic.isUnheard) this.unheard++;
    traffic.count--;
    const standsOut = this.#isTrouble(sample) && this.#mayStandOut(sample, sample.delivery.time);
    if (traffic.stream && !standsOut) {
      const { samples } = traffic.stream;
      samples.push(sample);
      traffic.stream.count++;
      while (samples.length > MAX_STREAM_SAMPLES || (samples.length > 1 && sizeOf(samples) > MAX_STREAM_SIZE))
        samples.shift();
      return;
    }
    const item: ListItem = { samples: [sample], count: 1 };
    this.items.push(item);
    if (!standsOut && traffic.heat > BUSY) traffic.stream = item;
  }

  #mayStandOut({ delivery: { prototype } }: Sample, time: number): boolean {
    if (time - (this.#troubledAt.get(prototype) ?? -Infinity) <= TROUBLE_PAUSE) return false;
    this.#troubledAt.set(prototype, time);
    return true;
  }

  /** Drops the oldest rows of the class that has the most rows. All the unheard classes count as one class. */
  #trim(): void {
    let size = this.items.reduce((sum, { samples }) => sum + sizeOf(samples), 0);
    while (this.items.length > MAX_ITEMS || size > MAX_SIZE) {
      const groups = groupBy(this.items, (item) => isUnheard(item) || item.samples[0].delivery.prototype);
      const [oldest] = [...groups.values()].reduce((most, group) => (group.length > most.length ? group : most));
      const { traffic } = oldest.samples[0];
      if (traffic.stream === oldest) traffic.stream = undefined;
      this.items.splice(this.items.indexOf(oldest), 1);
      size -= sizeOf(oldest.samples);
    }
  }
}
