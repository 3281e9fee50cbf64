import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkId, checkPublishId } from "../core/checks.js";
import { className } from "../core/describe.js";
import { EventfallError, MistakeError, throwAll } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { checkBus, isLooping } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { CoalescingSlots } from "./coalescing.js";

/**
 * Holds one waiting event. The cells form a ring, so that coalescing can remove one from the middle. Freed cells are
 * reused.
 */
class QueueCell {
  event: object | undefined;
  id: BusId | undefined;
  previous: QueueCell = this;
  next: QueueCell = this;
}

interface PostOptions {
  /**
   * Drops the waiting event of the same class, ID and key, unless an event that was not coalesced came after it.
   * Give `true`, or a key such as a finger's `pointerId`.
   */
  coalesce?: boolean | BusId;
}

const POST_OPTIONS: readonly string[] = ["coalesce"];

/** Holds events until the game's `flush()`, first in, first out. */
export class FrameQueue<Id extends BusId = BusId> {
  readonly #bus: Bus<Id>;
  readonly #capacity: number;
  /** The head of the ring, which holds no event. Its `next` is the oldest cell, and its `previous` is the newest. */
  readonly #ring = new QueueCell();
  /** The cells that are not in use, chained by `next` and ending at `#ring`. */
  #spare = this.#ring;
  readonly #slots = new CoalescingSlots<QueueCell>();
  /**
   * A run is an unbroken series of coalesced posts, and only events of the same run replace each other. This number
   * goes up at any other post, and at each flush.
   */
  #run = 0;
  #size = 0;
  #flushing = false;

  constructor(
    bus: Bus<Id>,
    options: {
      /** How many events may wait. The default is 100,000. */
      capacity?: number;
    } = {},
  ) {
    checkBus(bus);
    checkOptions(options, "new FrameQueue()", ["capacity"]);
    const { capacity = 100_000 } = options;
    checkCount(capacity, "capacity");
    this.#bus = bus;
    this.#capacity = capacity;
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "FrameQueue";
  }

  /** How many events are waiting. */
  get size(): number {
    return this.#size;
  }

  /** Holds `event` for the next flush, which publishes it under `id`. Throws when full. Can be an action. */
  readonly post = (event: object, id: PublishId<Id> = ROOT, options?: PostOptions): void => {
    checkEvent(event);
    checkPublishId(id);
    if (options !== undefined) checkOptions(options, "post()", POST_OPTIONS);
    // Any object is a valid ID, so options in the ID's position would silently send the event where nothing listens.
    else if (typeof id === "object" && "coalesce" in id)
      throw new MistakeError("The options of post() come after the ID: call post(event, ROOT, { coalesce }).");
    const key = options?.coalesce;
    if (key === undefined || key === false) {
      this.#append(event, id);
      this.#run++;
      return;
    }
    if (key !== true) checkId(key, "coalesce (when not true)");
    const slot = this.#slots.find(Object.getPrototypeOf(event), key, id);
    if (slot.run === this.#run) this.#release(slot.cell as QueueCell);
    slot.cell = this.#append(event, id);
    slot.run = this.#run;
  };

  /**
   * Publishes the events that were waiting when it was called, and returns how many. What the publishes throw is
   * thrown at the end: a single error as it is, several as an `AggregateError`. Can be an action.
   */
  readonly flush = (): number => {
    if (this.#flushing) throw new MistakeError("flush() was called during a flush. Call it once for each frame.");
    const due = this.#size;
    let published = 0;
    let errors: unknown[] | undefined;
    this.#flushing = true;
    this.#run++;
    this.#slots.trim(this.#capacity);
    // While the bus is stopping an endless loop, it delivers nothing. The remaining events then stay in the queue.
    for (; published < due && !isLooping(this.#bus); published++) {
      const { event, id } = this.#ring.next;
      this.#release(this.#ring.next);
      try {
        this.#bus.publish(event as object, id as Id);
      } catch (error) {
        errors ??= [];
        errors.push(error);
      }
    }
    this.#flushing = false;
    if (errors) throwAll(errors);
    return published;
  };

  #append(event: object, id: BusId): QueueCell {
    if (this.#size === this.#capacity) {
      throw new EventfallError(
        "ERR_QUEUE_FULL",
        `The FrameQueue already holds ${this.#capacity} events, so this ${className(event)} was not posted. ` +
          "Call flush() every frame, post with coalesce, or raise capacity.",
      );
    }
    const ring = this.#ring;
    let cell = this.#spare;
    if (cell === ring) cell = new QueueCell();
    else this.#spare = cell.next;
    cell.event = event;
    cell.id = id;
    cell.previous = ring.previous;
    cell.next = ring;
    ring.previous.next = cell;
    ring.previous = cell;
    this.#size++;
    return cell;
  }

  #release(cell: QueueCell): void {
    cell.previous.next = cell.next;
    cell.next.previous = cell.previous;
    cell.event = cell.id = undefined;
    cell.next = this.#spare;
    this.#spare = cell;
    this.#size--;
  }
}
