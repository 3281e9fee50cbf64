// React Native's signals have no `reason` and no `throwIfAborted`.
import { PassThrough } from "node:stream";
import { Bus, inbox, latest, next, select } from "eventfall";
import { bridge } from "eventfall/bridge";
import { routeControls } from "eventfall/input";
import { record, replay } from "eventfall/inspect";
import { natsBridge, natsQueue } from "eventfall/nats";
import { connectStream } from "eventfall/node";
import { Pool } from "eventfall/parallel";
import { describe, expect, test } from "vitest";
import { Ping } from "../support/events.js";

function bareController() {
  const controller = new AbortController();
  Object.defineProperties(controller.signal, { reason: { value: undefined }, throwIfAborted: { value: undefined } });
  return controller;
}

const ABORT_ERROR = { name: "AbortError", code: "ERR_CANCELLED" };
const events = { Ping };

const waits = {
  next: (bus, signal) => next(bus, Ping, { signal }),
  take: (bus, signal) => inbox(bus, Ping).take({ signal }),
  "take from an inbox with that signal": (bus, signal) => inbox(bus, Ping, { signal }).take(),
  get: (bus, signal) => latest(bus, Ping).get({ signal }),
  "get from a latest with that signal": (bus, signal) => latest(bus, Ping, { signal }).get(),
  select: (bus, signal) => select({ ping: inbox(bus, Ping) }, { signal }),
  rebind: (bus, signal) => routeControls(bus, new EventTarget(), { bindings: { jump: [] } }).rebind("jump", { signal }),
  "a stream": (bus, signal) => connectStream(bus, new PassThrough(), { signal }).done,
  replay(bus, signal) {
    const recorder = record(bus, { events });
    bus.publish(new Ping());
    return replay(bus, recorder.stop(), { events, signal });
  },
};

describe.each(["before", "during"])("an abort with no reason %s a wait is an AbortError", (when) => {
  test.each(Object.entries(waits))("%s", async (_, wait) => {
    const controller = bareController();
    if (when === "before") controller.abort();
    const waiting = wait(new Bus(), controller.signal);
    controller.abort();
    await expect(waiting).rejects.toMatchObject(ABORT_ERROR);
  });
});

test("so it is in a wait for room, and before NATS is reached", async () => {
  const controller = bareController();
  const { signal } = controller;
  const { port1 } = new MessageChannel();
  const bus = new Bus();
  await using pool = new Pool(bus, {
    events,
    eventsModule: new URL("../parallel/fixtures/events.js", import.meta.url),
  });
  const link = bridge(bus, port1 as any, { events, highWaterMark: 1 });
  const unusedConnection: any = { subscribe() {}, status() {} };
  controller.abort();
  await expect(pool.room({ signal })).rejects.toMatchObject(ABORT_ERROR);
  await expect(link.room({ signal })).rejects.toMatchObject(ABORT_ERROR);
  await expect(natsBridge(bus, unusedConnection, { events, subject: "a", signal })).rejects.toMatchObject(ABORT_ERROR);
  await expect(natsQueue(bus, unusedConnection, { events, name: "a", signal })).rejects.toMatchObject(ABORT_ERROR);
  link.close();
  port1.close();
});
