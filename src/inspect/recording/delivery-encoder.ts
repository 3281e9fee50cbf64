import { TextList } from "../../catalog/text-list.js";
import type { Meter } from "../../catalog/text-meter.js";
import { CancelledError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import {
  type AnyBus,
  currentCause,
  currentWalk,
  type Delivery,
  type EndDelivery,
  type EndTurn,
  gathersPromises,
  hasErrorHandler,
  isConsumed,
  isLooping,
  isSetAside,
  type Observer,
  type Path,
  type Walk,
} from "../../core/seam.js";
import { type EventCodec, storedJson, storeError } from "./event-codec.js";
import type { EncodedDelivery, Step, StoredError, StoredId } from "./format.js";
import { lineMeter } from "./limits.js";

/** An outside event, with all that it causes later. */
export interface Story {
  /** False for one that nothing is noted of. */
  readonly isKept: boolean;
  /** How many promises of its actions have not settled. */
  pending: number;
}

/** One delivery, as the cause of later ones. */
export interface Cause<O> {
  readonly story: O;
  pending: number;
}

/** What a DeliveryEncoder tells. Recording and replay differ only in this. */
export interface Listener<O> {
  /** An outermost delivery begins. `cause` is given for what a pool task sent back. */
  storyOf(cause: Cause<O> | undefined): O;
  delivered(story: O, delivery: EncodedDelivery, cause: Cause<O> | undefined): void;
  /** An outermost delivery has ended, in which something could not be stored. */
  failed(story: O, error: unknown): void;
  settled(story: O, error: StoredError | undefined): void;
  /** Whether a rejection that nothing but the DeliveryEncoder handles must still be an unhandled one. */
  readonly rethrows: boolean;
}

interface Visit {
  readonly event: object;
  readonly id: StoredId;
  readonly walk: Walk | undefined;
}

/** The notes on the outermost delivery in progress. */
class Notes<O> {
  readonly steps = new TextList();
  readonly visits: Visit[] = [];
  fault: { error: unknown } | undefined;
  hasLooped = false;

  constructor(
    readonly story: O,
    readonly meter: Meter,
  ) {}
}

/** A delivery in progress, outermost or nested. */
interface Frame<O> extends Cause<O> {
  /** How many visits were in progress when it began. */
  readonly depth: number;
  readonly hasPath: boolean;
  isConsumed: boolean;
}

/** Turns what a bus does into deliveries. */
export class DeliveryEncoder<O extends Story> implements Observer {
  readonly #causes = new WeakMap<Delivery, Cause<O>>();
  #notes: Notes<O> | undefined;
  #frame: Frame<O> | undefined;

  constructor(
    readonly bus: AnyBus,
    readonly codec: EventCodec,
    readonly listener: Listener<O>,
    /** The most objects in a delivery, if that is not the usual limit. */
    readonly maxObjects?: number,
  ) {}

  /** The watched delivery on whose behalf something is being published. */
  cause(): Cause<O> | undefined {
    const delivery = currentCause(this.bus);
    return delivery && this.#causes.get(delivery);
  }

  delivery(event: object, id: BusId, path: Path | undefined): EndDelivery | undefined {
    if (isSetAside(this.bus)) return undefined;
    const outer = this.#frame;
    const cause = outer ? undefined : this.cause();
    const notes = this.#notes ?? new Notes(this.listener.storyOf(cause), lineMeter(this.maxObjects));
    const { story, steps, meter } = notes;
    const depth = notes.visits.length;
    const frame = { story, pending: 0, depth, hasPath: path !== undefined, isConsumed: false };
    this.#notes = notes;
    this.#frame = frame;
    const start = this.#store(() => this.codec.start(event, id, path, meter));
    if (outer) this.#step("publish", depth, () => `,${start}`);

    return (consumed, delivery) => {
      // Only a delivery that something asked for can be a cause. A WeakMap of them all would slow the collector.
      if (delivery) this.#causes.set(delivery, frame);
      this.#frame = outer;
      if (outer) return;
      this.#notes = undefined;
      if (notes.fault) this.listener.failed(story, notes.fault.error);
      else if (start) {
        const outcome = `"consumed":${consumed},"steps":[${steps.text()}]`;
        this.listener.delivered(story, { start, outcome, isAsync: !!delivery?.awaited, objects: meter.objects }, cause);
      }
    };
  }

  visit(event: object, id: BusId): (() => void) | undefined {
    const notes = this.#notes;
    const frame = this.#frame;
    if (!notes || !frame || !notes.story.isKept || isSetAside(this.bus)) return undefined;
    const { visits, meter } = notes;
    const depth = visits.length;
    const walk = currentWalk(this.bus);
    const outer = visits.at(-1);
    const stored = this.#store(() => this.codec.naming.store(id)) ?? null;
    const isFirst = depth === frame.depth;
    if (!isFirst || frame.hasPath) {
      this.#step("hop", depth, () => {
        let fields = `,"id":${storedJson(stored, meter)}`;
        if (walk?.capturing && walk !== outer?.walk) fields += ',"capture":true';
        if (!isFirst && event !== outer?.event) fields += `,"event":${this.codec.event(event, meter)}`;
        return fields;
      });
    }
    // No visit begins in a consumed delivery, so a consume before this one ended only a branch.
    frame.isConsumed = false;
    visits.push({ event, id: stored, walk });
    return () => {
      visits.pop();
      if (isLooping(this.bus) && !notes.hasLooped) {
        notes.hasLooped = true;
        this.#step("loop", depth + 1, () => "");
      }
    };
  }

  turn(): EndTurn | undefined {
    const notes = this.#notes;
    const frame = this.#frame;
    const visit = notes?.visits.at(-1);
    if (!notes || !frame || !visit || isSetAside(this.bus)) return undefined;
    return (outcome, value) => {
      const depth = notes.visits.length;
      const consumed = isConsumed(this.bus);
      const place = (): string => `,"id":${storedJson(visit.id, notes.meter)}`;
      if (consumed && !frame.isConsumed) this.#step("consume", depth, place);
      frame.isConsumed = consumed;
      if (outcome === "threw")
        this.#step("error", depth, () => `${place()},"error":${storedJson(storeError(value), notes.meter)}`);
      // Other thenables are left alone, since some start their work anew at each `then`.
      else if (value instanceof Promise) this.#watch(value, frame);
    };
  }

  #watch(promise: Promise<unknown>, cause: Cause<O>): void {
    const rethrows = this.listener.rethrows && !hasErrorHandler(this.bus) && !gathersPromises(this.bus);
    const settle = (error?: StoredError): void => {
      cause.pending--;
      cause.story.pending--;
      this.listener.settled(cause.story, error);
    };
    cause.pending++;
    cause.story.pending++;
    promise.then(
      () => settle(),
      (thrown) => {
        settle(storeError(thrown));
        if (rethrows && !(thrown instanceof CancelledError)) throw thrown;
      },
    );
  }

  /** `fields` writes what the step has beside its kind and its depth, each after a comma. */
  #step(kind: Step["kind"], depth: number, fields: () => string): void {
    const { steps, meter } = this.#notes as Notes<O>;
    this.#store(() => steps.add(`${meter.count(`{"kind":"${kind}","depth":${depth}`)}${fields()}}`));
  }

  /** An observer may not throw, so the first fault is kept for the end of the delivery. */
  #store<T>(store: () => T): T | undefined {
    const notes = this.#notes as Notes<O>;
    if (notes.fault || !notes.story.isKept) return undefined;
    try {
      return store();
    } catch (error) {
      notes.fault = { error };
      return undefined;
    }
  }
}
