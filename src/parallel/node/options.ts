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

/** What each thread is started with. */
export interface ThreadSetup {
  readonly eventsModule: string;
  /** The memory of its ledger. */
  readonly memory: SharedArrayBuffer;
  /** Whether the main thread runs under tsx, so that even a JavaScript module may import TypeScript. */
  readonly underTsx: boolean;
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

/**
 * The URL from which a thread imports a module. A relative path is refused, because it would be resolved against
 * eventfall's own files.
 */
export function toModuleUrl(module: unknown, argument: string): string {
  if (module instanceof URL) return module.href;
  if (typeof module === "string" && isAbsolute(module)) return pathToFileURL(module).href;
  if (typeof module === "string" && URL.canParse(module)) return new URL(module).href;
  return mistake(argument, 'an absolute path or a URL, such as new URL("./file.js", import.meta.url)', module);
}
