import type { Bus } from "../../core/bus.js";
import { checkId, checkType } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { ANY, type BusId, type EventClass, type RegisterId } from "../../core/keys.js";
import { checkOptions } from "../../core/warnings.js";
import { turnText } from "../explain/turn-text.js";
import type { UserCallbacks } from "../follow/callbacks.js";
import { hasFailed, hasRun, type Turn } from "../follow/notes.js";
import { inherits } from "../lineage.js";
import { eventAt } from "../names.js";
import { LikelyCauseFinder } from "./likely-cause-finder.js";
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
  /** Only what happens at this ID. */
  id?: RegisterId<Id>;
  /** The lowest level to send. The default is `info`, which leaves out the EventActions that did not run. */
  level?: Level;
}

export type LogOption<Id extends BusId = BusId> = LogTarget | LogRule<Id> | readonly (LogTarget | LogRule<Id>)[];

interface Outlet {
  /** How an error of its target is announced. */
  readonly name: string;
  readonly to: LogTarget;
  wants(turn: Turn, level: Level): boolean;
}

/** Within one long delivery, this many rows wait at most before the finished ones are sent. */
const MAX_WAITING = 10_000;

function levelOf(turn: Turn): Level {
  if (hasFailed(turn)) return "error";
  if (hasRun(turn)) return "info";
  // A dispatch passes many IDs that are not meant to have anything.
  return turn.outcome === "unmatched" && !turn.visit.walk ? "warn" : "debug";
}

const isTarget = (value: unknown): value is LogTarget =>
  typeof value === "function" ||
  LEVELS.every((level) => typeof (value as Record<Level, unknown>)?.[level] === "function");

function toOutlet(given: unknown, argument: string): Outlet {
  const wanted = "the console, a logger with debug, info, warn and error, or a function";
  const rule = (isTarget(given) ? { to: given } : given) as LogRule | null;
  if (typeof rule !== "object" || !rule || !("to" in rule))
    mistake(argument, `${wanted}, or { to } one of those`, given);
  checkOptions(rule, "A rule of log", ["to", "type", "id", "level"]);
  const { to, type = Object, id = ANY, level: lowest = "info" } = rule;
  if (!isTarget(to)) mistake(`${argument}.to`, wanted, to);
  checkType(type);
  checkId(id, `${argument}.id`);
  if (!LEVELS.includes(lowest)) mistake(`${argument}.level`, '"debug", "info", "warn" or "error"', lowest);
  // A Set compares as the bus does.
  const ids = new Set<BusId>([id]);
  return {
    name: `the target of a trace's ${argument}`,
    to,
    wants: ({ visit }, level) =>
      LEVELS.indexOf(level) >= LEVELS.indexOf(lowest) &&
      (id === ANY || ids.has(visit.id)) &&
      inherits(visit.prototype, type.prototype),
  };
}

/** Sends rows to their targets once the outermost delivery is over, when all have their outcome and their duration. */
export class Log {
  readonly #bus: Bus;
  readonly #callbacks: UserCallbacks;
  readonly #outlets: Outlet[];
  readonly #causes: LikelyCauseFinder;
  #waiting: Turn[] = [];
  #room = MAX_WAITING;

  constructor(bus: Bus, callbacks: UserCallbacks, option: unknown) {
    this.#bus = bus;
    this.#callbacks = callbacks;
    this.#causes = new LikelyCauseFinder(bus);
    this.#outlets = Array.isArray(option)
      ? option.map((each, index) => toOutlet(each, `log[${index}]`))
      : [toOutlet(option, "log")];
  }

  add(turn: Turn): void {
    this.#waiting.push(turn);
    if (--this.#room === 0) this.flush();
  }

  flush(): void {
    const turns = this.#waiting;
    this.#waiting = [];
    this.#room = MAX_WAITING;
    for (const turn of turns) {
      if (turn.outcome === "running") this.#waiting.push(turn);
      else this.#send(turn);
    }
  }

  #send(turn: Turn): void {
    const level = levelOf(turn);
    const outlets = this.#outlets.filter(({ wants }) => wants(turn, level));
    if (outlets.length === 0) return;
    const cause = this.#callbacks.run("the search for a likely cause", () => this.#causes.find(turn));
    for (const { name, to } of outlets) this.#callbacks.run(name, () => this.#write(to, turn, level, cause));
  }

  #write(to: LogTarget, turn: Turn, level: Level, cause: string | undefined): void {
    const row = toRow(this.#bus, turn);
    const message = `#${row.delivery} ${eventAt(turn.visit)}: ${turnText(this.#bus, turn)}${cause ? `. ${cause}` : ""}`;
    if (typeof to === "function") to(row, level, message);
    else if ("table" in to) (to as Console)[level](message);
    // Under a key of its own, since a logger has a `time` too. `err` is where pino looks for an error.
    else to[level](turn.outcome === "threw" ? { eventfall: row, err: turn.error } : { eventfall: row }, message);
  }
}
