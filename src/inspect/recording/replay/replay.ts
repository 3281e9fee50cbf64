import type { Catalog, Events } from "../../../catalog/catalog.js";
import type { Bus } from "../../../core/bus.js";
import { checkSignal } from "../../../core/checks.js";
import { mistake } from "../../../core/errors.js";
import type { BusId, EventClass } from "../../../core/keys.js";
import { throwIfAborted } from "../../../core/lifetime.js";
import { checkBus } from "../../../core/seam.js";
import { checkOptions } from "../../../core/warnings.js";
import { checkMilliseconds } from "../../../support/time.js";
import { EventEncoder } from "../event-encoder.js";
import type { IdNames } from "../ids.js";
import { picker, type Range } from "../range.js";
import type { RecordingSource } from "../read/file-text.js";
import { readRecording } from "../read/read.js";
import type { Difference } from "./compare.js";
import { Player } from "./player.js";
import { ReplayProgress } from "./replay-progress.js";
import { ReplayWaits } from "./replay-waits.js";

export interface ReplayOptions {
  /** The catalog, with the names that the recording was made with. */
  events: Events;
  /** This bus's objects and symbols, under the names that the recording was made with. */
  ids?: IdNames;
  /** Feeds only some outside events, by their number from 1: `{ from: 13, to: 17, step: 2 }`. */
  range?: Range;
  /** Classes that the bus publishes by itself, as after an `await`. They are waited for and compared, never fed. */
  internal?: readonly EventClass[];
  /** How long to wait for any one async action or pool task, in milliseconds. The default is 10,000. */
  timeout?: number;
  /** Ends the replay on abort, which then rejects with the reason. */
  signal?: AbortSignal;
}

export interface ReplayResult {
  /** Empty when the bus did all that was recorded, and no more. */
  readonly differences: Difference[];
  /** How many outside events were replayed. */
  readonly replayed: number;
}

/**
 * Publishes the outside events of a recording on `bus`, and lists how the results differ from the recorded ones.
 * `recording` is its text or the bytes of its file. If it cannot be read, the promise rejects before anything is
 * published.
 */
export async function replay<Id extends BusId>(
  bus: Bus<Id>,
  recording: RecordingSource,
  options: ReplayOptions,
): Promise<ReplayResult> {
  checkBus(bus);
  // "bus" is allowed, so that the object returned by a `wire()` function can be passed as the options.
  checkOptions(options, "replay()", ["bus", "events", "ids", "range", "internal", "timeout", "signal"]);
  const { events, ids, range, internal = [], timeout = 10_000, signal } = options;
  checkMilliseconds(timeout, "timeout");
  checkSignal(signal);
  const picks = picker(range);
  const encoder = new EventEncoder(events, ids);
  const internalNames = namesOf(internal, encoder.catalog);
  const read = readRecording(recording, encoder, picks);
  const progress = new ReplayProgress(read, internalNames);

  // If an action called `replay`, let that delivery end first.
  await undefined;
  throwIfAborted(signal);
  await new Player(bus as unknown as Bus, encoder, progress, new ReplayWaits(timeout, signal)).play(read.endsInBurst);
  return { differences: progress.differences.sorted(), replayed: progress.replayed };
}

function namesOf(classes: readonly EventClass[], catalog: Catalog): Set<string> {
  if (!Array.isArray(classes)) mistake("internal", "an array of classes", classes);
  const nameOf = (type: EventClass): string | undefined =>
    type?.prototype && catalog.find(Object.create(type.prototype))?.name;
  return new Set(
    classes.map((type, index) => nameOf(type) ?? mistake(`internal[${index}]`, "a class of events", type)),
  );
}
