// What a link does whatever carries it: choosing events to send, publishing those that arrive, and stopping echoes.

import { Catalog, type Events } from "../catalog/catalog.js";
import type { Bus } from "../core/bus.js";
import { checkPublishId, checkSignal } from "../core/checks.js";
import { describe } from "../core/describe.js";
import { ANY, type BusId } from "../core/keys.js";
import type { Unsubscribe } from "../core/lifetime.js";
import { checkBus, currentDelivery, type Delivery, publishAs } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { type Choice, Choices, type Chosen, readChoices, strictAccept } from "./choices.js";
import { fromWireId, isRemoteId, type RemoteId, toWireId } from "./ids.js";
import { badMessage, randomName, type Via } from "./wire.js";

export interface LinkOptions<Id extends BusId = BusId> {
  /** The catalog. Only its classes are sent, and only they are made. */
  events: Events;
  /** What to send. Each entry is an EventAction, which runs before all others unless it is given a `priority`. */
  send?: readonly (Choice<Id> & { priority?: number })[];
  /** What may arrive. The default is every class of the catalog, under every ID. */
  accept?: readonly Choice<Id>[];
  /** Closes the link on abort. */
  signal?: AbortSignal;
}

/** What a link goes over. */
interface Carrier {
  /** The function that makes such links. */
  readonly taker: string;
  /** Its options beyond those of every link. */
  readonly options: readonly string[];
  /** If it is not, `accept` is required and strict, and `as` may stand for the other side. */
  readonly isTrusted: boolean;
}

/** Takes an event on its way out. It must copy the event before it returns, or throw. */
type Carry = (event: object, id: RemoteId | null, via: Via) => void;

/** An event from another bus, while it is being delivered. */
interface Arrival {
  readonly event: object;
  readonly delivery: Delivery;
  readonly end: LinkEnd;
  readonly via: Via;
}

/** What the links of one bus share. */
interface Station {
  readonly name: string;
  arrival: Arrival | undefined;
}

const stations = new WeakMap<Bus, Station>();

function stationOf(bus: Bus): Station {
  const station = stations.get(bus) ?? { name: randomName(), arrival: undefined };
  stations.set(bus, station);
  return station;
}

/** One bus's end of a link. Making it checks the options and changes nothing. */
export class LinkEnd {
  readonly catalog: Catalog;
  readonly #bus: Bus;
  readonly #station: Station;
  readonly #send: Choices;
  readonly #accept: Choices | undefined;
  /** The ID on this bus that stands for the other side. */
  readonly #as: BusId | undefined;
  readonly #sentOnAny = new WeakMap<Delivery, Set<object>>();
  #registrations: Unsubscribe[] = [];

  constructor(bus: Bus, options: LinkOptions & { as?: BusId }, carrier: Carrier) {
    checkBus(bus);
    this.#bus = bus;
    checkOptions(options, carrier.taker, ["events", "send", "accept", "signal", ...carrier.options]);
    const { events, send = [], accept, signal } = options;
    this.catalog = new Catalog(events);
    this.#as = carrier.isTrusted ? undefined : options.as;
    // A failed look-up must not let the other side choose its IDs.
    if (!carrier.isTrusted && "as" in options) checkPublishId(this.#as, "as");
    this.#send = new Choices(readChoices(send, "send", this.#as));
    if (!carrier.isTrusted) this.#accept = strictAccept(accept, this.catalog, this.#as);
    else if (accept !== undefined) this.#accept = new Choices(readChoices(accept, "accept"));
    checkSignal(signal);
    this.#station = stationOf(this.#bus);
  }

  /** False when `accept` is empty. */
  get listens(): boolean {
    return this.#accept?.all.length !== 0;
  }

  /** Registers an EventAction called `name` for each entry of `send`. */
  startSending(name: string, carry: Carry): void {
    this.#registrations = this.#send.all.map((chosen) =>
      this.#bus.register({ ...chosen, name, action: (event) => this.#offer(event, chosen, carry) }),
    );
  }

  stopSending(): void {
    for (const unsubscribe of this.#registrations.splice(0)) unsubscribe();
  }

  /** Whether events that came this way have been on this bus already. */
  hasSeen(via: Via): boolean {
    return via.includes(this.#station.name);
  }

  /** The error with which `accept` refuses an event like `sample`, if it does. */
  refusalOf(sample: object, wireId: unknown): Error | undefined {
    return this.#accept?.refusalOf(sample, this.#as ?? fromWireId(wireId));
  }

  /** Publishes an event that has arrived. Throws if it is refused, and what `publish` would throw. */
  receive(event: unknown, wireId: unknown, via: Via): void {
    const id = this.#as ?? fromWireId(wireId);
    checkArrived(event, this.catalog);
    this.#accept?.admit(event, id);
    const station = this.#station;
    const outer = station.arrival;
    const delivery: Delivery = { errors: [] };
    station.arrival = { event, delivery, end: this, via };
    try {
      publishAs(this.#bus, event, id, delivery);
    } finally {
      station.arrival = outer;
    }
  }

  #offer(event: object, chosen: Chosen, carry: Carry): void {
    const id = this.#bus.currentId as BusId;
    if (this.#send.find(event, id) !== chosen) return;
    const { arrival } = this.#station;
    const hasArrived = arrival?.event === event && arrival.delivery === currentDelivery(this.#bus);
    if (hasArrived && arrival.end === this) return;
    if (chosen.id === ANY && !this.#isFirstInDelivery(event)) return;
    const wireId = id === this.#as && !isRemoteId(id) ? null : toWireId(id);
    if (!this.catalog.find(event)) throw this.catalog.refusal(event, "the event");
    const { name } = this.#station;
    carry(event, wireId, hasArrived ? `${arrival.via} ${name}` : name);
  }

  #isFirstInDelivery(event: object): boolean {
    const delivery = currentDelivery(this.#bus) as Delivery;
    const sent = this.#sentOnAny.get(delivery);
    if (sent?.has(event)) return false;
    if (sent) sent.add(event);
    else this.#sentOnAny.set(delivery, new Set([event]));
    return true;
  }
}

/** A decoder also makes plain objects and built-in values, which are fine in a field but not as the event. */
export function checkArrived(event: unknown, catalog: Catalog): asserts event is object {
  if (typeof event === "object" && event !== null && catalog.find(event)) return;
  throw badMessage(`its event is ${describe(event).slice(0, 100)}, and not of a class in the catalog`);
}
