import type { Bus } from "../../core/bus.js";
import { registeredOn, routeKind } from "../../core/seam.js";
import type { Transcript } from "../follow/history.js";
import type { Turn, TurnOutcome, Visit } from "../follow/notes.js";
import { distinct, FOLD, fold, groupBy, type Some } from "../grouping.js";
import { eventAt, idName, namePattern, typeName } from "../names.js";
import { andMore, countText, plural } from "../text.js";
import { likelyCause } from "./likely-cause.js";
import { turnText, whoAndWhere } from "./turn-text.js";
import { unreached } from "./unreached.js";

/** A line of an explanation, with those under it. */
export interface Sentence {
  readonly text: string;
  /** Given for a line that tells of a turn. */
  readonly outcome?: TurnOutcome;
  readonly children: Sentence[];
}

/** A sentence, and a key that it shares with those that differ from it only in IDs and arguments. */
interface Shaped extends Sentence {
  readonly shape: string;
}

/** How many hops deep an explanation goes. A loop would otherwise be told `maxDepth` times. */
const MAX_HOPS = 16;

/** The search for a likely cause reads the whole bus for each visit. */
const MAX_SEARCHED_VISITS = 32;

/** Tells where a delivery went, and why each action did or did not run. */
export function explainDelivery(bus: Bus, transcript: Transcript): Sentence {
  const { delivery, turns } = transcript;
  const children: Sentence[] = [];
  const missing = delivery.turns - turns.length;
  if (missing) children.push({ text: `(The start is no longer kept: ${plural(missing, "row")}.)`, children: [] });
  children.push(...tellWay(bus, turns));
  if (!missing && delivery.duration !== undefined) {
    const cause = firstCause(bus, turns);
    if (cause) children.push(remark(cause));
    const rest = unreached(bus, delivery, turns).map((text) => remark(text));
    if (rest.length) children.push({ text: "Not reached:", children: rest });
  }
  return { text: headline(bus, transcript), children };
}

function firstCause(bus: Bus, turns: readonly Turn[]): string | undefined {
  const registered = registeredOn(bus);
  const nothingMatched = turns.every(({ stored }) => !stored);
  for (const [visit, [{ stored }]] of [...groupBy(turns, ({ visit }) => visit)].slice(0, MAX_SEARCHED_VISITS)) {
    const cause = likelyCause(bus, registered, visit, visit.walk ? nothingMatched : !stored);
    if (cause) return cause;
  }
  return undefined;
}

export function sentenceText({ text, children }: Sentence, indent = ""): string {
  return [indent + text, ...children.map((child) => sentenceText(child, `${indent}  `))].join("\n");
}

export function headline(bus: Bus, { delivery, turns }: Transcript): string {
  const { number, cause, by, stoppedBy, duration } = delivery;
  const publisher = by ? `published by ${whoAndWhere(bus, by)} in` : "caused by";
  const origin = cause === undefined ? "" : `, ${publisher} delivery ${cause}`;
  let fate = "was not consumed";
  if (duration === undefined) fate = "is still being delivered";
  else if (stoppedBy?.stop === "loop") fate = "ended in a LoopError";
  else if (stoppedBy) fate = `was consumed by ${whoAndWhere(bus, stoppedBy)}`;
  else if (turns.length === delivery.turns && turns.every(({ stored }) => !stored)) fate = "matched no EventAction";
  return `${eventAt(delivery)} (delivery ${number}${origin}) ${fate}.`;
}

/** Each visit with its turns, and under each turn the visits that it made. */
function tellWay(bus: Bus, all: readonly Turn[]): Shaped[] {
  const known = new Set(all);
  const turnsIn = groupBy(all, ({ visit }) => visit);
  // The visits of no turn that is still known are under `undefined`.
  const visitsBy = groupBy(turnsIn.keys(), ({ by }) => (by && known.has(by) ? by : undefined));

  function tellVisits(by?: Turn, depth = 0): Shaped[] {
    const visits = visitsBy.get(by) ?? [];
    if (visits.length && depth > MAX_HOPS) return [remark("…and further hops, which the rows list.")];
    return folded(visits.map((visit) => tellVisit(visit, depth)));
  }

  function tellVisit(visit: Visit, depth: number): Shaped {
    const { id, prototype, by, walk, capturing } = visit;
    const turns = turnsIn.get(visit) as Some<Turn>;
    const swapped = by && by.visit.prototype !== prototype ? `, as a ${typeName(prototype)}` : "";
    let phase = "";
    if (walk?.kind === "layers") phase = " (layer)";
    else if (walk) phase = capturing ? " (capture)" : Object.is(id, walk.ids[0]) ? " (target)" : " (bubble)";
    const where = `At ${idName(id)}${phase}${swapped}`;
    if (!turns[0].stored) {
      return { text: `${where}, no EventAction matches.`, outcome: "unmatched", children: [], shape: `none${phase}` };
    }
    const children = folded(turns.map((turn) => tellTurn(turn, depth)));
    return { text: `${where}:`, children, shape: phase + shapeOf(children) };
  }

  function tellTurn(turn: Turn, depth: number): Shaped {
    const { stored, outcome, published } = turn;
    const hops = tellVisits(turn, depth + 1);
    // A route has named the ID already, so what happened there follows at once.
    const there = stored && routeKind(bus, stored) && hops.length === 1 && (hops[0]?.children as Shaped[]);
    const children = there && there.length > 0 ? there : hops;
    for (const each of published?.first ?? []) {
      children.push(remark(`It published ${eventAt(each)} (delivery ${each.number}).`, typeName(each.prototype)));
    }
    const more = published ? published.count - published.first.length : 0;
    if (more) children.push(remark(`It published ${countText(more)} more.`, "more"));
    const names = stored ? namePattern(stored) : "";
    const text = `${turnText(bus, turn).replace(/\.$/, "")}.`;
    return { text, outcome, children, shape: `${outcome} ${names} ${shapeOf(children)}` };
  }

  return tellVisits();
}

const remark = (text: string, shape = ""): Shaped => ({ text, children: [], shape });

const shapeOf = (sentences: Shaped[]): string => `(${distinct(sentences.map(({ shape }) => shape))})`;

function folded(sentences: Shaped[]): Shaped[] {
  return fold(sentences, ({ shape }) => shape, FOLD).flatMap(([first, ...others]) =>
    others.length ? [first, remark(`${andMore(others.length)} like that.`)] : first,
  );
}
