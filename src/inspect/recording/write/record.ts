/// <reference lib="esnext.disposable" preserve="true" />

import type { Events } from "../../../catalog/catalog.js";
import type { Bus } from "../../../core/bus.js";
import { checkFunction, checkSignal } from "../../../core/checks.js";
import type { BusId } from "../../../core/keys.js";
import { DISPOSE, lifetime } from "../../../core/lifetime.js";
import { checkBus } from "../../../core/seam.js";
import { checkOptions } from "../../../core/warnings.js";
import { Follower } from "../../follow/follower.js";
import { DeliveryEncoder } from "../delivery-encoder.js";
import { EventEncoder } from "../event-encoder.js";
import type { IdNames } from "../ids.js";
import type { Range } from "../range.js";
import { CautiousEncoder, type RejectionListener } from "./cautious-encoder.js";
import { RecordingWriter } from "./recording-writer.js";

export interface RecordOptions {
  /** The catalog of every class that is published, or is inside an event. */
  events: Events;
  /** Names for the IDs that are objects or symbols. */
  ids?: IdNames;
  /** Keeps only some outside events, by their number from 1: `{ from: 13, to: 17, step: 2 }`. */
  range?: Range;
  /** Called as soon as something cannot be recorded. `stop` throws the same error. */
  onError?: (error: Error) => void;
  /** Ends the recording on abort. `stop` still gives it. */
  signal?: AbortSignal;
}

/** A recording in progress. */
export interface Recorder extends Disposable {
  /** How many outside events it holds. */
  readonly size: number;
  /** Ends the recording and gives it as JSON Lines, or throws if something could not be recorded. */
  stop(): string;
}

/** Keeps the events that come to `bus` from outside, and what each leads to, for `replay`. */
export function record<Id extends BusId>(bus: Bus<Id>, options: RecordOptions): Recorder {
  checkBus(bus);
  // "bus" is allowed, so that the object returned by a `wire()` function can be passed as the options.
  checkOptions(options, "record()", ["bus", "events", "ids", "range", "onError", "signal"]);
  if (options.onError !== undefined) checkFunction(options.onError, "onError");
  checkSignal(options.signal);
  return startRecorder(bus as unknown as Bus, options);
}

/** With `onRejection`, a rejection that the program may have caught goes there, and is not thrown again. */
export function startRecorder(bus: Bus, options: RecordOptions, onRejection?: RejectionListener): Recorder {
  const { events, ids, range, onError, signal } = options;
  const encoder = new EventEncoder(events, ids);
  const writer = new RecordingWriter(range, (error) => {
    end();
    // Call it after the delivery, so that what it throws or publishes cannot affect that delivery.
    if (onError) queueMicrotask(() => onError(error));
  });
  const tool = onRejection
    ? new CautiousEncoder(bus, encoder, writer, onRejection)
    : new DeliveryEncoder(bus, encoder, writer);
  const detach = new Follower(bus, tool).attach();
  const end = lifetime(() => {
    detach();
    writer.close();
  }, signal);

  return {
    get size() {
      return writer.size;
    },
    stop() {
      end();
      return writer.text();
    },
    [DISPOSE]: end,
  };
}
