import { AsyncLocalStorage } from "node:async_hooks";
import type { BusId } from "../../core/keys.js";

/** What `mainBus` does for one task. A loader that makes CommonJS gives action modules their own copy of eventfall. */
export interface TaskLink {
  /** `ROOT` as the pool knows it, which in such a copy is another symbol. */
  readonly root: symbol;
  readonly currentId: BusId | undefined;
  publish(event: unknown, id: unknown): void;
  republish(event: unknown, newId: unknown): void;
}

// The state is kept where every copy finds it.
const shared = globalThis as { [key: symbol]: AsyncLocalStorage<TaskLink> | undefined };
const KEY = Symbol.for("eventfall.taskLinks");
shared[KEY] ??= new AsyncLocalStorage();

/** The link of the task whose code is running. A timer that one task left behind never speaks for the next. */
export const taskLinks: AsyncLocalStorage<TaskLink> = shared[KEY];
