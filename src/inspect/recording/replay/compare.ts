import { ERRORS } from "../../../catalog/thrown.js";
import { SEE_ERRORS } from "../../../core/errors.js";
import { isBusAggregate, withoutSummary } from "../errors.js";
import {
  type DeliveryOutcome,
  type Start,
  type StoredDelivery,
  type StoredError,
  type StoredStep,
  storedClassName,
} from "../format.js";
import { align } from "./align.js";
import { eventChanges, startText, startWithFields, stepText } from "./difference-text.js";

/** One way in which a replay did not go as its recording did. */
export interface Difference {
  /** The number of the outside event that led to it, from 1. Undefined if no recorded event led to it. */
  readonly event: number | undefined;
  /** The line of the recording, if there is one. */
  readonly line: number | undefined;
  /** A sentence that says where, what was recorded, and what happens now. */
  readonly message: string;
}

/**
 * The parts of an error that are compared. It leaves out what changes with the engine or with minifying: the name of a
 * user's error class, the message of a TypeError or a ReferenceError, and the message of an error that has a code.
 * A bus's `AggregateError` is compared by its name alone, since each error in it is compared where it was thrown.
 */
export function errorKey({ name = "", code, message }: StoredError): string {
  if (isBusAggregate(name, message)) return name;
  const hasOwnMessage = code === undefined && name !== "TypeError" && name !== "ReferenceError";
  return JSON.stringify([ERRORS.has(name) ? name : "Error", code ?? null, hasOwnMessage ? message : null]);
}

const startKey = ({ event, id, path }: Start): unknown => [
  storedClassName(event),
  path ? [path.kind, path.ids, path.bubbles, path.layers] : id,
];

/** Equal for two steps that are the same but for their depth and the fields of their events. */
function stepKey(step: StoredStep): string {
  if (step.kind === "loop") return step.kind;
  if (step.kind === "publish") return JSON.stringify([step.kind, startKey(step)]);
  if (step.kind === "error") return JSON.stringify([step.kind, step.id, errorKey(step.error)]);
  const hop = step.kind === "hop" && [step.capture, step.event && storedClassName(step.event)];
  return JSON.stringify([step.kind, step.id, hop]);
}

/**
 * How the outcome of an outside event differs from the recorded one, given the JSON of both deliveries. It is a
 * generator, since there may be a huge number of changes. Nothing is parsed until the first is asked for.
 */
export function* outsideChanges(recorded: string, replayed: string): Generator<string> {
  yield* deliveryChanges(outcomeOf(recorded), outcomeOf(replayed));
}

/** A reviver slows parsing, so it is used only on a text that may need it. */
const parseDelivery = (json: string): StoredDelivery =>
  JSON.parse(json, json.includes(SEE_ERRORS) ? withoutSummary : undefined);

/** Returns only the outcome, so that the parsed event, which may be large, can be freed. */
function outcomeOf(json: string): DeliveryOutcome {
  const { consumed, steps } = parseDelivery(json);
  return { consumed, steps };
}

function* deliveryChanges(before: DeliveryOutcome, after: DeliveryOutcome): Generator<string> {
  yield* stepChanges(before.steps, after.steps);
  if (before.consumed !== after.consumed)
    yield before.consumed ? "it was consumed, and now is not" : "it was not consumed, and now is";
}

function* stepChanges(before: readonly StoredStep[], after: readonly StoredStep[]): Generator<string> {
  let hasChanged = false;
  for (const [left, right] of align(before.map(stepKey), after.map(stepKey))) {
    const change = stepChange(before[left ?? -1], after[right ?? -1]);
    if (!change) continue;
    hasChanged = true;
    yield change;
  }
  // Depths are compared only if nothing else changed. One added or removed hop changes the depth of every step inside
  // it, which would bury the real difference.
  if (hasChanged) return;
  for (const [index, was] of before.entries()) {
    const { depth } = after[index] as StoredStep;
    if (was.depth !== depth) yield `${stepText(was)} was ${was.depth} deep, and is now ${depth} deep`;
  }
}

function stepChange(was: StoredStep | undefined, now: StoredStep | undefined): string | undefined {
  if (!was) return `${stepText(now as StoredStep)} is new`;
  if (!now) return `${stepText(was)} no longer happens`;
  const fields = "event" in was && was.event && "event" in now && now.event && eventChanges(was.event, now.event);
  if (!fields) return undefined;
  return `in ${was.kind === "publish" ? `the publish of ${startText(was)}` : stepText(was)}, ${fields}`;
}

/** Like `outsideChanges`, for what a task sent back. Its event is compared too, and either delivery may be missing. */
export function* causedChanges(recorded: string | undefined, replayed: string | undefined): Generator<string> {
  const before = recorded ? parseDelivery(recorded) : undefined;
  const after = replayed ? parseDelivery(replayed) : undefined;
  if (!before || !after || JSON.stringify(startKey(before)) !== JSON.stringify(startKey(after))) {
    if (before) yield `a task no longer sends back ${startWithFields(before)}`;
    if (after) yield `a task now sends back ${startWithFields(after)}`;
    return;
  }
  const subject = `of the ${startText(before)} that a task sent back`;
  const fields = eventChanges(before.event, after.event);
  if (fields) yield `${subject}, ${fields}`;
  for (const change of deliveryChanges(before, after)) yield `${subject}, ${change}`;
}
