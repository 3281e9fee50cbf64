import { describe } from "../core/describe.js";
import { EventfallError, mistake } from "../core/errors.js";

// biome-ignore lint/suspicious/noExplicitAny: each kind of port types its listeners in its own way
type Listen = (type: any, listener: (value: any) => void) => unknown;

/** A `MessagePort`, a `BroadcastChannel`, a Web Worker or its `self`, or a Node worker or its `parentPort`. */
export type Port = { postMessage(message: unknown): void } & (
  | { addEventListener: Listen; removeEventListener: Listen }
  | { on: Listen; off: Listen }
);

export interface PortHandlers {
  message(data: unknown): void;
  error(error: unknown): void;
  /** Not every platform tells of this. */
  closed(): void;
}

type AnyPort = Partial<Record<"on" | "off" | "addEventListener" | "removeEventListener", Listen>> & {
  postMessage?: unknown;
  window?: unknown;
  start?(): void;
};

export function checkPort(port: unknown): asserts port is Port {
  const given = port as AnyPort | null | undefined;
  // Any site can post to a window, and its messages would be published.
  if (given && given.window === given) mistake("port", "a MessagePort, and not a window", "a window");
  if (typeof given?.postMessage !== "function" || typeof (given.on ?? given.addEventListener) !== "function")
    mistake("port", "a MessagePort, a worker or a BroadcastChannel", port);
}

/** Listens to a port of any kind until the result is called. */
export function listen(port: Port, { message, error, closed }: PortHandlers): () => void {
  const given: AnyPort = port;
  // Node's own way hands over the data without making a MessageEvent.
  const isEmitter = typeof given.on === "function";
  const listeners = Object.entries({
    message: isEmitter ? message : (event: MessageEvent) => message(event.data),
    messageerror: (cause: unknown) => {
      const text = `The platform could not read a message (${describe(cause)}). Send only what this context may receive.`;
      error(new EventfallError("ERR_BAD_DATA", text, { cause }));
    },
    close: closed,
    exit: closed,
  });
  for (const [type, listener] of listeners) given[isEmitter ? "on" : "addEventListener"]?.(type, listener);
  given.start?.();
  return () => {
    for (const [type, listener] of listeners) given[isEmitter ? "off" : "removeEventListener"]?.(type, listener);
  };
}
