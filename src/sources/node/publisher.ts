import type { Dispatcher } from "../../core/dispatcher.js";
import { publishGathering } from "../../core/inside.js";
import type { BusId } from "../../core/keys.js";

/** Publishes under one ID, and counts the events whose async actions have not finished. */
export class Publisher {
  unfinished = 0;

  constructor(
    readonly dispatcher: Dispatcher,
    readonly id: BusId,
    /** Takes what an action throws or rejects with, unless the bus's `onError` has taken it. */
    readonly failed: (error: unknown) => void,
    /** Called each time that `unfinished` goes down. */
    readonly finished: () => void,
  ) {}

  /** Whether any EventAction matches `event`. */
  isHeard(event: object): boolean {
    return this.dispatcher.find(event, this.id) !== undefined;
  }

  publish(event: object): void {
    const promises: PromiseLike<unknown>[] = [];
    try {
      publishGathering(this.dispatcher, event, this.id, promises);
    } catch (error) {
      this.failed(error);
    }
    if (promises.length === 0) return;
    this.unfinished++;
    Promise.all(promises.map((promise) => Promise.resolve(promise).catch(this.failed))).then(() => {
      this.unfinished--;
      this.finished();
    });
  }
}
