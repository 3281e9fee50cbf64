import { Catalog, type Events } from "../../catalog/catalog.js";
import { checkFunction, checkObject } from "../../core/checks.js";
import { MistakeError } from "../../core/errors.js";
import { checkOptions } from "../../core/warnings.js";
import type { OffloadedFunction } from "../../support/offloaded-actions.js";
import type { LoadedAction } from "../thread/runner.js";
import { taskLinks } from "../thread/task-links.js";
import { LatestLink, WorkerHost } from "./host.js";
import { READY, UNREADABLE, type WorkerNotice } from "./messages.js";

/**
 * Offers `functions` to the `WebPool` that started this worker, each under its key. `events` is the pool's catalog.
 * On a thread of a `Pool`, which imports what it runs, this does nothing, so one module can serve both.
 */
export function serve(functions: Readonly<Record<string, OffloadedFunction>>, options: { events: Events }): void {
  checkObject(functions, "functions");
  checkOptions(options, "serve()", ["events"]);
  const catalog = new Catalog(options.events, "Add it to the events of serve()");
  const served = new Map<string, LoadedAction>();
  for (const [name, action] of Object.entries(functions)) {
    checkFunction(action, `functions.${name}`);
    served.set(name, { catalog, action: action as LoadedAction["action"] });
  }

  const links = taskLinks();
  if (links instanceof LatestLink) throw new MistakeError("serve() was called twice. Give one call all the functions.");
  if (links) return;
  if (!("DedicatedWorkerGlobalScope" in globalThis))
    throw new MistakeError("serve() needs a Web Worker. Elsewhere, import only types from the script that calls it.");

  const host = new WorkerHost(served, catalog);
  addEventListener("message", ({ data }) => host.hear(data));
  addEventListener("messageerror", () => postMessage([UNREADABLE] satisfies WorkerNotice));
  // The timer lets the rest of the script run first. If that throws, the worker has failed to load and gets no task.
  holdLock().then((lock) => setTimeout(() => postMessage([READY, lock] satisfies WorkerNotice)));
}

/**
 * Takes a Web Lock for as long as this worker lives, and gives its name. Only a secure context has locks. In Firefox, a
 * held lock keeps the page out of the back/forward cache.
 */
function holdLock(): Promise<string | undefined> {
  return new Promise<string>((resolve, reject) => {
    const name = `eventfall worker ${crypto.randomUUID()}`;
    navigator.locks.request(name, () => new Promise(() => resolve(name))).catch(reject);
  }).catch(() => undefined);
}
