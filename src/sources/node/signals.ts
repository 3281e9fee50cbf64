import { constants } from "node:os";
import process from "node:process";
import { isMainThread } from "node:worker_threads";
import type { Bus } from "../../core/bus.js";
import { MistakeError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import type { Unsubscribe } from "../../core/lifetime.js";
import { fromEmitter } from "../from-emitter.js";
import { checkSource, type SourceOptions } from "../source.js";

/** The process got a signal. */
export class ProcessSignal {
  constructor(readonly name: NodeJS.Signals) {}
}

/** Publishes a `ProcessSignal` for each of these signals. Until it is ended, they no longer end the process. */
export function fromSignals<Id extends BusId>(
  bus: Bus<Id>,
  names: readonly Exclude<NodeJS.Signals, "SIGKILL" | "SIGSTOP">[],
  options: SourceOptions<Id> = {},
): Unsubscribe {
  if (!Array.isArray(names) || names.length === 0) {
    mistake("names", 'an array of one signal or more, such as ["SIGINT"]', names);
  }
  for (const [index, name] of names.entries()) {
    if (!canCatch(name)) mistake(`names[${index}]`, 'a signal that this system can catch, such as "SIGINT"', name);
  }
  if (!isMainThread) throw new MistakeError("A worker thread gets no signals. Call fromSignals() on the main thread.");
  const events = Object.fromEntries(names.map((name) => [name, () => new ProcessSignal(name)]));
  return fromEmitter(bus, process, events, checkSource(bus, options, "fromSignals()"));
}

const canCatch = (name: string): boolean =>
  Object.hasOwn(constants.signals, name) && name !== "SIGKILL" && name !== "SIGSTOP";
