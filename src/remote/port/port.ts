import { describe } from "../../core/describe.js";
import { EventfallError, mistake } from "../../core/errors.js";
import { isMessageSource, listen, type MessageSource } from "../listen.js";

/** A `MessagePort`, a `BroadcastChannel`, a Web Worker or its `self`, or a Node worker or its `parentPort`. */
export type Port = { postMessage(message: unknown): void } & MessageSource;

interface PortHandlers {
  message(data: unknown): void;
  error(error: unknown): void;
  /** Called when the port closes. Not every platform reports that. */
  closed(): void;
}

export function checkPort(port: unknown): asserts port is Port {
  const given = port as { postMessage?: unknown; window?: unknown } | null | undefined;
  // Any site can post to a window, and its messages would be published.
  if (given && given.window === given) mistake("port", "a MessagePort, and not a window", "a window");
  if (typeof given?.postMessage !== "function" || !isMessageSource(given))
    mistake("port", "a MessagePort, a worker or a BroadcastChannel", port);
}

/** Starts the port, and listens to it until the result is called. */
export function listenToPort(port: Port & { start?(): void }, { message, error, closed }: PortHandlers): () => void {
  const stop = listen(port, {
    message,
    messageerror(cause) {
      const text = `The platform could not read a message (${describe(cause)}). Send only what this context may receive.`;
      error(new EventfallError("ERR_BAD_DATA", text, { cause }));
    },
    close: closed,
    exit: closed,
  });
  port.start?.();
  return stop;
}
