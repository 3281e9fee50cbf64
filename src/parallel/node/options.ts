import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { checkCount, checkObject } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { checkOptions } from "../../core/warnings.js";
import type { BasePoolOptions } from "../options.js";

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

export function checkResourceLimits(limits: PoolOptions["resourceLimits"]): void {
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

/** Where a thread finds a module. A relative path is refused, as it would be relative to eventfall's own files. */
export function toModuleUrl(module: unknown, argument: string): string {
  if (module instanceof URL) return module.href;
  if (typeof module === "string" && isAbsolute(module)) return pathToFileURL(module).href;
  if (typeof module === "string" && URL.canParse(module)) return new URL(module).href;
  return mistake(argument, 'an absolute path or a URL, such as new URL("./file.js", import.meta.url)', module);
}
