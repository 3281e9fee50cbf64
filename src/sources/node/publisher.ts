import { CancelledError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { type AnyBus, isHeard, publishAs } from "../../core/seam.js";

/** Publishes under one ID, and counts the events whose async actions have not finished. */
export class StreamPublisher {
  unfinished = 0;

  constructor(
    readonly bus: AnyBus,
    readonly id: BusId,
    /** Takes what an action throws or rejects with, unless the bus's `onError` has taken it. */
    readonly failed: (error: unknown) => void,
    /** Called each time that `unfinished` goes down. */
    readonly finished: () => void,
  ) {}

  /** Whether any EventAction matches `event`. */
  isHeard(event: object): boolean {
    return isHeard(this.bus, event, this.id);
  }

  publish(event: object): void {
    const promises: PromiseLike<unknown>[] = [];
    try {
      publishAs(this.bus, event, this.id, { errors: [], promises });
    } catch (error) {
      this.failed(error);
    }
    if (promises.length === 0) return;
    this.unfinished++;
    const rejected = (error: unknown): void => {
      if (!(error instanceof CancelledError)) this.failed(error);
    };
    Promise.all(promises.map((promise) => Promise.resolve(promise).catch(rejected))).then(() => {
      this.unfinished--;
      this.finished();
    });
  }
}
