// When a thread is ended, the platform closes the ports and files that were moved to it. But a stream that was moved to
// it waits for ever, which keeps the stream's source open and a Node process alive. So the thread gets a relay in place
// of each stream. A relay is a second stream that passes everything on, while the pool keeps hold of the original.
// A readable stream that came from the thread would wait for ever too, so the program also gets a relay in its place.

import { eachLeaf } from "../catalog/cloned/discard.js";
import { className } from "../core/describe.js";
import type { ThreadNote } from "./protocol.js";

/** For each relay, the reader or the writer of the original stream. */
const readers = new WeakMap<object, ReadableStreamDefaultReader>();
const writers = new WeakMap<object, WritableStreamDefaultWriter>();

/** A stream of what `reader` reads. It never reads ahead, since a pending read of a moved stream keeps Node alive. */
function streamOf(reader: ReadableStreamDefaultReader, start?: UnderlyingDefaultSource["start"]): ReadableStream {
  const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
    const { done, value } = await reader.read();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ start, pull, cancel: (reason) => reader.cancel(reason) }, { highWaterMark: 0 });
}

function relayReadable(source: ReadableStream): ReadableStream {
  const reader = source.getReader();
  const relay = streamOf(reader);
  readers.set(relay, reader);
  return relay;
}

function relayWritable(sink: WritableStream): WritableStream {
  const writer = sink.getWriter();
  const relay = new WritableStream({
    start: (controller) => void writer.closed.catch((error) => controller.error(error)),
    write: (chunk) => writer.write(chunk),
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
  });
  writers.set(relay, writer);
  return relay;
}

/** Replaces each stream with a relay, both in the snapshot of an event and in `carried`. Returns the snapshot. */
export function relayStreams(snapshot: unknown, carried: object[]): unknown {
  const relays = new Map<object, object>();
  for (const each of carried) {
    if (className(each) === "ReadableStream") relays.set(each, relayReadable(each as ReadableStream));
    else if (className(each) === "WritableStream") relays.set(each, relayWritable(each as WritableStream));
  }
  if (relays.size === 0) return snapshot;
  const both = [snapshot, carried];
  eachLeaf(both, (leaf, node, at) => {
    node[at] = relays.get(leaf) ?? leaf;
  });
  return both[0];
}

/** The streams that were moved to one thread or from it. */
export class RelayedStreams {
  readonly #openReaders = new Set<ReadableStreamDefaultReader>();
  #writersOfLastBatch: WritableStreamDefaultWriter[] = [];
  /** The controllers of the relays for the unfinished streams that came from the thread. */
  readonly #incoming = new Set<ReadableStreamDefaultController>();

  /** Call this with the transfer list of each batch. */
  add(moved: readonly object[]): void {
    this.#writersOfLastBatch = [];
    for (const each of moved) {
      const writer = writers.get(each);
      if (writer) this.#writersOfLastBatch.push(writer);
      const reader = readers.get(each);
      if (!reader) continue;
      const forget = (): boolean => this.#openReaders.delete(reader);
      this.#openReaders.add(reader);
      reader.closed.then(forget, forget);
    }
  }

  /** Replaces each readable stream in a note from the thread with a relay. */
  receive(note: ThreadNote): void {
    const relays = new Map<object, ReadableStream>();
    eachLeaf(note, (leaf, node, at) => {
      if (className(leaf) !== "ReadableStream") return;
      if (!relays.has(leaf)) relays.set(leaf, this.#relayIncoming(leaf as ReadableStream));
      node[at] = relays.get(leaf);
    });
  }

  #relayIncoming(source: ReadableStream): ReadableStream {
    const reader = source.getReader();
    return streamOf(reader, (controller) => {
      const forget = (): boolean => this.#incoming.delete(controller);
      this.#incoming.add(controller);
      reader.closed.then(forget, forget);
    });
  }

  /**
   * Call this when the thread has ended. A writable stream is aborted only if its task was cut short, because what a
   * finished task has written may still be on its way.
   */
  end(wasTaskCutShort: boolean): void {
    const reason = new Error("The pool's thread that had this stream has ended.");
    for (const controller of this.#incoming) controller.error(reason);
    // Both calls reject for a stream that has already failed, which needs no more ending.
    for (const reader of this.#openReaders) reader.cancel(reason).catch(() => {});
    if (wasTaskCutShort) for (const writer of this.#writersOfLastBatch) writer.abort(reason).catch(() => {});
  }
}
