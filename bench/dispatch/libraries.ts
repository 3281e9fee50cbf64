import { EventEmitter as Emitter3 } from "eventemitter3";
import { Bus } from "eventfall";
import { compile } from "eventfall/compile";
import mitt from "mitt";
import { createNanoEvents } from "nanoevents";
import { EventEmitter as TseepEmitter } from "tseep";
import type { Handler } from "./fixtures.js";

type Name = string | number;

/** What the peers have in common. The workloads call them directly, with no adapter in between. */
export interface Emitter {
  /** In nanoevents, which has no `off`, this returns the function that removes the listener. */
  on(name: Name, listener: Handler): unknown;
  off?(name: Name, listener: Handler): unknown;
  emit(name: Name, event: object): unknown;
}

export type Library = { newBus: () => Bus } | { newEmitter: () => Emitter };

/** Those that run both in Node and in a browser. */
export const libraries: Record<string, Library> = {
  plain: { newBus: () => new Bus() },
  compiled: { newBus: () => new Bus({ compile }) },
  eventemitter3: { newEmitter: () => new Emitter3() as unknown as Emitter },
  nanoevents: { newEmitter: () => createNanoEvents() },
  mitt: { newEmitter: () => (mitt as unknown as () => Emitter)() },
  tseep: { newEmitter: () => new TseepEmitter() as unknown as Emitter },
};

/** Adds a listener, and returns what removes it. */
export function listen(emitter: Emitter, name: Name, listener: Handler): () => unknown {
  const unbind = emitter.on(name, listener);
  return emitter.off ? () => emitter.off?.(name, listener) : (unbind as () => void);
}
