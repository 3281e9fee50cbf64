// The lines that a client is shown of a command's result, or of its error.

import { inspect } from "node:util";
import { EventfallError } from "../../core/errors.js";
import { safeText } from "../text.js";
import { UsageError } from "./syntax.js";

const MAX_MESSAGE = 2000;
const MAX_ERRORS = 10;

/** A string is shown as its lines. In a list of strings each is one line, so a line break in one is escaped. */
export function resultLines(result: unknown): readonly string[] {
  if (result === undefined || result === "") return [];
  if (Array.isArray(result) && result.every((line) => typeof line === "string")) return result;
  const text = typeof result === "string" ? result : inspect(result, { depth: 4, breakLength: 100 });
  return text.replace(/\r?\n$/, "").split(/\r?\n/);
}

/** Whatever was thrown. It never throws itself. */
export function errorLines(thrown: unknown, usage: string): string[] {
  const line = (error: unknown): string => `error: ${safeText(() => textOf(error), MAX_MESSAGE)}`;
  try {
    if (thrown instanceof UsageError) return [line(thrown), `usage: ${usage}`];
    if (thrown instanceof AggregateError && thrown.errors.length) return thrown.errors.slice(0, MAX_ERRORS).map(line);
  } catch {
    // It is a proxy, or has a getter that throws.
  }
  return [line(thrown)];
}

function textOf(error: unknown): string {
  if (typeof error === "string") return error;
  if (!(error instanceof Error)) return inspect(error, { breakLength: Infinity });
  return error.name === "Error" || error instanceof EventfallError ? error.message : `${error.name}: ${error.message}`;
}
