/// <reference lib="esnext.disposable" preserve="true" />

import { AsyncResource } from "node:async_hooks";
import type { NatsConnection } from "@nats-io/transport-node";
import type { EventEmitter } from "eventemitter3";
import { TextCodec } from "../../../catalog/text/text-codec.js";
import type { Bus } from "../../../core/bus.js";
import { mistake } from "../../../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../../../core/keys.js";
import { lifetime, throwIfAborted } from "../../../core/lifetime.js";
import { Reporter } from "../../../support/reporter.js";
import { idFromJson, idToJson, type RemoteId } from "../../ids.js";
import { LinkEnd, type LinkOptions } from "../../link.js";
import { badMessage, checkEventCount, checkVia, type Via } from "../../wire.js";
import { ConnectionWatch, checkConnection, disconnected, type NatsStatus } from "../connection.js";
import { checkHead, MAX_BYTES, parseLine, readBody, readHead } from "../message-format.js";
import { denied } from "../refusals.js";
import { EventBatch } from "./event-batch.js";

/** The options of `natsBridge`. */
export interface NatsBridgeOptions<Id extends BusId = BusId> extends LinkOptions<Id> {
  /** The subject that all the joined buses share, such as "game.events". */
  subject: string;
}

interface NatsLinkStatus<Id> extends NatsStatus {
  /** An event was not sent, or may not have been. The code of `error` tells which. */
  unsent: [event: object, id: PublishId<Id>, error: Error & { code: string }];
}

/** One end of a bridge over NATS. */
export interface NatsLink<Id extends BusId = BusId> extends AsyncDisposable {
  /** Emits `unsent`, `error`, `disconnect`, `reconnect` and `close`. */
  readonly status: EventEmitter<NatsLinkStatus<Id>>;
  /** Stops at once, and resolves when each event that was sent is confirmed or reported. The connection stays open. */
  close(): Promise<void>;
}

/**
 * Joins `bus` to every other bus on `subject`. Each event is delivered at most once. It resolves when the server has
 * confirmed the subscription.
 */
export async function natsBridge<Id extends BusId>(
  bus: Bus<Id>,
  connection: NatsConnection,
  options: NatsBridgeOptions<NoInfer<Id>>,
): Promise<NatsLink<Id>> {
  const end = new LinkEnd(bus as unknown as Bus, options, {
    name: "natsBridge()",
    options: ["subject"],
    isTrusted: true,
  });
  const { subject, signal } = options;
  checkConnection(connection);
  checkSubject(subject);
  throwIfAborted(signal);
  const codec = new TextCodec(end.catalog, { maxLength: MAX_BYTES });
  const reporter = new Reporter<NatsLinkStatus<Id>>();
  const watch = new ConnectionWatch(connection);
  watch.listen({
    disconnect: () => reporter.emit("disconnect"),
    reconnect: () => reporter.emit("reconnect"),
    closed: () => stop(),
    denied(where, error) {
      if (where === subject) reporter.error(denied(`take events for "${subject}"`, error));
    },
  });
  const batch = new EventBatch(
    watch,
    subject,
    // A batch holds the events of many callers, so it is not reported in the async context of the first.
    AsyncResource.bind((events, error) => {
      reporter.error(error);
      for (const [event, id] of events) reporter.emit("unsent", event, id as Id, error);
    }),
  );
  let closing: Promise<void> | undefined;
  let isReady = false;
  let failure: Error | undefined;

  /** Each event is one line of a message: `[id, <the event in the text encoding>]`. */
  function send(event: object, id: RemoteId | null, via: Via): void {
    batch.add(`[${idToJson(id, codec)},${codec.stringify(event, "event")}]`, [event, id ?? ROOT], via);
  }

  function receive(data: Uint8Array): void {
    const head = readHead(data);
    checkHead(head, "events");
    const { via } = head;
    checkVia(via);
    // This includes our own messages, which the server sends back unless the connection has `noEcho`.
    if (end.hasSeen(via)) return;
    const lines = readBody(data);
    checkEventCount(lines.length);
    for (const line of lines) {
      if (closing) return;
      try {
        const pair = parseLine(line, "a line");
        if (!Array.isArray(pair) || pair.length !== 2) throw badMessage("a line is not [id, event]");
        const id = idFromJson(pair[0], codec);
        end.receive(codec.decode(pair[1], "event"), id, via);
      } catch (error) {
        reporter.error(error);
      }
    }
  }

  function onMessage(denial: Error | null, message: { data: Uint8Array }): void {
    try {
      if (!denial) receive(message.data);
      else if (isReady) throw denied(`subscribe to "${subject}"`, denial);
      else failure = denied(`subscribe to "${subject}"`, denial);
    } catch (error) {
      reporter.error(error);
    }
  }

  async function finish(): Promise<void> {
    end.stopSending();
    subscription?.unsubscribe();
    await watch.waitWhileClosing(batch.flush());
    watch.stop();
    reporter.emit("close");
  }

  const acceptsNothing = options.accept?.length === 0;
  const subscription = acceptsNothing ? undefined : connection.subscribe(subject, { callback: onMessage });
  const stop = lifetime(() => {
    closing = finish();
  }, signal);
  const close = (): Promise<void> => {
    stop();
    return closing as Promise<void>;
  };
  // Start sending before waiting for the server, since an event may arrive during the wait and an action may reply to
  // it.
  end.startSending("natsBridge", send);
  if (!(await watch.confirm()) || failure || closing) {
    await close();
    throwIfAborted(signal);
    throw failure ?? disconnected();
  }
  isReady = true;
  return { status: reporter.status, close, [Symbol.asyncDispose]: close };
}

/** The server silently ignores some malformed subjects, and closes the connection on a very long one. */
function checkSubject(subject: unknown): void {
  const isToken = (token: string): boolean => /^[^\s\p{C}*>]+$/u.test(token);
  if (typeof subject !== "string" || subject.length > 255 || !subject.split(".").every(isToken))
    mistake("subject", "up to 255 characters: words joined by dots, with no space or wildcard", subject);
}
