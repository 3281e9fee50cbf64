import { EventEmitter as NodeEmitter } from "node:events";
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

export const peers: Record<string, () => unknown> = {
  eventemitter3: () => new Emitter3(),
  "node:events": () => new NodeEmitter().setMaxListeners(0),
  nanoevents: () => createNanoEvents(),
  mitt: () => (mitt as unknown as () => unknown)(),
  tseep: () => new TseepEmitter(),
};

export const buses: Record<string, () => Bus> = {
  plain: () => new Bus(),
  compiled: () => new Bus({ compile }),
};
