import type { Bus } from "../core/bus.js";
import { checkEvent } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkMilliseconds, startTimer } from "../support/time.js";
import { type Clock, EVERY } from "./clock.js";
import { checkSource, type Maker, type SourceOptions, toFunction } from "./source.js";
import { ROUNDING } from "./timer-heap.js";

interface TimerOptions<Id extends BusId> extends SourceOptions<Id> {
  /** Counts the milliseconds on this clock, in place of real time. */
  clock?: Clock;
}

function checkClock(clock: Clock | undefined): void {
  if (clock === undefined || clock?.[EVERY] !== undefined) return;
  mistake("clock", "a Clock", clock);
}

/** Publishes `event` once, after `delay` milliseconds, unless it is ended first. */
export function publishAfter<Id extends BusId>(
  bus: Bus<Id>,
  event: object,
  delay: number,
  options: TimerOptions<Id> = {},
): Unsubscribe {
  const { id, signal } = checkSource(bus, options, "publishAfter()", "clock");
  const { clock } = options;
  checkClock(clock);
  checkEvent(event);
  checkMilliseconds(delay, "delay");
  if (clock) return clock.after(delay, () => bus.publish(event, id), { signal });
  const cancel = startTimer(delay, () => {
    end();
    bus.publish(event, id);
  });
  const end = lifetime(cancel, signal);
  return end;
}

/**
 * Publishes at each multiple of `interval` milliseconds from now, without drift. `event` is an event, or a class or
 * function that makes one from the number of the tick. Ticks count from 1. In real time, those that were missed are
 * skipped. On a `clock`, none is.
 */
export function publishEvery<Id extends BusId>(
  bus: Bus<Id>,
  event: Maker<[tick: number]> | object,
  interval: number,
  options: TimerOptions<Id> = {},
): Unsubscribe {
  const { id, signal } = checkSource(bus, options, "publishEvery()", "clock");
  const { clock } = options;
  checkClock(clock);
  if (typeof event !== "function") checkEvent(event);
  if (typeof interval !== "number" || !(interval >= 1)) {
    mistake("interval", "a number of milliseconds, 1 or more", interval);
  }
  const make = typeof event === "function" ? toFunction(event, "event") : () => event;
  if (clock) return clock[EVERY](interval, (tick) => bus.publish(make(tick), id), signal);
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
