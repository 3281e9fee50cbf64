/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../../core/bus.js";
import { checkCount, checkFunction, checkSignal } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import type { BusId, PublishId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { type AnyBus, checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { explainDelivery, sentenceText } from "../explain/explain.js";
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
  /** Asked as each delivery begins, nested ones too. Only those for which the result is truthy are traced. */
  filter?: (event: object, id: PublishId<Id>) => unknown;
  /** Where to send rows as they come: a target, a rule that chooses rows for one, or a list of either. */
  log?: LogOption<Id>;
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

/** What a tracer holds. This is also the check that an option is a trace of that bus. */
export function turnsOf(tracer: Tracer, bus: AnyBus): Turn[] {
  const source = sources.get(tracer);
  if (source?.bus !== bus) mistake("trace", "what trace() returned for the same bus", tracer);
  return source.history.turns();
}

/** Starts to note what happens to each event. While a bus is traced, it runs no generated code. */
export function trace<Id extends BusId>(bus: Bus<Id>, options: TraceOptions<NoInfer<Id>> = {}): Tracer {
  checkBus(bus);
  checkOptions(options, "trace()", ["limit", "filter", "log", "signal"]);
  const { limit = 10_000, filter, signal } = options;
  checkCount(limit, "limit");
  if (filter !== undefined) checkFunction(filter, "filter");
  checkSignal(signal);
  const anyBus = bus as unknown as Bus;
  const callbacks = new UserCallbacks(bus);
  const log = options.log === undefined ? undefined : new Log(anyBus, callbacks, options.log);
  const history = new TurnHistory(limit);
  /**
   * The number of an event's last delivery, in a list with those in which actions published it again. Anything but a
   * bare number would have to be kept by the collector, at a third of what the whole trace costs.
   */
  const numbersOf = new WeakMap<object, number | number[]>();

  const follower: Follower<true> = new Follower(anyBus, {
    timesTurns: true,
    notesMisses: true,
    isDeaf: () => callbacks.active,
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
    rest: () => log?.flush(),
  });

  /** Undefined if no row of that delivery is kept. */
  function tell(number: number): string | undefined {
    const transcript = history.transcriptOf(number);
    return transcript && sentenceText(explainDelivery(anyBus, transcript));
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
