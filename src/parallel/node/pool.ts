import { availableParallelism } from "node:os";
import type { Bus } from "../../core/bus.js";
import { mistake } from "../../core/errors.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import type { OffloadedAction, OffloadedFunction, UntypedFunction } from "../../support/offloaded-actions.js";
import { ACTION, BasePool } from "../base-pool.js";
import type { PoolActionOptions } from "../options.js";
import { checkResourceLimits, type PoolOptions, toModuleUrl } from "./options.js";
import { PiscinaThread } from "./piscina-thread.js";

/** Runs actions on Node's threads. */
export class Pool extends BasePool {
  // biome-ignore lint/suspicious/noExplicitAny: any bus will do, and a constructor has no type parameters of its own
  constructor(bus: Bus<any>, options: PoolOptions) {
    checkBus(bus);
    checkOptions(options, "new Pool()", ["events", "eventsModule", "threads", "maxQueue", "resourceLimits", "signal"]);
    const eventsModule = toModuleUrl(options.eventsModule, "eventsModule");
    const { resourceLimits } = options;
    checkResourceLimits(resourceLimits);
    super(
      bus,
      options,
      availableParallelism(),
      (listener) => new PiscinaThread(listener, eventsModule, resourceLimits),
    );
  }

  /**
   * An action that calls an export of `module` on a thread, as `(event, ...actionArgs)`, and gives a promise of its
   * result. The same arguments give the same function. To type it, write `pool.action<typeof theExport>(…)`.
   */
  action<F extends OffloadedFunction = UntypedFunction>(
    module: URL | string,
    exportName: string,
    options: PoolActionOptions = {},
  ): OffloadedAction<F> {
    const url = toModuleUrl(module, "module");
    if (typeof exportName !== "string") mistake("exportName", "a string", exportName);
    return this[ACTION](url, exportName, options) as OffloadedAction<F>;
  }
}
