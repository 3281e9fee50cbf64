// Where a queue lives on the server. Stored jobs are found by these names, so they are part of the format.

import { mistake } from "../../../core/errors.js";

/** Whether `name` is safe as one word of a subject, and as the name of a stream or a consumer. */
export const isName = (name: unknown): name is string => typeof name === "string" && /^[\w-]{1,64}$/.test(name);

export function checkName(name: unknown, argument: string): asserts name is string {
  if (!isName(name)) mistake(argument, '1 to 64 ASCII letters, digits, "_" and "-"', name);
}

/** A queue has three streams, one of each kind. */
export type StreamKind = "jobs" | "results" | "failed";

export const streamName = (queue: string, part: StreamKind): string => `eventfall-${part}-${queue}`;

export const subjectOf = (queue: string, part: StreamKind, subjectEnd: string): string =>
  `eventfall.${queue}.${part}.${subjectEnd}`;
