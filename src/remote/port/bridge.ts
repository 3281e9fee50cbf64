/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import { mustMove } from "../../catalog/cloned/platform.js";
import { fromCloned } from "../../catalog/cloned/read.js";
import { toCloned } from "../../catalog/cloned/write.js";
import type { Bus } from "../../core/bus.js";
import { checkCount, checkSignal } from "../../core/checks.js";
import { className, describe } from "../../core/describe.js";
import { EventfallError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { checkOptions } from "../../core/warnings.js";
import { Reporter } from "../../support/reporter.js";
import type { RemoteId } from "../ids.js";
import { type LinkOptions as CommonOptions, LinkEnd } from "../link.js";
import { isMessageSource, listen, type MessageSource } from "../listen.js";
import type { Via } from "../wire.js";
import { type LinkStatus, PortBacklog } from "./backlog.js";
import {
  checkMessage,
  countMessage,
  type EventCount,
  eventMessage,
  HEAD_LENGTH,
  type PortMessage,
  readCount,
} from "./format.js";

/** A `MessagePort`, a `BroadcastChannel`, a Web Worker or its `self`, or a Node worker or its `parentPort`. */
export type Port = { postMessage(message: unknown): void } & MessageSource;

/** The options of `bridge`. */
export interface LinkOptions<Id extends BusId = BusId> extends CommonOptions<Id> {
  /** With this many events unread at the other side, `status` emits `behind` and `room()` waits. None is refused. */
  highWaterMark?: number;
}

/** One end of a bridge. */
export interface Link extends Disposable {
  /** Emits `error` and `close`, and with a `highWaterMark` also `behind` and `drain`. */
  readonly status: EventEmitter<LinkStatus>;
  /** Stops sending and receiving. What has been published is on its way already. The port stays open. */
  close(): void;
}

/** Joins `bus` to the buses at the other side of `port`. The events in `send` cross in order, as instances. */
export function bridge<Id extends BusId>(
  bus: Bus<Id>,
  port: Port,
  options: LinkOptions<NoInfer<Id>> & { highWaterMark: number },
): Link & {
  /** Resolves when the link is below its `highWaterMark`. Publish straight after it. */
  room(options?: { signal?: AbortSignal }): Promise<void>;
};
/** Joins `bus` to the buses at the other side of `port`. The events in `send` cross in order, as instances. */
export function bridge<Id extends BusId>(bus: Bus<Id>, port: Port, options: LinkOptions<NoInfer<Id>>): Link;
export function bridge(bus: Bus, port: Port, options: LinkOptions): Link & { room(): Promise<void> } {
  const end = new LinkEnd(bus, options, { name: "bridge()", options: ["highWaterMark"], isTrusted: true });
  checkPort(port);
  const { highWaterMark } = options;
  if (highWaterMark !== undefined) checkCount(highWaterMark, "highWaterMark");
  const reporter = new Reporter<LinkStatus>();
  const backlog = highWaterMark === undefined ? undefined : new PortBacklog(highWaterMark, postCount, reporter);
  let isOpen = true;

  /** Posts at once. An event that waited for a batch would be lost if this thread ended or never yielded. */
  function send(event: object, id: RemoteId | null, via: Via): void {
    const found: object[] = [];
    const message = eventMessage(toCloned(event, end.catalog, "event", found, "uncopyable"), id, via);
    const moved = found.filter(mustMove);
    try {
      if (moved.length === 0) port.postMessage(message);
      else (port as MessagePort).postMessage(message, moved);
      backlog?.added();
    } catch (cause) {
      const hint = moved[0] ? ` It had to transfer its ${className(moved[0])}, which a BroadcastChannel cannot.` : "";
      const text = `The port refused a message, so an event was not sent.${hint} See the cause.`;
      reporter.error(new EventfallError("ERR_NOT_SENT", text, { cause }));
    }
  }

  function postCount(eventCount: EventCount): void {
    try {
      port.postMessage(countMessage(eventCount));
    } catch {
      // A lost request or receipt loses no event, and the sender has a timeout for missing receipts.
    }
  }

  function receive(message: unknown): void {
    try {
      checkMessage(message);
      const eventCount = readCount(message);
      if (!eventCount) publishEvents(message);
      else if (eventCount.kind === "ask") postCount({ ...eventCount, kind: "receipt" });
      else backlog?.confirm(eventCount);
    } catch (error) {
      reporter.error(error);
    }
  }

  function publishEvents(message: PortMessage): void {
    const via = message[2];
    if (end.hasSeen(via)) return;
    for (let at = HEAD_LENGTH; at < message.length && isOpen; at += 2) {
      try {
        end.receive(fromCloned(message[at + 1], end.catalog), message[at], via);
      } catch (error) {
        reporter.error(error);
      }
    }
  }

  function reportUnreadable(cause: unknown): void {
    const text = `The platform could not read a message (${describe(cause)}). Send only what this context may receive.`;
    reporter.error(new EventfallError("ERR_BAD_DATA", text, { cause }));
  }

  function room(roomOptions: { signal?: AbortSignal } = {}): Promise<void> {
    if (!backlog) mistake("highWaterMark", "given to bridge() before room() can wait", highWaterMark);
    checkOptions(roomOptions, "link.room()", ["signal"]);
    checkSignal(roomOptions.signal);
    return backlog.room(roomOptions.signal);
  }

  let stopListening: (() => void) | undefined;
  const close = lifetime(() => {
    isOpen = false;
    end.stopSending();
    stopListening?.();
    backlog?.close();
    reporter.emit("close");
  }, options.signal);
  if (isOpen) {
    // Not every platform reports that a port has closed.
    stopListening = listen(port, { message: receive, messageerror: reportUnreadable, close, exit: close });
    (port as Partial<MessagePort>).start?.();
    end.startSending("bridge", send);
    // Ask before the first event. We then know that the receiver sends receipts, even if it gets stuck on that event.
    backlog?.ask();
  }
  return { status: reporter.status, room, close, [DISPOSE]: close };
}

function checkPort(port: unknown): asserts port is Port {
  const given = port as { postMessage?: unknown; window?: unknown } | null | undefined;
  // Any site can post to a window, and its messages would be published.
  if (given && given.window === given) mistake("port", "a MessagePort, and not a window", "a window");
  if (typeof given?.postMessage !== "function" || !isMessageSource(given))
    mistake("port", "a MessagePort, a worker or a BroadcastChannel", port);
}
