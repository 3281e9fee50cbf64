import type { Bus } from "../../core/bus.js";
import { checkFunction } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import type { OffloadedAction, OffloadedFunction, UntypedFunction } from "../../support/offloaded-actions.js";
import { ACTION, BasePool } from "../base-pool.js";
import type { BasePoolOptions, PoolActionOptions } from "../options.js";
import type { AsyncContext } from "../task.js";
import { WorkerThread } from "./worker-thread.js";

/** The options of `new WebPool`. */
export interface WebPoolOptions extends BasePoolOptions {
  /**
   * Makes a new worker, whose script calls `serve`. Write `new Worker(new URL(…, import.meta.url))`, which bundlers
   * look for.
   */
  worker: () => Worker;
}

/** The number of threads in a browser that does not report its cores. */
const USUAL_CORES = 4;

/** A browser has no async context, so the callback is simply called. */
const NO_CONTEXT: AsyncContext = { runInAsyncScope: (callback, self, ...args) => callback.apply(self, args) };

/** Runs actions on Web Workers. */
export class WebPool extends BasePool {
  // biome-ignore lint/suspicious/noExplicitAny: any bus will do, and a constructor has no type parameters of its own
  constructor(bus: Bus<any>, options: WebPoolOptions) {
    checkBus(bus);
    checkOptions(options, "new WebPool()", ["events", "worker", "threads", "maxQueue", "signal"]);
    const { worker } = options;
    checkFunction(worker, "worker");
    super(bus, options, {
      cores: globalThis.navigator?.hardwareConcurrency || USUAL_CORES,
      startThread: (listener) => new WorkerThread(listener, worker),
      captureContext: () => NO_CONTEXT,
    });
  }

  /**
   * An action that calls the function that a worker serves as `name`, with `(event, ...actionArgs)`, and gives a
   * promise of its result. The same arguments give the same function. To type it, write `pool.action<typeof f>(…)`.
   */
  action<F extends OffloadedFunction = UntypedFunction>(
    name: string,
    options: PoolActionOptions = {},
  ): OffloadedAction<F> {
    if (typeof name !== "string") mistake("name", "a string", name);
    return this[ACTION]("", name, options) as OffloadedAction<F>;
  }
}
