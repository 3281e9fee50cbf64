import type { Bus } from "eventfall";
import type { Emitter } from "./libraries.js";

/** Does the workload's operation `count` times. */
export type Loop = (count: number) => void;

export interface Workload {
  title: string;
  /** What one operation adds to `workDone()`. */
  work: number;
  /** Whether EventActions come and go while it runs. */
  churns?: boolean;
  onBus(bus: Bus): Loop;
  /** The ways to do it with an emitter. Each peer is given its fastest. */
  idioms: Record<string, (newEmitter: () => Emitter) => Loop>;
}
