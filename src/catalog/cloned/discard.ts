import { className } from "../../core/describe.js";
import { isPlatformKind } from "./platform.js";

const close = (value: { close(): unknown }): unknown => value.close();

/** By class name, how to release a platform object. */
const CLOSERS = new Map<string, (value: never) => unknown>([
  ["ImageBitmap", close],
  ["VideoFrame", close],
  ["AudioData", close],
  ["MessagePort", close],
  ["RTCDataChannel", close],
  ["FileHandle", close],
  ["MediaStreamTrack", (track: MediaStreamTrack) => track.stop()],
  ["ReadableStream", (stream: ReadableStream) => stream.cancel()],
  // `abort` and not `close`, so that the other end does not take what it has for complete.
  ["WritableStream", (stream: WritableStream) => stream.abort()],
  ["TransformStream", ({ readable, writable }: TransformStream) => Promise.all([readable.cancel(), writable.abort()])],
]);

/** Calls `visit` for each object in cloned data that is not a node, such as a Date or a port. It is at `node[at]`. */
export function eachLeaf(data: unknown[], visit: (leaf: object, node: unknown[], at: number) => void): void {
  // The loop also reaches the nodes that are added during it, each of them once.
  const nodes = new Set([data]);
  for (const node of nodes) {
    for (const [at, item] of node.entries()) {
      if (Array.isArray(item)) nodes.add(item);
      else if (typeof item === "object" && item !== null) visit(item, node, at);
    }
  }
}

/**
 * Closes the platform objects in cloned data that will reach nobody. An open port or stream keeps a Node process alive,
 * and a camera or a decoder stalls while too many of its frames are open. It is safe to pass an object that has
 * already been moved to another thread, since closing it here has no effect there.
 */
export function discard(data: unknown): void {
  eachLeaf([data], (leaf) => {
    const closer = CLOSERS.get(className(leaf));
    // A stream refuses if it has failed or has been moved on. Nothing is left to close then.
    if (closer && isPlatformKind(leaf)) Promise.resolve(closer(leaf as never)).catch(() => {});
  });
}
