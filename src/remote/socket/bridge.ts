/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import type { Bus } from "../../core/bus.js";
import { checkCount } from "../../core/checks.js";
import { EventfallError } from "../../core/errors.js";
import type { BusId, EventClass, PublishId, RegisterId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { Reporter, type Status } from "../../support/reporter.js";
import type { RemoteId } from "../ids.js";
import { LinkEnd, type LinkOptions } from "../link.js";
import { listen } from "../listen.js";
import { badMessage, randomName } from "../wire.js";
import { type EventMessage, isEvent, type Message, SocketFormat, wantsAnswer } from "./format.js";
import { Outbox } from "./outbox.js";
import { RateLimit } from "./rate.js";
import { askForBytes, CLOSED, checkSocket, OPEN, type Socket, toBytes } from "./socket.js";

/** The options of `socketBridge`. */
export interface SocketLinkOptions<Id extends BusId = BusId> extends Pick<LinkOptions, "events" | "signal"> {
  /** What may arrive. A class of the catalog lets in no subclass of it. */
  accept: readonly { type: EventClass; id?: RegisterId<Id> }[];
  /** What to send. An `id` that is an object must be the one given as `as`, and arrives as `ROOT`. */
  send?: readonly { type: EventClass; id?: RegisterId<Id>; priority?: number }[];
  /** The ID under which every arrival is published, whatever ID the other side gave it. */
  as?: PublishId<Id>;
  /** The size of the largest event that may arrive. The default is 1 MiB. */
  maxBytes?: number;
  /** How many events may arrive in a second. The default is 10,000. */
  maxRate?: number;
}

/** One end of a bridge over a WebSocket. */
export interface SocketLink extends Disposable {
  /** Emits `error` and `close`. */
  readonly status: EventEmitter<Status>;
  /** Ends the link at both sides, after the events that were published. The socket stays open. */
  close(): void;
}

/** Joins `bus` to the bus at the other side of a WebSocket, and does not trust that side. */
export function socketBridge<Id extends BusId>(
  bus: Bus<Id>,
  socket: Socket,
  options: SocketLinkOptions<NoInfer<Id>>,
): SocketLink;
export function socketBridge(bus: Bus, socket: Socket, options: SocketLinkOptions): SocketLink {
  const carrier = { taker: "socketBridge()", options: ["as", "maxBytes", "maxRate"], isTrusted: false };
  const end = new LinkEnd(bus, options as LinkOptions, carrier);
  checkSocket(socket);
  const { maxBytes = 1024 * 1024, maxRate = 10_000 } = options;
  checkCount(maxBytes, "maxBytes");
  if (maxRate !== Infinity) checkCount(maxRate, "maxRate");
  const format = new SocketFormat(end.catalog, maxBytes);
  const reporter = new Reporter();
  const outbox = new Outbox(socket, maxBytes);
  const rate = maxRate === Infinity ? undefined : new RateLimit(maxRate);
  // The other side is not asked which buses an event has been on: it could lie, to keep the event from one of them.
  const via = randomName();
  let hellos = 0;
  let isOpen = true;
  /** The error that ends the link. */
  let fault: EventfallError | undefined;
  let isEndedThere = false;

  function greet(): void {
    outbox.sendNow(format.writeHello(false));
  }

  function send(event: object, id: RemoteId | null): void {
    const message = format.writeEvent(event, id);
    try {
      outbox.add(message);
    } catch (error) {
      fail(error as EventfallError);
    }
  }

  function receive(data: unknown): void {
    try {
      const message = read(toBytes(data));
      if (message.kind === "event") publish(message);
      else if (message.kind === "hello") outbox.release();
      else endedThere(message.code ? refusedThere(message.code) : undefined);
    } catch (error) {
      fail(error as EventfallError);
    }
  }

  function read(bytes: Uint8Array): Message {
    if (isEvent(bytes) && hellos === 0) throw badMessage("it came before the other side's hello");
    if (isEvent(bytes)) rate?.count();
    // Our own hello may have come before the other side listened. It needs one even to see that the catalogs differ.
    if (hellos === 0 && wantsAnswer(bytes)) outbox.sendNow(format.writeHello(true));
    const message = format.read(bytes);
    if (message.kind === "hello" && ++hellos > 2) throw badMessage("it is a third hello");
    return message;
  }

  /** Throws only if the message cannot be read. */
  function publish(message: EventMessage): void {
    const refusal = end.refusalOf(message.wireClass.sample, message.id);
    if (refusal) {
      reporter.error(refusal);
      return;
    }
    const event = format.readEvent(message);
    try {
      end.receive(event, message.id, via);
    } catch (error) {
      reporter.error(error);
    }
  }

  function fail(error: EventfallError): void {
    fault ??= error;
    close();
  }

  function endedThere(error?: EventfallError): void {
    isEndedThere = true;
    fault ??= error;
    close();
  }

  // `ws` ends the process at an error that has no listener, and the other side can cause one after the link has ended.
  listen(socket, { error: ignore });
  let stopListening: (() => void) | undefined;
  const close = lifetime(() => {
    isOpen = false;
    end.stopSending();
    if (!stopListening) return;
    stopListening();
    const loss = outbox.end(fault || isEndedThere ? undefined : format.writeHello(true));
    if (!isEndedThere) outbox.sendNow(format.writeGoodbye(fault?.code ?? ""));
    for (const error of [fault, loss]) if (error) reporter.error(error);
    reporter.emit("close");
  }, options.signal);
  if (isOpen) {
    askForBytes(socket);
    const error = (cause: unknown): void => endedThere(socketFailed(cause));
    stopListening = listen(socket, { open: greet, message: receive, error, close: () => endedThere() });
    end.startSending("socketBridge", send);
    if (socket.readyState === OPEN) greet();
    // Later, so that the caller's listener for "close" is in place.
    else if (socket.readyState === CLOSED) queueMicrotask(endedThere);
  }
  return { status: reporter.status, close, [DISPOSE]: close };
}

function ignore(): void {}

const refusedThere = (code: string): EventfallError =>
  new EventfallError("ERR_CLOSED", `The other side ended the link with ${code}. Its own error tells more.`);

/** A browser gives a bare Event, and keeps the reason to itself. */
function socketFailed(cause: unknown): EventfallError {
  const { code, message } = cause as { code?: unknown; message?: unknown };
  if (code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") {
    const text = "A message is over the socket's own maxPayload. Raise that to maxBytes if the message is right.";
    return new EventfallError("ERR_TOO_LARGE", text, { cause });
  }
  const text = `The socket failed${message ? ` (${message})` : ""}. Open another, and make a new link on it.`;
  return new EventfallError("ERR_DISCONNECTED", text, { cause });
}
