import { AsyncLocalStorage } from "node:async_hooks";
import type { BusId } from "../../core/keys.js";

/** What `mainBus` does for one task. */
export interface TaskLink {
  readonly currentId: BusId | undefined;
  publish(event: unknown, id: unknown): void;
  republish(event: unknown, newId: unknown): void;
}

// A loader that turns modules into CommonJS gives an action module a copy of this file, so the state is kept outside.
const shared = globalThis as { [key: symbol]: AsyncLocalStorage<TaskLink> | undefined };
const KEY = Symbol.for("eventfall.taskLinks");
shared[KEY] ??= new AsyncLocalStorage();

/** The link of the task whose code is running. A timer that one task left behind never speaks for the next. */
export const taskLinks: AsyncLocalStorage<TaskLink> = shared[KEY];
