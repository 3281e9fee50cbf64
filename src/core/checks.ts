import { mistake } from "./errors.js";
import { ANY, type BusId, type EventClass, ROOT } from "./keys.js";
import type { Handler, StoredAction } from "./types.js";

export function checkEvent(event: unknown): asserts event is object {
  if (typeof event !== "object" || !event) mistake("event", "an instance", event);
}

export function checkType(type: unknown): asserts type is EventClass {
  if (typeof type !== "function" || !type.prototype) mistake("type", "a class", type);
}

export function checkFunction(value: unknown, argument: string): void {
  if (typeof value !== "function") mistake(argument, "a function", value);
}

/** An ID to register under, which may be `ANY`. */
export function checkId(id: unknown, argument = "id"): asserts id is BusId {
  if (id === null || id === undefined || typeof id === "function" || typeof id === "boolean") {
    mistake(argument, "a string, number, bigint, symbol or object", id);
  }
}

/** An ID to publish under. */
export function checkPublishId(id: unknown, argument = "id"): asserts id is BusId {
  checkId(id, argument);
  if (id === ANY) mistake(argument, "a single ID", id);
}

/** A capacity, a depth or the like. */
export function checkCount(value: unknown, argument: string, least = 1): asserts value is number {
  if (!Number.isInteger(value) || (value as number) < least) mistake(argument, `a whole number from ${least}`, value);
}

export function checkObject(value: unknown, argument: string): asserts value is object {
  if (typeof value !== "object" || !value) mistake(argument, "an object", value);
}

export function checkSignal(signal: unknown): asserts signal is AbortSignal | undefined {
  if (signal !== undefined && !(signal as AbortSignal | null)?.addEventListener)
    mistake("signal", "an AbortSignal", signal);
}

function copyArgs(args: unknown = [], argument: string): readonly unknown[] {
  if (!Array.isArray(args)) mistake(argument, "an array", args);
  return [...args];
}

/** An EventAction as a caller gave it, not yet checked. */
export type GivenAction = Partial<Record<keyof StoredAction | "signal", unknown>>;

/** Checks an EventAction, fills in its defaults and copies its argument lists. */
export function toStored(rest: GivenAction, keys = rest): StoredAction {
  checkObject(rest, "options");
  const { type, id = ROOT, action } = keys;
  const { condition, priority = 0 } = rest;
  checkType(type);
  checkId(id);
  checkFunction(action, "action");
  if (condition !== undefined) checkFunction(condition, "condition");
  if (priority !== +(priority as number)) mistake("priority", "a number", priority);
  return {
    type,
    id,
    condition: condition as Handler | undefined,
    conditionArgs: copyArgs(rest.conditionArgs, "conditionArgs"),
    action: action as Handler,
    actionArgs: copyArgs(rest.actionArgs, "actionArgs"),
    once: !!rest.once,
    priority: priority as number,
    name: rest.name as string | undefined,
    capture: !!rest.capture,
  };
}
