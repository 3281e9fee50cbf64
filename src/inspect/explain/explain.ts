import type { Bus } from "../../core/bus.js";
import { routeKind } from "../../core/seam.js";
import type { Snapshot } from "../fields/snapshot.js";
import { fieldsPreview, fieldsText, valueText } from "../fields/text.js";
import type { Transcript } from "../follow/history.js";
import type { PromiseNote, Turn, TurnOutcome, Visit } from "../follow/notes.js";
import { distinct, FOLD, fold, groupBy, type Some } from "../grouping.js";
import { eventAt, idKind, idName, namePattern, typeName } from "../names.js";
import { andMore, countText, plural } from "../text.js";
import { candidatesFor, firstCause } from "./likely-cause.js";
import { changeText, promiseText, sourceText, turnText, whoAndWhere } from "./turn-text.js";
import { unreached } from "./unreached.js";

/** A line of an explanation, with those under it. */
export interface Sentence {
  readonly text: string;
  /** Set on a line that describes a turn, a change, a promise or a likely cause. */
  readonly outcome?: TurnOutcome | PromiseNote["state"] | "lost" | "changed";
  /** A value that completes the text. */
  readonly value?: Snapshot;
  readonly children: Sentence[];
}

/** A sentence with a key for folding. Sentences that differ only in IDs and arguments have the same `shape`. */
interface Shaped extends Sentence {
  readonly shape: string;
}

/** How many hops deep an explanation goes. A loop would otherwise be repeated `maxDepth` times. */
const MAX_HOPS = 16;

/** Tells where a delivery went, and why each action did or did not run. */
export function explainDelivery(bus: Bus, transcript: Transcript): Sentence {
  const { delivery, turns } = transcript;
  const children: Sentence[] = [];
  const missing = delivery.turns - turns.length;
  if (missing) children.push({ text: `(The start is no longer kept: ${plural(missing, "row")}.)`, children: [] });
  children.push(...describeRoute(bus, turns));
  if (delivery.isCutShort) children.push(remark("(It went on to more IDs, which were too many to follow.)"));
  if (!missing && !delivery.isCutShort && delivery.duration !== undefined) {
    const candidates = candidatesFor(bus, distinct(turns.map(({ visit }) => visit.prototype)));
    const cause = transcript.likelyCause ?? firstCause(bus, candidates, turns);
    if (cause) children.push({ text: cause, outcome: "lost", children: [] });
    const rest = unreached(bus, candidates, transcript).map((text) => remark(text));
    if (rest.length) children.push({ text: "Not reached:", children: rest });
  }
  return { text: headline(bus, transcript), children };
}

/**
 * The explanation as indented lines. If the event's fields were copied, it begins with those and with the event's
 * source. The panel shows both separately.
 */
export function explanationText(bus: Bus, transcript: Transcript): string {
  const { fields } = transcript.delivery;
  const explanation = explainDelivery(bus, transcript);
  if (fields) {
    const source = sourceText(transcript.delivery);
    if (source) explanation.children.unshift(remark(`It came from ${source}.`));
    const data = fieldsText(fields);
    if (data !== "{}") explanation.children.unshift(remark(`Fields: ${data}`));
  }
  return sentenceText(explanation);
}

function sentenceText({ text, value, children }: Sentence, indent = ""): string {
  const line = value ? `${text} ${valueText(value)}` : text;
  return [indent + line, ...children.map((child) => sentenceText(child, `${indent}  `))].join("\n");
}

export function headline(bus: Bus, { delivery, turns }: Transcript): string {
  const { number, cause, by, stoppedBy, duration, broadcast, isCutShort } = delivery;
  const publisher = by ? `published by ${whoAndWhere(bus, by)} in` : "caused by";
  const origin = cause === undefined ? "" : `, ${publisher} delivery ${cause}`;
  let fate = "was not consumed";
  if (duration === undefined) fate = "is still being delivered";
  else if (stoppedBy?.stop === "loop") fate = "ended in a LoopError";
  else if (broadcast) fate = `was broadcast to ${plural(broadcast.size, "node")}`;
  else if (stoppedBy && !isCutShort) fate = `was consumed by ${whoAndWhere(bus, stoppedBy)}`;
  else if (delivery.consumed) fate = "was consumed";
  else if (!isCutShort && turns.length === delivery.turns && turns.every(({ stored }) => !stored))
    fate = "matched no EventAction";
  return `${eventAt(delivery)} (delivery ${number}${origin}) ${fate}.`;
}

