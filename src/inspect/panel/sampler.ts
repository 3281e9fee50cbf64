// What the panel keeps of a bus's deliveries. Its cost is bounded by class, so a flood of one hides no other.

import type { Bus } from "../../core/bus.js";
import { routeKind } from "../../core/seam.js";
import { Follower, type Tool } from "../follow/follower.js";
import { Transcript } from "../follow/history.js";
import { type FollowedDelivery, hasFailed, type Turn, type Visit } from "../follow/notes.js";
import { Hops } from "../graph/hops.js";
import { groupBy } from "../grouping.js";

/** A row of the list: one delivery, or the stream of a busy class, told by its latest sample. */
export interface ListItem {
  sample: Transcript;
  count: number;
}

/** How one class has been doing. */
interface Traffic {
  /** Since the last beat: how many deliveries began, and how much of the budget they took. */
  count: number;
  spent: number;
  /** Goes up by one with each delivery, and fades at each beat. */
  heat: number;
  stream: ListItem | undefined;
  /** When a failed delivery of the stream last got a row of its own. */
  failedAt: number;
}

/** How many turns of one class are followed from one beat to the next. Its further deliveries are only counted. */
const BUDGET = 500;
/** What a delivery costs of that budget, besides its turns. */
const DELIVERY_COST = 10;
/** With ten beats a second, a class is busy from about 20 deliveries a second, and calm again below about 4. */
const FADE = 0.85;
const BUSY = 12;
const CALM = 2;
const MAX_ITEMS = 100;
const MAX_TURNS = 100_000;

export class Sampler implements Tool<Transcript> {
  readonly timesTurns = false;
  readonly notesMisses = true;
  readonly hops = new Hops();
  /** Oldest first. */
  items: ListItem[] = [];
  /** Goes up whenever an EventAction is added, or may have been. */
  registrations = 0;
  readonly follower: Follower<Transcript>;
  readonly #bus: Bus;
  readonly #traffic = new Map<object, Traffic>();
  /** What was followed since the last beat. */
  readonly #fresh: Transcript[] = [];

  constructor(bus: Bus) {
    this.#bus = bus;
    this.follower = new Follower(bus, this);
  }

  added(): void {
    this.registrations++;
  }

  deliveryBegan(_event: object, delivery: FollowedDelivery): Transcript | undefined {
    let traffic = this.#traffic.get(delivery.prototype);
    if (!traffic) {
      traffic = { count: 0, spent: 0, heat: 0, stream: undefined, failedAt: -Infinity };
      this.#traffic.set(delivery.prototype, traffic);
    }
    traffic.count++;
    if (traffic.spent >= BUDGET) return undefined;
    traffic.spent += DELIVERY_COST;
    const sample = new Transcript(delivery);
    this.#fresh.push(sample);
    return sample;
  }

  visitBegan(_event: object, visit: Visit): void {
    if (!visit.by?.stored || !routeKind(this.#bus, visit.by.stored)) this.hops.add(visit);
  }

  turnBegan(turn: Turn, sample: Transcript): void {
    const traffic = this.#traffic.get(sample.delivery.prototype);
    if (traffic) traffic.spent++;
    sample.add(turn);
  }

  /** Lists what was followed since the last beat, and returns it. Each class gets a new budget. */
  beat(): Transcript[] {
    const samples = this.#fresh.splice(0);
    for (const traffic of this.#traffic.values()) {
      traffic.heat = traffic.heat * FADE + traffic.count;
      if (traffic.heat < CALM) traffic.stream = undefined;
    }
    for (const sample of samples) this.#list(sample);
    for (const [prototype, traffic] of this.#traffic) {
      if (traffic.stream) traffic.stream.count += traffic.count;
      traffic.count = 0;
      // A stream of large deliveries pays off some of its debt, so one of them is followed at every third beat.
      traffic.spent = traffic.stream ? Math.max(0, Math.min(traffic.spent - BUDGET, 2 * BUDGET)) : 0;
      if (traffic.heat < 0.1) this.#traffic.delete(prototype);
    }
    if (samples.length) this.#trim();
    return samples;
  }

  clear(): void {
    this.items = [];
    for (const traffic of this.#traffic.values()) traffic.stream = undefined;
  }

  #list(sample: Transcript): void {
    const { prototype, time } = sample.delivery;
    const traffic = this.#traffic.get(prototype) as Traffic;
    const standsOut = time - traffic.failedAt > 1000 && sample.turns.some(hasFailed);
    if (standsOut) traffic.failedAt = time;
    if (standsOut || (!traffic.stream && traffic.heat <= BUSY)) {
      this.items.push({ sample, count: 1 });
      traffic.count--;
    } else if (traffic.stream) traffic.stream.sample = sample;
    else {
      traffic.stream = { sample, count: 0 };
      this.items.push(traffic.stream);
    }
  }

  /** Makes room at the cost of the class that has the most rows. */
  #trim(): void {
    let turns = this.items.reduce((sum, { sample }) => sum + sample.turns.length, 0);
    while (this.items.length > MAX_ITEMS || turns > MAX_TURNS) {
      const groups = [...groupBy(this.items, ({ sample }) => sample.delivery.prototype).values()];
      const [oldest] = groups.reduce((most, group) => (group.length > most.length ? group : most));
      const traffic = this.#traffic.get(oldest.sample.delivery.prototype);
      if (traffic?.stream === oldest) traffic.stream = undefined;
      this.items.splice(this.items.indexOf(oldest), 1);
      turns -= oldest.sample.turns.length;
    }
  }
}
