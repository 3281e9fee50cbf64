import { mistake } from "./errors.js";
import { ANY, type BusId, type EventClass } from "./keys.js";

export function checkEvent(event: unknown): asserts event is object {
  if (typeof event !== "object" || event === null) mistake("event", "an instance", event);
}

export function checkType(type: unknown): asserts type is EventClass {
  if (typeof type !== "function" || !type.prototype) mistake("type", "a class", type);
}

export function checkFunction(value: unknown, argument: string): void {
  if (typeof value !== "function") mistake(argument, "a function", value);
}

/** Any ID, `ANY` included. A class is not one. */
export function checkId(id: unknown, argument = "id"): asserts id is BusId {
  if (id === null || id === undefined || typeof id === "function" || typeof id === "boolean") {
    mistake(argument, "a string, number, bigint, symbol or object", id);
  }
}

/** An ID to register under, which may also be a class. */
export function checkRegisterId(id: unknown, argument = "id"): asserts id is BusId {
  if (typeof id !== "function" || id.prototype?.constructor !== id) checkId(id, argument);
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
