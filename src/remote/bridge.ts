/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import { fromCloned, toCloned } from "../catalog/cloned.js";
import type { Bus } from "../core/bus.js";
import type { BusId } from "../core/keys.js";
import { DISPOSE, lifetime } from "../core/lifetime.js";
import { Reporter, type Status } from "../support/reporter.js";
import { LinkEnd, type LinkOptions } from "./link.js";
import { checkPort, listen, type Port } from "./port.js";
import { countEvents, HEAD_LENGTH, MARK, PortBatch } from "./port-batch.js";
import { badMessage, checkEventCount, checkVersion, checkVia } from "./wire.js";

export type { LinkOptions };

/** One end of a bridge. */
export interface Link extends Disposable {
  /** Emits `error` and `close`. */
  readonly status: EventEmitter<Status>;
  /** Posts what has been published, then stops sending and receiving. The port stays open. */
  close(): void;
}

/** Joins `bus` to the buses at the other side of `port`. The events in `send` cross in order, as instances. */
export function bridge<Id extends BusId>(bus: Bus<Id>, port: Port, options: LinkOptions<NoInfer<Id>>): Link {
  const end = new LinkEnd(bus as unknown as Bus, options, "bridge()");
  checkPort(port);
  const reporter = new Reporter();
  const batch = new PortBatch(port, reporter.error);
  let isOpen = true;

  function receive(message: unknown): void {
    try {
      if (!Array.isArray(message) || message[0] !== MARK) throw badMessage("it is not from eventfall");
      checkVersion(message[1]);
      const via: unknown = message[2];
      checkVia(via);
      const count = countEvents(message);
      if (!Number.isInteger(count)) throw badMessage("it has an ID with no event");
      checkEventCount(count);
      if (end.hasSeen(via)) return;
      for (let at = HEAD_LENGTH; at < message.length && isOpen; at += 2) {
        try {
          end.receive(fromCloned(message[at + 1], end.catalog), message[at], via);
        } catch (error) {
          reporter.error(error);
        }
      }
    } catch (error) {
      reporter.error(error);
    }
  }

  let stopListening: (() => void) | undefined;
  const close = lifetime(() => {
    isOpen = false;
    end.stopSending();
    stopListening?.();
    batch.flush();
    reporter.emit("close");
  }, options.signal);
  if (isOpen) {
    stopListening = listen(port, { message: receive, error: reporter.error, closed: close });
    end.startSending("bridge", (event, id, via) => batch.add(toCloned(event, end.catalog, "event"), id, via));
  }
  return { status: reporter.status, close, [DISPOSE]: close };
}
