import { AsyncResource } from "node:async_hooks";
import { availableParallelism } from "node:os";
import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { Bus } from "../../core/bus.js";
import { checkCount, checkObject } from "../../core/checks.js";
import { EventfallError, mistake } from "../../core/errors.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import type { OffloadedAction, OffloadedFunction, UntypedFunction } from "../../support/offloaded-actions.js";
import { ACTION, BasePool } from "../base-pool.js";
import type { BasePoolOptions, PoolActionOptions } from "../options.js";
import { PiscinaThread } from "./piscina-thread.js";

/** The options of `new Pool`. */
export interface PoolOptions extends BasePoolOptions {
  /** The module that exports the same catalog, for threads to import: a URL or an absolute path. */
  eventsModule: URL | string;
  /** Each thread's memory, as for Node's `Worker`. Flags such as `--max-old-space-size` override it. */
  resourceLimits?: {
    maxOldGenerationSizeMb?: number;
    maxYoungGenerationSizeMb?: number;
    codeRangeSizeMb?: number;
    stackSizeMb?: number;
  };
}

/** With a heap that is too small to start in, V8 ends the whole process and not just the thread. */
const LEAST_HEAP_MB = 16;

/** Runs actions on Node's threads. */
export class Pool extends BasePool {
  // biome-ignore lint/suspicious/noExplicitAny: any bus will do, and a constructor has no type parameters of its own
  constructor(bus: Bus<any>, options: PoolOptions) {
    checkBus(bus);
    checkOptions(options, "new Pool()", ["events", "eventsModule", "threads", "maxQueue", "resourceLimits", "signal"]);
    const eventsModule = toModuleUrl(options.eventsModule, "eventsModule");
    const { resourceLimits } = options;
    checkResourceLimits(resourceLimits);
    super(bus, options, {
      cores: availableParallelism(),
      startThread: (listener) => new PiscinaThread(listener, eventsModule, resourceLimits),
      captureContext: () => new AsyncResource("eventfall.Pool"),
    });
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

function checkResourceLimits(limits: PoolOptions["resourceLimits"]): void {
  if (limits === undefined) return;
  checkObject(limits, "resourceLimits");
  checkOptions(limits, "resourceLimits", [
    "maxOldGenerationSizeMb",
    "maxYoungGenerationSizeMb",
    "codeRangeSizeMb",
    "stackSizeMb",
  ]);
  const heap = limits.maxOldGenerationSizeMb;
  if (heap !== undefined) checkCount(heap, "resourceLimits.maxOldGenerationSizeMb", LEAST_HEAP_MB);
}

/**
 * The URL from which a thread imports a module. A relative path is refused, because it would be resolved against
 * eventfall's own files.
 */
function toModuleUrl(module: unknown, argument: string): string {
  if (module instanceof URL) {
    if (URL.canParse(module.href)) return module.href;
    // In Next, webpack replaces `new URL(…)` with an imitation whose `href` is a path on the website.
    throw new EventfallError(
      "ERR_NO_MODULE",
      `A bundler has turned ${argument} into ${module.href}, which is no file. Name it with a path from process.cwd().`,
    );
  }
  if (typeof module === "string" && isAbsolute(module)) return pathToFileURL(module).href;
  if (typeof module === "string" && URL.canParse(module)) return new URL(module).href;
  return mistake(argument, 'an absolute path or a URL, such as new URL("./file.js", import.meta.url)', module);
}
