import type { Bus } from "../core/bus.js";
import { checkEvent } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkMilliseconds, startTimer } from "../support/time.js";
import { checkSource, type Maker, type SourceOptions, toFunction } from "./source.js";

/** In floating point, 60 × (1000 / 60) is a little over 1000. That must not cost a whole millisecond. */
const ROUNDING = 1e-6;

/** Publishes `event` once, after `delay` milliseconds, unless it is ended first. */
export function publishAfter<Id extends BusId>(
  bus: Bus<Id>,
  event: object,
  delay: number,
  options: SourceOptions<Id> = {},
): Unsubscribe {
  const { id, signal } = checkSource(bus, options, "publishAfter()");
  checkEvent(event);
  checkMilliseconds(delay, "delay");
  const cancel = startTimer(delay, () => {
    end();
    bus.publish(event, id);
  });
  const end = lifetime(cancel, signal);
  return end;
}

/**
 * Publishes at each multiple of `interval` milliseconds from now, without drift. `event` is an event, or a class or
 * function that makes one from the number of the tick. Ticks count from 1, and those that were missed are skipped.
 */
export function publishEvery<Id extends BusId>(
  bus: Bus<Id>,
  event: Maker<[tick: number]> | object,
  interval: number,
  options: SourceOptions<Id> = {},
): Unsubscribe {
  const { id, signal } = checkSource(bus, options, "publishEvery()");
  if (typeof event !== "function") checkEvent(event);
  if (typeof interval !== "number" || !(interval >= 1)) {
    mistake("interval", "a number of milliseconds, 1 or more", interval);
  }
  const make = typeof event === "function" ? toFunction(event, "event") : () => event;
  const start = performance.now();
  let cancel: () => void;

  const schedule = (due: number, from: number): void => {
    cancel = startTimer(due * interval - from - ROUNDING, () => {
      // A timer may fire a little early by this clock, and a test may fake the timers and not the clock.
      const elapsed = Math.max(performance.now() - start, due * interval);
      const tick = Math.max(due, Math.floor((elapsed + ROUNDING) / interval));
      // The next tick is scheduled before publishing, so that an action that throws does not stop the timer.
      schedule(tick + 1, elapsed);
      bus.publish(make(tick), id);
    });
  };
  schedule(1, 0);
  return lifetime(() => cancel(), signal);
}