/** Each visit with its turns, and under each turn the visits that it made. */
function describeRoute(bus: Bus, all: readonly Turn[]): Shaped[] {
  const known = new Set(all);
  const turnsIn = groupBy(all, ({ visit }) => visit);
  // A visit is under `undefined` if no turn made it, or if that turn is no longer kept.
  const visitsBy = groupBy(turnsIn.keys(), ({ by }) => (by && known.has(by) ? by : undefined));

  function describeVisits(by?: Turn, depth = 0): Shaped[] {
    const visits = visitsBy.get(by) ?? [];
    if (visits.length && depth > MAX_HOPS) return [remark("…and further hops, which the rows list.")];
    return folded(visits.map((visit) => describeVisit(visit, depth)));
  }

  function describeVisit(visit: Visit, depth: number): Shaped {
    const { id, prototype, swappedFields, by, walk, capturing } = visit;
    const turns = turnsIn.get(visit) as Some<Turn>;
    const newFields =
      swappedFields && swappedFields !== by?.visit.swappedFields ? ` ${fieldsPreview(swappedFields)}` : "";
    const isSwapped = by && (by.visit.prototype !== prototype || newFields);
    const swapped = isSwapped ? `, as a ${typeName(prototype)}${newFields.trimEnd()}` : "";
    let phase = "";
    if (walk?.kind === "layers") phase = " (layer)";
    else if (walk?.kind === "tree")
      phase = capturing ? " (capture)" : Object.is(id, walk.ids[0]) ? " (target)" : " (bubble)";
    const where = `At ${idName(id)}${phase}${swapped}`;
    if (!turns[0].stored) {
      const text = `${where}, ${turnText(bus, turns[0])}.`;
      return { text, outcome: "unmatched", children: [], shape: `none${phase}${countedShape(turns[0])}` };
    }
    const children = folded(turns.map((turn) => describeTurn(turn, depth)));
    return { text: `${where}:`, children, shape: phase + combinedShape(children) };
  }

  function describeTurn(turn: Turn, depth: number): Shaped {
    const { stored, outcome, published, promise } = turn;
    const hops = describeVisits(turn, depth + 1);
    // A route's sentence already names the target ID, so skip the "At …" line and list the turns there directly.
    const there = stored && routeKind(bus, stored) && hops.length === 1 && (hops[0]?.children as Shaped[]);
    const children = there && there.length > 0 ? there : hops;
    const change = changeText(bus, turn);
    if (change) children.unshift({ text: change, outcome: "changed", children: [], shape: "changed" });
    for (const each of published?.first ?? []) {
      children.push(remark(`It published ${eventAt(each)} (delivery ${each.number}).`, typeName(each.prototype)));
    }
    const more = published ? published.count - published.first.length : 0;
    if (more) children.push(remark(`It published ${countText(more)} more.`, "more"));
    if (promise) children.push(describePromise(promise, turn.count));
    const names = stored ? namePattern(stored) : "";
    const text = `${turnText(bus, turn).replace(/\.$/, "")}.`;
    return { text, outcome, children, shape: `${outcome} ${names} ${combinedShape(children)}${countedShape(turn)}` };
  }

  return describeVisits();
}

/** A turn that stands for others is not folded again, since its count would be lost. */
const countedShape = ({ count, visit }: Turn): string => (count > 1 ? ` ${count} ${idKind(visit.id)}` : "");

function describePromise(promise: PromiseNote, count: number): Shaped {
  const { state, result } = promise;
  const text = `${count > 1 ? "One of the promises" : "The promise"} ${promiseText(promise).replace(/\.$/, "")}${result ? ", with" : "."}`;
  return { text, outcome: state, value: result, children: [], shape: state };
}

const remark = (text: string, shape = ""): Shaped => ({ text, children: [], shape });

const combinedShape = (sentences: Shaped[]): string => `(${distinct(sentences.map(({ shape }) => shape))})`;

function folded(sentences: Shaped[]): Shaped[] {
  return fold(sentences, ({ shape }) => shape, FOLD).flatMap(([first, ...others]) =>
    others.length ? [first, remark(`${andMore(others.length)} like that.`)] : first,
  );
}
