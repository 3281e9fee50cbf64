import { existsSync } from "node:fs";
import { Catalog } from "../../catalog/catalog.js";
import { reasonOf } from "../../catalog/codec.js";
import { describe } from "../../core/describe.js";
import { EventfallError } from "../../core/errors.js";
import type { ActionTarget } from "../protocol.js";
import type { LoadedAction } from "../thread/runner.js";
import { isTypeScript, prepareImport } from "./typescript.js";

const CATALOG_ADVICE =
  "Export it from eventsModule by itself, under the name that it has in events. If you bundle, see that no module " +
  "gets a copy of the class: turn on code splitting";
const BUNDLING_ADVICE = "Check the path. If you bundle, make this module an entry point, so that it stays a file";
/** A file that Next's bundler wrote. `.next/standalone` is different: it is the working directory of a deployed app. */
const NEXT_OUTPUT = /\/\.next\/(?!standalone\/)/;
const NEXT_ADVICE = "Next's bundler has copied this file without its imports. Name it with a path from process.cwd()";

/** What each thread is started with. */
export interface ThreadSetup {
  readonly eventsModule: string;
  /** The memory of its ledger. */
  readonly memory: SharedArrayBuffer;
  /** Whether the main thread runs under tsx, so that even a JavaScript module may import TypeScript. */
  readonly underTsx: boolean;
}

type Exports = Record<string, unknown>;

const isMissing = (url: string): boolean => url.startsWith("file:") && !existsSync(new URL(url));

/** The modules of one thread. Each is imported when a task first needs it, so a failed import fails only that task. */
export class Modules {
  readonly #loaded = new Map<string, Map<string, LoadedAction>>();
  #catalog: Catalog | undefined;
  /** The last look-up, cached because the tasks of a batch mostly call the same function. */
  #last: [ActionTarget, LoadedAction] | undefined;

  constructor(readonly setup: ThreadSetup) {}

  find(target: ActionTarget): LoadedAction | undefined {
    if (this.#last?.[0] === target) return this.#last[1];
    const loaded = this.#loaded.get(target[0])?.get(target[1]);
    if (loaded) this.#last = [target, loaded];
    return loaded;
  }

  async load(target: ActionTarget): Promise<LoadedAction> {
    const [module, name] = target;
    try {
      this.#catalog ??= new Catalog(await this.#import(this.setup.eventsModule, "eventsModule"), CATALOG_ADVICE);
      const action = (await this.#import(module, "The module"))[name];
      if (typeof action !== "function") {
        const found = action === undefined ? "there is no such export" : `it is ${describe(action)}`;
        const message = `${name} of ${module} must be a function, but ${found}. Check exportName.`;
        throw new EventfallError("ERR_NO_EXPORT", message);
      }
      const loaded: LoadedAction = { catalog: this.#catalog, action: action as LoadedAction["action"] };
      this.#loaded.set(module, (this.#loaded.get(module) ?? new Map()).set(name, loaded));
      return loaded;
    } catch (error) {
      // The failure is remembered only for the consecutive tasks that share this `target` array. Later tasks try the
      // import again, since the file may exist by then.
      this.#last = [target, { catalog: this.#catalog ?? new Catalog({}), error }];
      return this.#last[1];
    }
  }

  async #import(given: string, role: string): Promise<Exports> {
    const { url, hasLoader } = await prepareImport(given, this.setup.underTsx);
    try {
      const exports: Exports = await import(url);
      // Node cannot always detect the named exports of a CommonJS module. They are then found only under `default`.
      return typeof exports.default === "object" ? { ...exports.default, ...exports } : exports;
    } catch (cause) {
      let advice = "See cause";
      if (NEXT_OUTPUT.test(url)) advice = NEXT_ADVICE;
      else if (isMissing(url)) advice = BUNDLING_ADVICE;
      else if (isTypeScript(url) && !hasLoader) advice = "Install tsx, which threads load TypeScript with";
      throw new EventfallError("ERR_NO_MODULE", `${role} ${url} failed to load (${reasonOf(cause)}). ${advice}.`, {
        cause,
      });
    }
  }
}
