import type { Bus } from "eventfall";
import type { Emitter } from "./libraries.js";

/** Does `count` steps of a workload. */
export type Loop = (count: number) => void;

export interface Workload {
  title: string;
  /** How many operations one step of its loop has, if more than one. */
  operations?: number;
  /** What one step adds to `workDone()`. */
  work: number;
  onBus(bus: Bus): Loop;
  /** The ways to do it with an emitter. Each peer is given its fastest. */
  idioms: Record<string, (newEmitter: () => Emitter) => Loop>;
}
