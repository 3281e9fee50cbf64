// What the list says of one delivery, and what the filter searches.

import type { Bus } from "../../core/bus.js";
import { routeKind } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { Sentence } from "../explain/explain.js";
import { changeText, sourceText } from "../explain/turn-text.js";
import { relevantFields } from "../fields/input-events.js";
import { fieldsPreview, fieldsText, valuePreview, valueText } from "../fields/text.js";
import { type BroadcastNote, hasRun, type PromiseNote, type Turn } from "../follow/notes.js";
import { distinct } from "../grouping.js";
import { actionLabel, errorText, idName, typeName } from "../names.js";
import { durationText, plural } from "../text.js";
import type { Sample } from "./sampler.js";

type Verdict = [outcome: Sentence["outcome"], text: string];

/** If a delivery has several promises, its row shows the one whose state comes first here. */
const PROMISE_STATES: readonly PromiseNote["state"][] = ["rejected", "pending", "cancelled", "resolved"];

/** The one thing that is most worth knowing about how a delivery went. */
export function verdictOf(
  bus: Bus,
  { delivery: { stoppedBy, broadcast, isCutShort }, turns, likelyCause }: Sample,
): Verdict {
  const label = ({ stored }: Turn): string => actionLabel(bus, stored as StoredAction);
  const thrower = turns.find(({ outcome }) => outcome === "threw");
  if (stoppedBy?.stop === "loop") return ["looped", "looped"];
  if (thrower) return ["threw", `${label(thrower)} threw`];
  const [waiter] = PROMISE_STATES.flatMap((state) => turns.find(({ promise }) => promise?.state === state) ?? []);
  const promise = waiter?.promise;
  if (likelyCause && promise?.state !== "rejected") return ["lost", "probably lost"];
  if (waiter && promise) return [promise.state, `${label(waiter)} ${promiseVerdict(promise)}`];
  if (isCutShort) return ["ran", broadcast ? reachText(broadcast) : "too large to follow"];
  if (stoppedBy) return ["consumed", `consumed by ${label(stoppedBy)}`];
  const ran = turns.filter((turn) => hasRun(turn) && !routeKind(bus, turn.stored as StoredAction));
  if (!ran[0]) return ["unmatched", "nothing ran"];
  if (broadcast) return ["ran", reachText(broadcast)];
  return ["ran", `${ran.length === 1 ? label(ran[0]) : plural(ran.length, "action")} ran`];
}

const reachText = ({ size }: BroadcastNote): string => `broadcast to ${plural(size, "node")}`;

/** How the actions changed the event, in their order: `armour: points 10 → 7`. */
export const changesOf = (bus: Bus, { turns }: Sample): string =>
  turns.flatMap((turn) => changeText(bus, turn) ?? []).join("; ");

function promiseVerdict({ state, duration, result, error }: PromiseNote): string {
  if (state === "pending") return state;
  const ending = `${state} in ${durationText(duration)}`;
  if (state === "rejected") return `${ending}: ${error}`;
  return result ? `${ending}: ${valuePreview(result)}` : ending;
}

/**
 * The text that the filter searches: all that the row says, all the fields, and the IDs, actions, errors and results of
 * all turns.
 */
export function searchTextOf(bus: Bus, sample: Sample): string {
  const { delivery, turns } = sample;
  const way = turns.flatMap(({ stored, visit, outcome, error, promise }) => [
    idName(visit.id),
    stored && actionLabel(bus, stored),
    outcome === "threw" ? `threw ${errorText(error)}` : undefined,
    promise && `${promise.state} ${promise.result ? valueText(promise.result) : promise.error}`,
  ]);
  const data = sample.allFields().flatMap((fields) => [fieldsPreview(fields), fieldsText(relevantFields(fields))]);
  const { number, prototype, consumed, broadcast } = delivery;
  const said = [
    `#${number}`,
    typeName(prototype),
    verdictOf(bus, sample)[1],
    changesOf(bus, sample),
    sourceText(delivery),
  ];
  // The verdict tells only the most important thing, which may be something else.
  const implied = [consumed && "consumed", broadcast && "broadcast", sample.isUnheard && "unheard, nothing listens"];
  return [...said, ...implied, ...data, ...distinct(way)].filter(Boolean).join("\n");
}
