import type { BusId } from "../../core/keys.js";

/**
 * What `mainBus` calls during one task. `mainBus` may belong to a second copy of eventfall, as it does when a loader
 * turns action modules into CommonJS.
 */
export interface TaskLink {
  /** The pool's `ROOT`. In a second copy of eventfall, `ROOT` is a different symbol. */
  readonly root: symbol;
  readonly currentId: BusId | undefined;
  publish(event: unknown, id: unknown): void;
  republish(event: unknown, newId: unknown): void;
  progress(event: unknown, id: unknown): void;
}

/** Knows which task's code is running. It is the part of Node's `AsyncLocalStorage` that a pool needs. */
export interface TaskLinks {
  run(link: TaskLink, action: (...args: unknown[]) => unknown, ...args: unknown[]): unknown;
  getStore(): TaskLink | undefined;
}

// The links are kept where every copy of eventfall finds them.
const shared = globalThis as { [key: symbol]: TaskLinks | undefined };
const KEY = Symbol.for("eventfall.taskLinks");

/** Undefined unless this is a pool's thread. */
export const taskLinks = (): TaskLinks | undefined => shared[KEY];

export function setTaskLinks(links: TaskLinks): void {
  shared[KEY] = links;
}
