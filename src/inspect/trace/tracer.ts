/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../../core/bus.js";
import { checkCount, checkFunction, checkSignal } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import type { BusId, PublishId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { type AnyBus, checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { explanationText } from "../explain/explain.js";
import { textSnapshot } from "../fields/snapshot.js";
import { valueText } from "../fields/text.js";
import { UserCallbacks } from "../follow/callbacks.js";
import { Follower } from "../follow/follower.js";
import { TurnHistory } from "../follow/history.js";
import type { Turn } from "../follow/notes.js";
import { prototypeOf } from "../lineage.js";
import { typeName } from "../names.js";
import { toChromeTrace } from "./chrome.js";
import { Log, type LogOption } from "./log.js";
import { type TraceRow, toRow } from "./rows.js";

export interface TraceOptions<Id extends BusId = BusId> {
  /** How many rows are kept. Past that, the oldest go. The default is 10,000. */
  limit?: number;
  /** Called when each delivery begins, including nested ones. A delivery is traced only if the result is truthy. */
  filter?: (event: object, id: PublishId<Id>) => unknown;
  /** Where to send rows as they come: a target, a rule that chooses rows for one, or a list of either. */
  log?: LogOption<Id>;
  /**
   * Adds each event's fields to rows, explanations and log lines, with the changes that actions made to them. Explanations
   * also tell how promises settled. It is off by default, since a log may leave the machine.
   */
  data?: boolean;
  /** Stops the trace on abort. */
  signal?: AbortSignal;
}

/** A trace of a bus. It can still be read once it is stopped. */
export interface Tracer extends Disposable {
  /** A row for each EventAction that an event met, in the order of their turns. Fit for `console.table`. */
  rows(): TraceRow[];
  /** Says where an event last went, and why each action did or did not run. Also takes the number of a delivery. */
  explain(event: object | number): string;
  /** The rows as JSON in Chrome's trace format, to be opened in Perfetto. */
  toChromeTrace(): string;
  stop(): void;
}

/** How many deliveries of one event object are explained, when actions publish it again. */
const MAX_RELAYS = 10;

const withRelay = (numbers: number[], number: number): number[] =>
  numbers.length < MAX_RELAYS && !numbers.includes(number) ? [...numbers, number] : numbers;

const sources = new WeakMap<Tracer, { bus: AnyBus; history: TurnHistory }>();

/** The turns that a tracer has kept. Throws if `tracer` is not a trace of this bus. */
export function turnsOf(tracer: Tracer, bus: AnyBus): Turn[] {
  const source = sources.get(tracer);
  if (source?.bus !== bus) mistake("trace", "what trace() returned for the same bus", tracer);
  return source.history.turns();
}

/** Starts tracing what happens to each event. While a bus is traced, it runs no generated code. */
export function trace<Id extends BusId>(bus: Bus<Id>, options: TraceOptions<NoInfer<Id>> = {}): Tracer {
  checkBus(bus);
  checkOptions(options, "trace()", ["limit", "filter", "log", "data", "signal"]);
  const { limit = 10_000, filter, data = false, signal } = options;
  checkCount(limit, "limit");
  if (filter !== undefined) checkFunction(filter, "filter");
  if (typeof data !== "boolean") mistake("data", "true or false", data);
  checkSignal(signal);
  const anyBus = bus as unknown as Bus;
  const callbacks = new UserCallbacks(bus);
  const log = options.log === undefined ? undefined : new Log(anyBus, callbacks, options.log);
  const history = new TurnHistory(limit);
  /**
   * The number of each event's last delivery. If actions published the event again during that delivery, it is a list
   * of all those numbers. A bare number is used where possible, since garbage-collecting an array for every event would
   * be a third of the cost of tracing.
   */
  const numbersOf = new WeakMap<object, number | number[]>();

  const follower: Follower<true> = new Follower(anyBus, {
    timesTurns: true,
    notesMisses: true,
    // A trace keeps thousands of deliveries and never shows them as a tree, so fields and results are kept as plain
    // text.
    copiesFields: data ? "text" : undefined,
    promiseSettled({ promise }) {
      if (promise?.result) promise.result = textSnapshot(valueText(promise.result));
    },
    standsAlone: (id) => log?.singlesOut(id) === true,
    isIgnoring: () => callbacks.active,
    deliveryBegan(event, { id }) {
      const isWanted = !filter || callbacks.run("a trace's filter", () => filter(event, id as Id), true);
      return isWanted ? true : undefined;
    },
    visitBegan(event, { delivery: { number } }) {
      const known = numbersOf.get(event);
      if (known === number) return;
      const numbers = typeof known === "number" ? [known] : known;
      const isRelay = numbers && follower.isRunning(numbers[0] as number);
      numbersOf.set(event, isRelay ? withRelay(numbers, number) : number);
    },
    turnBegan(turn) {
      history.add(turn);
      log?.add(turn);
    },
    outermostEnded: () => log?.flush(),
  });

  /** Undefined if no row of that delivery is kept. */
  function tell(number: number): string | undefined {
    const transcript = history.transcriptOf(number);
    return transcript && explanationText(anyBus, transcript);
  }

  function explainEvent(event: object | number): string {
    const passedOver = filter ? ", or the filter passed it over" : "";
    if (typeof event === "number") {
      return (
        tell(event) ?? `Delivery ${event} is not in the trace: it has not begun, or its rows were dropped${passedOver}.`
      );
    }
    if (typeof event !== "object" || !event)
      mistake("event", "an event that was published, or the number of a delivery", event);
    const subject = `This ${typeName(prototypeOf(event))}`;
    const numbers = numbersOf.get(event);
    if (numbers === undefined)
      return `${subject} is not in the trace: it was not published on this bus while the trace ran${passedOver}.`;
    const dropped = (number: number): string =>
      `${subject} was delivery ${number}, but the ring has dropped its rows. Raise limit, or use filter.`;
    return [numbers]
      .flat()
      .map((number) => tell(number) ?? dropped(number))
      .join("\n");
  }

  const stop = lifetime(follower.attach(), signal);
  const tracer: Tracer = {
    rows: () => history.turns().map((turn) => toRow(anyBus, turn)),
    explain: explainEvent,
    toChromeTrace: () => toChromeTrace(anyBus, history.turns()),
    stop,
    [DISPOSE]: stop,
  };
  sources.set(tracer, { bus, history });
  return tracer;
}
