/// <reference lib="esnext.disposable" preserve="true" />

import type { Readable, Writable } from "node:stream";
import type { Bus } from "../../core/bus.js";
import { checkCount } from "../../core/checks.js";
import { EventfallError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { checkSource, type SourceOptions } from "../source.js";
import { StreamConnection } from "./connection.js";

export interface StreamOptions<Id extends BusId = BusId> extends SourceOptions<Id> {
  /** Publishes a `StreamLine` for each line, in place of a `StreamData` for each chunk. */
  lines?: boolean;
  /** The longest line, as a string's `length` counts. The default is 1,048,576. */
  maxLineLength?: number;
  /** Reading pauses while this many events have async actions that are not finished. The default is 1. */
  concurrency?: number;
  /** How many writes may be pending. The default is 10,000. */
  capacity?: number;
}

/** A stream that is connected to a bus. */
export interface StreamLink extends Disposable {
  /** Resolves when the stream is over or closed and its actions have finished. Rejects on an error or an abort. */
  readonly done: Promise<void>;
  /** Resolves when the stream has passed `data` on. Writes complete in the order of the calls. */
  write(data: string | Uint8Array): Promise<void>;
  /** Ends the writing side once the pending writes are complete. Reading goes on. */
  end(): Promise<void>;
  /** Destroys the stream now. Nothing more is published, and pending writes reject. */
  close(): void;
}

/** Publishes what `stream` reads, and lets you write to it. The link owns the stream from now on. */
export function connectStream<Id extends BusId>(
  bus: Bus<Id>,
  stream: Readable | Writable,
  options: StreamOptions<Id> = {},
): StreamLink {
  const { id, signal } = checkSource(
    bus,
    options,
    "connectStream()",
    "lines",
    "maxLineLength",
    "concurrency",
    "capacity",
  );
  const { lines = false, maxLineLength = 2 ** 20, concurrency = 1, capacity = 10_000 } = options;
  if (typeof lines !== "boolean") mistake("lines", "true or false", lines);
  checkCount(maxLineLength, "maxLineLength");
  checkCount(concurrency, "concurrency");
  checkCount(capacity, "capacity");
  checkStream(stream);
  return new StreamConnection(bus, stream, { id, signal, lines, maxLineLength, concurrency, capacity });
}

function checkStream(stream: Readable | Writable): void {
  if (typeof stream?.pipe !== "function" || typeof stream.destroy !== "function") {
    mistake("stream", "a Node stream (Readable.fromWeb() makes one of a web stream)", stream);
  }
  if (!(stream as Readable).readable && !(stream as Writable).writable) {
    const message = "The stream is already over. Connect it as soon as it is made, before any await.";
    throw new EventfallError("ERR_CLOSED", message, stream.errored ? { cause: stream.errored } : undefined);
  }
}
