/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import type { Bus } from "../../core/bus.js";
import { checkCount } from "../../core/checks.js";
import { EventfallError, mistake, TimeoutError } from "../../core/errors.js";
import type { BusId, EventClass, PublishId, RegisterId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { type ConsoleTimes, Reporter, type Status } from "../../support/reporter.js";
import { startTimer } from "../../support/time.js";
import type { RemoteId } from "../ids.js";
import { LinkEnd, type LinkOptions } from "../link.js";
import { listen } from "../listen.js";
import { badMessage, randomName, type Via } from "../wire.js";
import { encodeOnce, forgetEncoding } from "./broadcast.js";
import { CONNECTION_LOST, closedWith, fitForLog, notSent, refusedThere, socketFailed, unconfirmed } from "./errors.js";
import { type EventMessage, isEvent, isHello, SocketFormat, writePing, writePong } from "./format.js";
import { Heartbeat } from "./heartbeat.js";
import { Outbox } from "./outbox.js";
import { RateLimit } from "./rate.js";
import { CLOSED, checkSocket, isLikeBrowsers, OPEN, type Socket, toBytes } from "./socket.js";

/** The options of `socketBridge`. */
export interface SocketLinkOptions<Id extends BusId = BusId> extends Pick<LinkOptions, "events" | "signal"> {
  /** The events that may arrive. Accepting a class of the catalog does not accept its subclasses. */
  accept: readonly { type: EventClass; id?: RegisterId<Id> }[];
  /** What to send. An `id` that is an object must be the one given as `as`, and arrives as `ROOT`. */
  send?: readonly { type: EventClass; id?: RegisterId<Id>; priority?: number }[];
  /** The ID under which every arrival is published, whatever ID the other side gave it. */
  as?: PublishId<Id>;
  /** The size of the largest event that may arrive. The default is 1 MiB. */
  maxBytes?: number;
  /** How many events may arrive in a second. The default is 10,000. */
  maxRate?: number;
  /** Ends the link with `ERR_TIMEOUT` if the other side does not greet, or is silent, for this many milliseconds. */
  timeout?: number;
  /** How many bytes of memory may wait for the other side. Each message counts as its size and 512 bytes more. */
  maxUnsent?: number;
}

/** One end of a bridge over a WebSocket. */
export interface SocketLink extends Disposable {
  /** Emits `error` and `close`. */
  readonly status: EventEmitter<Status>;
  /** Ends the link at both sides, after the events that were published. The socket stays open. */
  close(): void;
}

const OWN_OPTIONS = ["as", "maxBytes", "maxRate", "timeout", "maxUnsent"];
/** How many pings and pongs may arrive in a second. That is enough for a timeout of 25 ms at both sides. */
const MAX_HEARTBEAT_RATE = 500;
/**
 * How many milliseconds a link waits for a closed socket to reopen, if an earlier link also found that socket closed.
 */
const REOPEN_WAIT = 1000;

/** Shared by all links, so that a client cannot flood the console by reconnecting. */
const consoleTimes: ConsoleTimes = new Map();
/** The sockets that were found closed when a link was made on them. */
const foundClosed = new WeakSet<Socket>();

/** Joins `bus` to the bus at the other side of a WebSocket, and does not trust that side. */
export function socketBridge<Id extends BusId>(
  bus: Bus<Id>,
  socket: Socket,
  options: SocketLinkOptions<NoInfer<Id>>,
): SocketLink;
export function socketBridge(bus: Bus, socket: Socket, options: SocketLinkOptions): SocketLink {
  const transport = { name: "socketBridge()", options: OWN_OPTIONS, isTrusted: false };
  const end = new LinkEnd(bus, options as LinkOptions, transport);
  checkSocket(socket);
  const { maxBytes = 1024 * 1024, maxRate = 10_000, timeout = Infinity, maxUnsent } = options;
  checkCount(maxBytes, "maxBytes");
  if (maxRate !== Infinity) checkCount(maxRate, "maxRate");
  if (maxUnsent !== undefined && maxUnsent !== Infinity) checkCount(maxUnsent, "maxUnsent");
  if (typeof timeout !== "number" || !(timeout > 0)) mistake("timeout", "a number of milliseconds above 0", timeout);
  const format = new SocketFormat(end.catalog, maxBytes);
  const reporter = new Reporter(consoleTimes);
  const outbox = new Outbox(socket, maxBytes, maxUnsent, socketBroke);
  const eventRate =
    maxRate === Infinity ? undefined : new RateLimit(maxRate, "events a second. Raise maxRate if that is right.");
  const heartbeatRate = new RateLimit(MAX_HEARTBEAT_RATE, "heartbeats a second. Raise its timeout.");
  const heartbeat = new Heartbeat();
  // `via` is made up here and never read from the other side, which could lie about it to keep an event from some bus.
  const via = randomName();
  /** How many hellos and answers have arrived. */
  let hellos = 0;
  /** Whether the other side is known to support heartbeats. A link of version 0.2.0 would end if it got a ping. */
  let answersPings = false;
  /** How many events were published while the socket was closing. */
  let tooLate = 0;
  /** The error that ends the link. */
  let fault: EventfallError | undefined;
  let isEndedThere = false;
  let isConnectionLost = false;
  // A link that is made during a delivery has no turn in that delivery, so a message shared by the previous link may be
  // out of date. It does not share messages until that delivery is over.
  let mayShare = bus.currentId === undefined;
  if (!mayShare) queueMicrotask(() => (mayShare = true));

  // Sending

  function send(event: object, id: RemoteId | null, _: Via, action: unknown): void {
    const message = mayShare ? encodeOnce(bus, action, format, event, id) : format.writeEvent(event, id);
    try {
      // If the socket is closing, the first lost event is reported at once, since closing may take 30 seconds. The
      // others are reported together when the link ends.
      if (outbox.add(message)) return;
      if (++tooLate === 1) reporter.error(notSent(1, "the socket was closing"));
    } catch (error) {
      fail(error instanceof EventfallError ? error : socketFailed(error));
    }
    forgetEncoding(bus);
  }

  function ping(): void {
    if (answersPings) outbox.sendNow(writePing());
  }

  // Receiving

  function receive(data: unknown): void {
    // An in-process socket may deliver a reply during a `send`, and the reply's actions may change the event being
    // sent.
    forgetEncoding(bus);
    outbox.forgetSent();
    try {
      const bytes = toBytes(data);
      if (isEvent(bytes)) {
        if (hellos === 0) throw badMessage("it came before the other side's hello");
        eventRate?.count();
      }
      // Greet again, since our first hello may have arrived before the other side was listening. Do it before reading,
      // which throws if the catalogs differ: the other side needs our hello to report that too.
      if (hellos === 0 && isHello(bytes)) outbox.sendNow(format.writeHello(false));
      const message = format.read(bytes);
      if (hellos > 0 || message.kind === "hello") heartbeat.hear();
      if (message.kind === "goodbye") endedThere(message.code ? refusedThere(message.code) : undefined);
      else if (message.kind === "hello") takeHello(!isHello(bytes));
      else if (message.kind === "event") publish(message);
      else takeHeartbeat(message.kind === "ping");
    } catch (error) {
      fail(fitForLog(error));
    }
  }

  /**
   * A link of version 0.2.0 replies to a hello with an "answer", and has no heartbeats. Later versions reply with a
   * second hello.
   */
  function takeHello(isAnswer: boolean): void {
    if (++hellos > 2) throw badMessage("it is a third hello");
    if (hellos === 1) outbox.release();
    if (isAnswer) heartbeat.stop();
    else if (hellos === 2) {
      answersPings = true;
      // If the other side missed our first hello, only this pong tells it that we support heartbeats.
      outbox.sendNow(writePong());
    }
  }

  function takeHeartbeat(isPing: boolean): void {
    heartbeatRate.count();
    // A heartbeat that comes before the hello was meant for an earlier link on this socket.
    if (hellos === 0) return;
    answersPings = true;
    // No pong is needed if data is waiting in the socket, since any message counts as a sign of life. This also keeps
    // pongs from piling up for a side that never reads.
    if (isPing && !socket.bufferedAmount) outbox.sendNow(writePong());
  }

  /** Throws only if the message cannot be read. */
  function publish(message: EventMessage): void {
    const refusal = end.refusalOf(message.wireClass.sample, message.id);
    if (refusal) {
      reporter.error(fitForLog(refusal));
      return;
    }
    const event = format.readEvent(message);
    try {
      end.receive(event, message.id, via);
    } catch (error) {
      reporter.error(error);
    }
  }

  // Ending

  function fail(error: EventfallError): void {
    fault ??= error;
    close();
  }

  function timeOut(): void {
    const what = hellos === 0 ? "has not greeted in" : "has been silent for";
    isConnectionLost = true;
    fail(new TimeoutError(`The other side ${what} ${timeout} ms. Close the socket, and connect again.`));
  }

  function endedThere(error?: EventfallError): void {
    isEndedThere = true;
    fault ??= error;
    close();
  }

  /** `ws` gives the close code itself, and a browser an event that has it. */
  function socketClosed(given: unknown): void {
    const code = Number((given as { code?: unknown } | undefined)?.code ?? given);
    isConnectionLost = code === CONNECTION_LOST;
    const endLink = (): void => endedThere(closedWith(code));
    // When its connection breaks, partysocket reports a normal close, and the error straight afterwards. Wait for that
    // error if events may have been lost.
    if (!isConnectionLost && isLikeBrowsers(socket) && outbox.countBuffered() > 0) queueMicrotask(endLink);
    else endLink();
  }

  function socketBroke(cause: unknown): void {
    isConnectionLost = true;
    endedThere(socketFailed(cause));
  }

  /**
   * At the end of the link, sends the held events if that is still possible. Returns an error for any events that may
   * be lost.
   */
  function settleEvents(): EventfallError | undefined {
    const { held } = outbox;
    if (held > 0 && !fault && !isEndedThere && socket.readyState === OPEN) {
      // The other side's hello may just be delayed, so send the held events anyway.
      outbox.sendNow(format.writeHello(true));
      outbox.release();
      return unconfirmed(held, "the link was closed before the other side had greeted");
    }
    if (held > 0) return notSent(held, "the link ended before the other side had greeted", fault);
    const buffered = isConnectionLost ? outbox.countBuffered() : 0;
    return buffered > 0 ? unconfirmed(buffered, "the connection was lost while they waited in the socket") : undefined;
  }

  function finish(): void {
    const loss = settleEvents();
    outbox.clear();
    if (!isEndedThere) outbox.sendNow(format.writeGoodbye(fault?.code ?? ""));
    const lateLoss = tooLate > 1 ? notSent(tooLate - 1, "the socket was closing", fault) : undefined;
    for (const error of [fault, loss, lateLoss]) if (error) reporter.error(error);
    reporter.emit("close");
  }

  // Starting

  let hasStarted = false;
  let stopListening: (() => void) | undefined;
  let stopWaiting: (() => void) | undefined;

  function start(): void {
    // By default a browser gives each message as a Blob, which can be read only asynchronously.
    if (socket.binaryType !== "nodebuffer") socket.binaryType = "arraybuffer";
    const hello = format.writeHello(false);
    const isConnected = socket.readyState === OPEN;
    // In Node, a listener that is added during "open" may still be called for it.
    const open = isConnected ? ignore : (): void => outbox.sendNow(hello);
    stopListening = listen(socket, { open, message: receive, error: socketBroke, close: socketClosed });
    end.startSending("socketBridge", send);
    heartbeat.start(timeout, ping, timeOut);
    if (isConnected) socket.send(hello);
    else if (socket.readyState === CLOSED) {
      // A socket that reconnects by itself says CLOSED between its tries. If the user makes a new link at each "close",
      // ending at once would make an endless loop, in which that socket never gets a turn.
      stopWaiting = startTimer(foundClosed.has(socket) ? REOPEN_WAIT : 0, () => {
        if (socket.readyState === CLOSED) endedThere();
      });
      foundClosed.add(socket);
    }
  }

  // `ws` crashes the process on an error that has no listener, and the other side can cause one after the link has
  // ended. So this listener is never removed.
  listen(socket, { error: ignore });
  const close = lifetime(() => {
    end.stopSending();
    heartbeat.stop();
    stopListening?.();
    stopWaiting?.();
    if (hasStarted) finish();
  }, options.signal);
  try {
    hasStarted = !options.signal?.aborted;
    if (hasStarted) start();
  } catch (error) {
    // The caller gets no link to close, so take it off the bus and the socket here.
    hasStarted = false;
    close();
    throw error;
  }
  return { status: reporter.status, close, [DISPOSE]: close };
}

function ignore(): void {}
