// Version 1 of a recording, which docs/formats.md describes. Every later release must read it as it is here.

import { isRecord } from "../../catalog/text/rules.js";
import type { Encoded } from "../../catalog/text/text-codec.js";

export const FORMAT = "eventfall-recording";
export const VERSION = 1;

/** The most characters in a recording, which is half of what a string can hold. */
export const MAX_TOTAL = 256 * 1024 * 1024;
/** How deep the JSON of a line may be. A Map takes two levels, so this leaves room for any value that we write. */
export const MAX_LINE_DEPTH = 256;

/** `null` is ROOT. `number` holds those that JSON lacks, and `name` an object or a symbol. */
export type StoredId = null | string | number | { bigint: string } | { number: string } | { name: string };

/** What was thrown. One that is no Error has only a `message`. */
export interface StoredError {
  name?: string;
  code?: string;
  message: string;
}

/** An event, and where its delivery began: under `id`, or along `path`. */
export interface Start {
  event: Encoded;
  id?: StoredId;
  path?: { kind: "tree" | "layers"; ids: StoredId[]; bubbles: boolean };
}

/** One thing that happened in a delivery. `depth` counts the visits that were in progress, from 0. */
export type Step = { depth: number } & (
  | { kind: "hop"; id: StoredId; capture?: true; event?: Encoded }
  | ({ kind: "publish" } & Start)
  | { kind: "consume"; id: StoredId }
  | { kind: "error"; id: StoredId; error: StoredError }
  | { kind: "loop" }
);

/** An outermost delivery and all that it led to at once. */
export interface StoredDelivery extends Start {
  /** It was a `publishAsync`. */
  async?: true;
  consumed: boolean;
  steps: Step[];
}

/** A `StoredDelivery` as text. Objects would take many times the room. */
export interface EncodedDelivery {
  /** The fields of its `Start`, without braces. */
  readonly start: string;
  /** `consumed` and `steps`, without braces. */
  readonly outcome: string;
  readonly isAsync: boolean;
  /** How many objects its events have. */
  readonly objects: number;
}

interface About {
  /** The number of the outside event that this line is about, from 1. */
  n: number;
  /** Milliseconds since the recording began. */
  time: number;
  /** How many promises of that event's actions have not settled after this line. Absent for none. */
  pending?: number;
}

interface OutsideLine extends About, StoredDelivery {
  kind: "outside";
  /** No promise callback has had a turn since the outside event before. */
  burst?: true;
}

/** What a pool task sent back. */
interface CausedLine extends About, StoredDelivery {
  kind: "caused";
  /** No action of the causing delivery had a promise pending, so there is none to tell when to stop waiting. */
  detached?: true;
}

/** A promise that an action returned has settled. */
export interface SettledLine extends About {
  kind: "settled";
  error?: StoredError;
}

export interface EndLine {
  kind: "end";
  burst?: true;
}

export type Line = OutsideLine | CausedLine | SettledLine;

export interface Header {
  format: typeof FORMAT;
  version: number;
  /** A range was given, so outside events may be missing. */
  partial?: true;
}

const inOrder = (_key: string, json: unknown): unknown =>
  isRecord(json) ? Object.fromEntries(Object.entries(json).sort(([a], [b]) => (a < b ? -1 : 1))) : json;

/** Equal for two deliveries of equal events to the same place, whatever the order of their fields. */
export const keyOf = ({ id, path, event }: Start): string => JSON.stringify([path ?? id, event], inOrder);

/** What some fields that were written stand for. */
export const parseFields = <Fields>(fields: string): Fields => JSON.parse(`{${fields}}`);

/** The last field of a line, and its closing brace. */
export const lineEnd = (pending: number): string => (pending > 0 ? `,"pending":${pending}}` : "}");
