import type { Bus } from "../../core/bus.js";
import { turnText } from "../explain/turn-text.js";
import type { FollowedDelivery, Turn } from "../follow/notes.js";
import { eventAt } from "../names.js";
import { toRow } from "./rows.js";

const THREAD = { pid: 1, tid: 1 } as const;

/**
 * The format counts in microseconds, and viewers round to nanoseconds. Rounding both ends here keeps slices properly
 * nested.
 */
const nanoseconds = (milliseconds: number): number => Math.round(milliseconds * 1e6);

/** The fields of a slice. One that has not ended yet is drawn up to `now`. */
function span(time: number, duration: number | undefined, now: number): object {
  const start = nanoseconds(time);
  const end = nanoseconds(duration === undefined ? now : time + duration);
  return { ph: "X", ts: start / 1000, dur: (end - start) / 1000, ...THREAD };
}

const instant = (time: number): object => ({ ph: "i", s: "t", ts: nanoseconds(time) / 1000, ...THREAD });

/** The JSON of Chrome's Trace Event Format, in which slices nest as the calls did. */
export function toChromeTrace(bus: Bus, turns: readonly Turn[]): string {
  const now = performance.now();
  const deliveries = new Map(turns.map(({ visit: { delivery } }) => [delivery.number, delivery]));

  function ofDelivery(delivery: FollowedDelivery): object[] {
    const { number, cause = null, by, consumed, time, duration } = delivery;
    const slice = {
      name: eventAt(delivery),
      cat: "delivery",
      ...span(time, duration, now),
      args: { delivery: number, cause, consumed },
    };
    const source = cause === null || by ? undefined : deliveries.get(cause);
    if (!source) return [slice];
    // An event that a delivery caused later, as a pool task's is, is not nested in that delivery. An arrow joins the
    // two.
    const arrow = { name: "caused", cat: "cause", id: number, ...THREAD };
    const start = { ...arrow, ph: "s", ts: nanoseconds(source.time) / 1000 };
    return [slice, start, { ...arrow, ph: "f", bp: "e", ts: nanoseconds(time) / 1000 }];
  }

  function ofTurn(turn: Turn): object {
    const { time: _time, duration: _duration, action, ...args } = toRow(bus, turn);
    const { outcome, time, duration, count } = turn;
    const hadTurn = outcome !== "skipped" && outcome !== "removed" && outcome !== "unmatched";
    // The turns that a row of a broadcast stands for are spread over the delivery, so they make no single slice.
    const isSlice = hadTurn && count === 1;
    const when = isSlice ? span(time, outcome === "running" ? undefined : duration, now) : instant(time);
    const total = count > 1 ? { milliseconds: duration } : {};
    return { name: action || outcome, cat: "action", ...when, args: { ...args, ...total, why: turnText(bus, turn) } };
  }

  const traceEvents: object[] = [{ name: "thread_name", ph: "M", ...THREAD, args: { name: "eventfall" } }];
  const begun = new Set<FollowedDelivery>();
  for (const turn of turns) {
    const { delivery } = turn.visit;
    if (!begun.has(delivery)) traceEvents.push(...ofDelivery(delivery));
    begun.add(delivery);
    traceEvents.push(ofTurn(turn));
  }
  return JSON.stringify({ traceEvents, displayTimeUnit: "ms" });
}
