import type { Bus } from "../../core/bus.js";
import { checkRegisterId, checkType } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { ANY, type BusId, type EventClass, type RegisterId } from "../../core/keys.js";
import { checkOptions } from "../../core/warnings.js";
import { candidatesFor, likelyCause } from "../explain/likely-cause.js";
import { changeText, turnText } from "../explain/turn-text.js";
import type { UserCallbacks } from "../follow/callbacks.js";
import { hasFailed, hasRun, type Turn } from "../follow/notes.js";
import { inherits, isSameId, matchesId } from "../lineage.js";
import { idName } from "../names.js";
import { type TraceRow, toRow } from "./rows.js";

const LEVELS = ["debug", "info", "warn", "error"] as const;
type Level = (typeof LEVELS)[number];

/** The console, a logger whose methods take `(fields, message)` as pino's do, or a function. */
type LogTarget =
  | Record<Level, (fields: object, message: string) => unknown>
  | ((row: TraceRow, level: Level, message: string) => unknown);

/** Sends some of a trace's rows to a target. */
interface LogRule<Id extends BusId = BusId> {
  to: LogTarget;
  /** Only events of this class, or of its subclasses. */
  type?: EventClass;
  /** Only what happens at this ID. A class stands for all its instances. */
  id?: RegisterId<Id> | EventClass;
  /** The lowest level to send. The default is `info`, which leaves out the EventActions that did not run. */
  level?: Level;
}

export type LogOption<Id extends BusId = BusId> = LogTarget | LogRule<Id> | readonly (LogTarget | LogRule<Id>)[];

interface Destination {
  /** Names the target on the console if the target throws. */
  readonly name: string;
  readonly to: LogTarget;
  readonly id: BusId;
  wants(turn: Turn, level: Level): boolean;
}

/** During one long delivery, the finished rows are sent after every this many turns. */
const MAX_WAITING = 10_000;
/**
 * The budget for finding likely causes: its maximum, and how much each row adds. A search costs one for each
 * EventAction on the bus.
 */
const FULL_CREDIT = 200_000;
const CREDIT_PER_ROW = 20;

function levelOf(turn: Turn): Level {
  if (hasFailed(turn)) return "error";
  if (hasRun(turn)) return "info";
  // A dispatch passes many IDs that rightly have no EventAction, so those are not warnings.
  return turn.outcome === "unmatched" && !turn.visit.walk ? "warn" : "debug";
}

const isTarget = (value: unknown): value is LogTarget =>
  typeof value === "function" ||
  LEVELS.every((level) => typeof (value as Record<Level, unknown>)?.[level] === "function");

function toDestination(given: unknown, argument: string): Destination {
  const wanted = "the console, a logger with debug, info, warn and error, or a function";
  const rule = (isTarget(given) ? { to: given } : given) as LogRule | null;
  if (typeof rule !== "object" || !rule || !("to" in rule))
    mistake(argument, `${wanted}, or { to } one of those`, given);
  checkOptions(rule, "A rule of log", ["to", "type", "id", "level"]);
  const { to, type = Object, id = ANY, level: lowest = "info" } = rule;
  if (!isTarget(to)) mistake(`${argument}.to`, wanted, to);
  checkType(type);
  checkRegisterId(id, `${argument}.id`);
  if (!LEVELS.includes(lowest)) mistake(`${argument}.level`, '"debug", "info", "warn" or "error"', lowest);
  return {
    name: `the target of a trace's ${argument}`,
    to,
    id,
    wants: ({ visit }, level) =>
      LEVELS.indexOf(level) >= LEVELS.indexOf(lowest) &&
      matchesId(id, visit.id) &&
      inherits(visit.prototype, type.prototype),
  };
}

/** Sends rows to their targets once the outermost delivery is over, when all have their outcome and their duration. */
export class Log {
  readonly #bus: Bus;
  readonly #callbacks: UserCallbacks;
  readonly #destinations: Destination[];
  readonly #classesSeen = new WeakSet<object>();
  #credit = FULL_CREDIT;
  #waiting: Turn[] = [];
  #turnsUntilFlush = MAX_WAITING;

  constructor(bus: Bus, callbacks: UserCallbacks, option: unknown) {
    this.#bus = bus;
    this.#callbacks = callbacks;
    this.#destinations = Array.isArray(option)
      ? option.map((each, index) => toDestination(each, `log[${index}]`))
      : [toDestination(option, "log")];
  }

  /** Whether a rule asks for exactly this ID. */
  singlesOut(id: BusId): boolean {
    return this.#destinations.some((rule) => isSameId(rule.id, id));
  }

  add(turn: Turn): void {
    this.#waiting.push(turn);
    if (--this.#turnsUntilFlush === 0) this.flush();
  }

  flush(): void {
    const turns = this.#waiting;
    this.#waiting = [];
    this.#turnsUntilFlush = MAX_WAITING;
    for (const turn of turns) {
      if (turn.outcome === "running") this.#waiting.push(turn);
      else this.#send(turn);
    }
  }

  #send(turn: Turn): void {
    const level = levelOf(turn);
    const destinations = this.#destinations.filter(({ wants }) => wants(turn, level));
    if (destinations.length === 0) return;
    const cause = this.#callbacks.run("the search for a likely cause", () => this.#findCause(turn));
    for (const { name, to } of destinations) this.#callbacks.run(name, () => this.#write(to, turn, level, cause));
  }

  #write(to: LogTarget, turn: Turn, level: Level, cause: string | undefined): void {
    const row = toRow(this.#bus, turn);
    const event = row.data && row.data !== "{}" ? `${row.class} ${row.data}` : row.class;
    const sentences = [turnText(this.#bus, turn), changeText(this.#bus, turn), cause].filter(Boolean);
    const message = `#${row.delivery} ${event} at ${idName(turn.visit.id)}: ${sentences.join(". ")}`;
    if (typeof to === "function") to(row, level, message);
    else if ("table" in to) (to as Console)[level](message);
    // The row goes under its own key, since a logger has a `time` field too. pino looks for an error under `err`.
    else to[level](turn.outcome === "threw" ? { eventfall: row, err: turn.error } : { eventfall: row }, message);
  }

  /**
   * Searches for the likely cause of a turn that matched nothing, and of the first turn of each class, since the class
   * may have just been reloaded. A search reads the whole bus, so the number of searches is limited by a budget.
   */
  #findCause({ visit, outcome }: Turn): string | undefined {
    this.#credit = Math.min(FULL_CREDIT, this.#credit + CREDIT_PER_ROW);
    if (outcome !== "unmatched" && this.#classesSeen.has(visit.prototype)) return undefined;
    this.#classesSeen.add(visit.prototype);
    // A dispatch passes many IDs that rightly have no EventAction. They may use only half of the credit.
    if (this.#credit <= (visit.walk ? FULL_CREDIT / 2 : 0)) return undefined;
    this.#credit -= this.#bus.count();
    const candidates = candidatesFor(this.#bus, [visit.prototype]);
    return likelyCause(this.#bus, candidates, visit, outcome === "unmatched" && !visit.walk);
  }
}
