// Version 1 of a recording, which docs/reference/formats.md describes. Every later release must read it as it is here.

import type { Encoded } from "../../catalog/text/text-codec.js";
import { isRecord } from "../../support/json.js";

export const FORMAT = "eventfall-recording";
export const VERSION = 1;

/** The most characters in a recording, which is half of what a string can hold. */
export const MAX_TOTAL = 256 * 1024 * 1024;
/** How deep the JSON of a line may be. A Map takes two levels, so this leaves room for any value that we write. */
export const MAX_LINE_DEPTH = 256;

/** `null` is ROOT. `{ number }` is NaN or an infinity, and `{ name }` is an object or a symbol. */
export type StoredId = null | string | number | { bigint: string } | { number: string } | { name: string };

/** What was thrown. A value that is not an Error has only a `message`. */
export interface StoredError {
  name?: string;
  code?: string;
  message: string;
}

export interface StoredPath {
  kind: "tree" | "layers" | "broadcast";
  /** A broadcast that an action made has only its first node here, since a replay runs that action again. */
  ids: StoredId[];
  bubbles: boolean;
  /** The layers that the event went through before it reached `ids`. */
  layers?: StoredId[];
  /** For a broadcast from outside, how many levels each of `ids` is below the first. */
  levels?: number[];
}

/** An event, and where its delivery began: under `id`, or along `path`. */
export interface Start {
  event: Encoded;
  id?: StoredId;
  path?: StoredPath;
}

/** One thing that happened in a delivery. `depth` counts the visits that were in progress, from 0. */
export type StoredStep = { depth: number } & (
  | { kind: "hop"; id: StoredId; capture?: true; event?: Encoded }
  | ({ kind: "publish" } & Start)
  | { kind: "consume"; id: StoredId }
  | { kind: "error"; id: StoredId; error: StoredError }
  | { kind: "loop" }
);

/** An outermost delivery, with everything that happened synchronously inside it. */
export interface StoredDelivery extends Start {
  /** It was a `publishAsync`. */
  async?: true;
  consumed: boolean;
  steps: StoredStep[];
}

/** What a delivery led to. */
export type DeliveryOutcome = Pick<StoredDelivery, "consumed" | "steps">;

interface LineHead {
  /** The number of the outside event that this line is about, from 1. */
  n: number;
  /** Milliseconds since the recording began. */
  time: number;
  /** How many promises of that event's actions have not settled after this line. Absent for none. */
  pending?: number;
}

interface OutsideLine extends LineHead, StoredDelivery {
  kind: "outside";
  /** No promise callback ran between the previous outside event and this one. */
  burst?: true;
}

/** What a pool task sent back. */
interface CausedLine extends LineHead, StoredDelivery {
  kind: "caused";
  /**
   * The delivery that started the task had no pending promise. So a replay cannot tell from a promise when to stop
   * waiting for this event.
   */
  detached?: true;
}

/** A promise that an action returned has settled. */
export interface SettledLine extends LineHead {
  kind: "settled";
  error?: StoredError;
}

export interface EndLine {
  kind: "end";
  burst?: true;
}

export type RecordingLine = OutsideLine | CausedLine | SettledLine;

export interface Header {
  format: typeof FORMAT;
  version: number;
  /** A range was given, so outside events may be missing. */
  partial?: true;
}

/** A field that is written only when it is true, with the comma before it. */
export const flag = (name: string, isSet: boolean | undefined): string => (isSet ? `,"${name}":true` : "");

/** The fields of a JSON object, with a comma before each, as they stand in a line. */
export const lineFields = (json: string): string => `,${json.slice(1, -1)}`;

/** The last field of a line, and its closing brace. */
export const lineEnd = (pending: number): string => (pending > 0 ? `,"pending":${pending}}` : "}");

const inOrder = (_key: string, json: unknown): unknown =>
  isRecord(json) ? Object.fromEntries(Object.entries(json).sort(([a], [b]) => (a < b ? -1 : 1))) : json;

/** A key that is equal for equal events published to the same place, whatever the order of their fields. */
export const matchKeyOf = ({ id, path, event }: Start): string => JSON.stringify([path ?? id, event], inOrder);

/** The name that the catalog has for an event's class. */
export function storedClassName({ json }: Encoded): string {
  const name = isRecord(json) ? (json.$class ?? json.$error ?? json.$name) : undefined;
  return typeof name === "string" ? name : "Object";
}
