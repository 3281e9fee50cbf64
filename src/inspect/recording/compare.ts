import type { Encoded } from "../../catalog/text.js";
import { ERRORS } from "../../catalog/text-rules.js";
import { align } from "./align.js";
import type { Course, Start, Step, StoredError } from "./format.js";
import { classWords, errorWords, fieldChanges, fullWords, startWords, stepWords } from "./words.js";

/** One way in which a replay did not go as its recording did. */
export interface Difference {
  /** The number of the outside event that led to it, from 1. Undefined for a publish that none accounts for. */
  readonly event: number | undefined;
  /** The line of the recording, if there is one. */
  readonly line: number | undefined;
  /** A sentence that says where, what was recorded, and what happens now. */
  readonly message: string;
}

/** How many changed fields of one event are named. */
const MAX_FIELDS = 5;

/**
 * What is compared of an error. The rest changes with the engine or with minifying: the name of a class of the user's,
 * the engine's own messages, and a message that a code stands for.
 */
function errorKey({ name = "", code, message }: StoredError): string {
  const isEngines = name === "TypeError" || name === "ReferenceError";
  return JSON.stringify([
    ERRORS.has(name) ? name : "Error",
    code ?? null,
    code !== undefined || isEngines ? null : message,
  ]);
}

const startKey = ({ event, id, path }: Start): unknown => [
  classWords(event),
  path ? [path.kind, path.ids, path.bubbles] : id,
];

/** Equal for two steps that are the same but for their depth and the fields of their events. */
function stepKey(step: Step): string {
  if (step.kind === "loop") return step.kind;
  if (step.kind === "publish") return JSON.stringify([step.kind, startKey(step)]);
  if (step.kind === "error") return JSON.stringify([step.kind, step.id, errorKey(step.error)]);
  return JSON.stringify([
    step.kind,
    step.id,
    step.kind === "hop" && [step.capture, step.event && classWords(step.event)],
  ]);
}

function eventChanges(before: Encoded, after: Encoded): string | undefined {
  const changes = fieldChanges(before, after);
  const more = changes.length > MAX_FIELDS ? `, and ${changes.length - MAX_FIELDS} more` : "";
  return changes.length > 0 ? changes.slice(0, MAX_FIELDS).join(", ") + more : undefined;
}

/** How a course differs from the recorded one, apart from its start. */
export function courseChanges(before: Course, after: Course): string[] {
  const changes =
    JSON.stringify(before.steps) === JSON.stringify(after.steps) ? [] : stepChanges(before.steps, after.steps);
  if (before.consumed !== after.consumed)
    changes.push(before.consumed ? "it was consumed, and now is not" : "it was not consumed, and now is");
  return changes;
}

function stepChanges(before: readonly Step[], after: readonly Step[]): string[] {
  const changes: string[] = [];
  const moves: string[] = [];
  for (const [left, right] of align(before.map(stepKey), after.map(stepKey))) {
    const was = before[left ?? -1];
    const now = after[right ?? -1];
    if (!was) changes.push(`${stepWords(now as Step)} is new`);
    else if (!now) changes.push(`${stepWords(was)} no longer happens`);
    else {
      if (was.depth !== now.depth) moves.push(`${stepWords(was)} was ${was.depth} deep, and is now ${now.depth} deep`);
      const fields = "event" in was && was.event && "event" in now && now.event && eventChanges(was.event, now.event);
      const what = was.kind === "publish" ? `the publish of ${startWords(was)}` : stepWords(was);
      if (fields) changes.push(`in ${what}, ${fields}`);
    }
  }
  // One hop more or less moves all that is inside it, which would bury the cause.
  return changes.length > 0 ? changes : moves;
}

/** How what a task sent back differs from what was recorded. Either may be missing. */
export function causedChanges(before: Course | undefined, after: Course | undefined): string[] {
  if (!before || !after || JSON.stringify(startKey(before)) !== JSON.stringify(startKey(after))) {
    const gone = before ? [`a task no longer sends back ${fullWords(before)}`] : [];
    return after ? [...gone, `a task now sends back ${fullWords(after)}`] : gone;
  }
  const fields = eventChanges(before.event, after.event);
  const changes = [...(fields ? [fields] : []), ...courseChanges(before, after)];
  return changes.map((change) => `of the ${startWords(before)} that a task sent back, ${change}`);
}

/** The rejections that only one of two lists has. Their order is that of timing, so it does not count. */
export function unmatched(errors: readonly StoredError[], others: readonly StoredError[]): string[] {
  const counts = new Map<string, number>();
  for (const key of others.map(errorKey)) counts.set(key, (counts.get(key) ?? 0) + 1);
  const isUnmatched = (error: StoredError): boolean => {
    const count = counts.get(errorKey(error)) ?? 0;
    counts.set(errorKey(error), count - 1);
    return count <= 0;
  };
  return errors.filter(isUnmatched).map(errorWords);
}
