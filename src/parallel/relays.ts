// When a thread is ended, the platform closes the ports and files that were moved to it. But a stream that was moved to
// it waits for ever, which keeps the stream's source open and a Node process alive. So the thread gets a relay in place
// of each stream. A relay is a second stream that passes everything on, while the pool keeps hold of the original.

import { eachLeaf } from "../catalog/cloned/discard.js";
import { className } from "../core/describe.js";

/** The pool's hold on a stream that it has replaced with a relay. */
interface Original {
  /** Settles when the stream has closed or failed. */
  readonly closed: Promise<void>;
  end(): Promise<void>;
}

const originalsByRelay = new WeakMap<object, Original>();

const threadEnded = (): Error => new Error("The pool's thread that had this stream has ended.");

function relayReadable(source: ReadableStream): ReadableStream {
  const reader = source.getReader();
  const pull = async (controller: ReadableStreamDefaultController): Promise<void> => {
    const { done, value } = await reader.read();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  const relay = new ReadableStream({ pull, cancel: (reason) => reader.cancel(reason) }, { highWaterMark: 0 });
  originalsByRelay.set(relay, { closed: reader.closed, end: () => reader.cancel(threadEnded()) });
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
  originalsByRelay.set(relay, { closed: writer.closed, end: () => writer.abort(threadEnded()) });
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

/** The streams whose relays were moved to one thread, for as long as they are open. */
export class RelayedStreams {
  readonly #open = new Set<Original>();

  /** `moved` is a transfer list. Whatever in it is not a relay is ignored. */
  add(moved: readonly object[]): void {
    for (const each of moved) {
      const original = originalsByRelay.get(each);
      if (!original) continue;
      const forget = (): boolean => this.#open.delete(original);
      this.#open.add(original);
      original.closed.then(forget, forget);
    }
  }

  /** Cancels or aborts each stream, because the thread has ended. */
  end(): void {
    for (const original of this.#open) original.end().catch(() => {});
  }
}
