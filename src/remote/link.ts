// What all links do, whether over a port, a socket or NATS: choose the events to send, publish those that arrive, and
// stop echoes.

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
  /** The catalog. Only instances of its classes can be sent or received. */
  events: Events;
  /** What to send. Each entry is an EventAction, which runs before all others unless it is given a `priority`. */
  send?: readonly (Choice<Id> & { priority?: number })[];
  /** What may arrive. The default is every class of the catalog, under every ID. */
  accept?: readonly Choice<Id>[];
  /** Closes the link on abort. */
  signal?: AbortSignal;
}

/** Describes one kind of link: over a port, a socket or NATS. */
interface Transport {
  /** The name of the function that makes such links, such as "bridge()", for errors and traces. */
  readonly name: string;
  /** The options that this kind of link has in addition to `LinkOptions`. */
  readonly options: readonly string[];
  /** Whether the other side is trusted. If not, `accept` is required and strict, and the `as` option is allowed. */
  readonly isTrusted: boolean;
}

/**
 * Sends one event. It must copy the event before it returns, or throw. `action` is the link's action that is running.
 */
type SendEvent = (event: object, id: RemoteId | null, via: Via, action: Action) => void;

type Action = (event: object) => void;

/** An event from another bus, while it is being delivered. */
interface ArrivedEvent {
  readonly event: object;
  readonly delivery: Delivery;
  readonly end: LinkEnd;
  readonly via: Via;
}

/** What the links of one bus share: the bus's random name in `via`, and the arrived event that is being delivered. */
interface SharedByLinks {
  readonly name: string;
  arrival: ArrivedEvent | undefined;
}

const sharedByBus = new WeakMap<Bus, SharedByLinks>();

function sharedOf(bus: Bus): SharedByLinks {
  const shared = sharedByBus.get(bus) ?? { name: randomName(), arrival: undefined };
  sharedByBus.set(bus, shared);
  return shared;
}

/** One bus's end of a link. Making it checks the options and changes nothing. */
export class LinkEnd {
  readonly catalog: Catalog;
  readonly #bus: Bus;
  readonly #shared: SharedByLinks;
  readonly #transportName: string;
  readonly #send: Choices;
  readonly #accept: Choices | undefined;
  /** The ID on this bus that stands for the other side. */
  readonly #as: BusId | undefined;
  readonly #sentOnAny = new WeakMap<Delivery, Set<object>>();
  readonly #registrations: Unsubscribe[] = [];

  constructor(bus: Bus, options: LinkOptions & { as?: BusId }, transport: Transport) {
    checkBus(bus);
    this.#bus = bus;
    this.#transportName = transport.name;
    checkOptions(options, transport.name, ["events", "send", "accept", "signal", ...transport.options]);
    const { events, send = [], accept, signal } = options;
    this.catalog = new Catalog(events);
    if (!transport.isTrusted && "as" in options) {
      // `as: undefined`, say from a failed look-up of a player, is refused. Ignoring it would let the other side choose
      // its IDs.
      checkPublishId(options.as, "as");
      this.#as = options.as;
    }
    this.#send = new Choices(readChoices(send, "send", this.#as));
    if (!transport.isTrusted) this.#accept = strictAccept(accept, this.catalog, this.#as);
    else if (accept !== undefined) this.#accept = new Choices(readChoices(accept, "accept"));
    checkSignal(signal);
    this.#shared = sharedOf(this.#bus);
  }

  /** Registers an EventAction called `name` for each entry of `send`. */
  startSending(name: string, sendEvent: SendEvent): void {
    for (const chosen of this.#send.all)
      this.#registrations.push(this.#bus.register({ ...chosen, name, action: this.#actionFor(chosen, sendEvent) }));
  }

  stopSending(): void {
    for (const unsubscribe of this.#registrations.splice(0)) unsubscribe();
  }

  /** Whether an event with this `via` has already been on this bus. */
  hasSeen(via: Via): boolean {
    return via.includes(this.#shared.name);
  }

  /** The error to report if `accept` refuses events of the class of `sample`. Undefined if they are accepted. */
  refusalOf(sample: object, wireId: unknown): Error | undefined {
    return this.#accept?.refusalOf(sample, this.#as ?? fromWireId(wireId));
  }

  /** Publishes an event that has arrived. Throws if the event is refused, or if publishing it throws. */
  receive(event: unknown, wireId: unknown, via: Via): void {
    const id = this.#as ?? fromWireId(wireId);
    checkArrived(event, this.catalog);
    this.#accept?.admit(event, id);
    const shared = this.#shared;
    const outer = shared.arrival;
    const delivery: Delivery = { errors: [], link: this.#transportName };
    shared.arrival = { event, delivery, end: this, via };
    try {
      publishAs(this.#bus, event, id, delivery);
    } finally {
      shared.arrival = outer;
    }
  }

  /** The action that sends the events of one entry of `send`. */
  #actionFor(chosen: Chosen, sendEvent: SendEvent): Action {
    const isOnAny = chosen.id === ANY;
    // Under a fixed ID, the look-ups depend only on the event's class. They would take a tenth of a broadcast's time,
    // so the last class that passed them is remembered.
    let checkedPrototype: unknown;
    const action: Action = (event) => {
      const id = this.#bus.currentId as BusId;
      const prototype: unknown = Object.getPrototypeOf(event);
      const isChecked = !isOnAny && prototype === checkedPrototype;
      if (!isChecked && this.#send.find(event, id) !== chosen) return;
      const { arrival, name } = this.#shared;
      const hasArrived = arrival?.event === event && arrival.delivery === currentDelivery(this.#bus);
      if (hasArrived && arrival.end === this) return;
      if (isOnAny && !this.#isFirstInDelivery(event)) return;
      const wireId = id === this.#as && !isRemoteId(id) ? null : toWireId(id);
      if (!isChecked && !this.catalog.find(event)) throw this.catalog.refusal(event, "the event");
      checkedPrototype = prototype;
      sendEvent(event, wireId, hasArrived ? `${arrival.via} ${name}` : name, action);
    };
    return action;
  }

  #isFirstInDelivery(event: object): boolean {
    const delivery = currentDelivery(this.#bus) as Delivery;
    const sent = this.#sentOnAny.get(delivery) ?? new Set();
    if (sent.has(event)) return false;
    this.#sentOnAny.set(delivery, sent.add(event));
    return true;
  }
}

/**
 * Throws unless the event is an instance of a catalog class. Plain objects and built-in values are allowed only in
 * fields.
 */
export function checkArrived(event: unknown, catalog: Catalog): asserts event is object {
  if (typeof event === "object" && event !== null && catalog.find(event)) return;
  throw badMessage(`its event is ${describe(event).slice(0, 100)}, and not of a class in the catalog`);
}
