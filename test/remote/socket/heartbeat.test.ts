import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { everything, range, until } from "../support.js";
import { Chat } from "./events.js";
import { FakeSocket, greeted, join, listen, pair } from "./support.js";

const PING = Uint8Array.of(0x86);
const PONG = Uint8Array.of(0x87);

test("when the network vanishes, both sides end with ERR_TIMEOUT, though their sockets say that they are open", async () => {
  const { url, server } = await listen();
  let isCut = false;
  const network = createServer((near) => {
    const far = connect(Number(new URL(url).port), "127.0.0.1");
    near.on("data", (data) => isCut || far.write(data));
    far.on("data", (data) => isCut || near.write(data));
    onTestFinished(() => void [near.destroy(), far.destroy()]);
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void network.close());
  await once(network, "listening");
  const socket = new WebSocket(`ws://127.0.0.1:${(network.address() as any).port}`);
  const [[served]] = await Promise.all([once(server, "connection"), once(socket, "open")]);
  const sides = [join(socket, { timeout: 300, send: everything }), join(served, { timeout: 300 })];
  sides[0].bus.publish(new Chat(1));
  await until(() => sides[1].seen.length);
  isCut = true;
  for (const side of sides) {
    await side.ended();
    expect(side.errors).toMatchObject([{ code: "ERR_TIMEOUT", name: "TimeoutError" }]);
    expect([side.errors[0].message, side.socket.readyState]).toEqual([expect.stringContaining("silent"), 1]);
  }
});

test("an idle link stays up, whichever side has a timeout", async () => {
  const timeout = 250;
  const pairs = [await pair({ timeout }), await pair({}, { timeout }), await pair({ timeout }, { timeout })];
  await sleep(3 * timeout);
  for (const { server, client } of pairs) expect([server.closes(), client.closes(), server.seen]).toEqual([0, 0, []]);
});

test.each(["early", "late"])("if the first hello was missed, the %s side still keeps the link up", async (side) => {
  const { client, served } = await (await listen()).connect();
  const early = join(client, side === "early" ? { timeout: 250 } : {});
  await once(served, "message");
  const late = join(served, side === "late" ? { timeout: 250 } : {});
  await sleep(600);
  expect([early.closes(), late.closes()]).toEqual([0, 0]);
});

describe("by the clock", () => {
  function freezeTime() {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
  }

  /** A link that knows the other side to answer pings. */
  function linked(options) {
    const side = greeted(options);
    side.socket.receive(side.hello);
    side.socket.sent = [];
    return side;
  }

  test("a side that does not greet is given the timeout, and its pings do not prolong that", () => {
    freezeTime();
    const { socket, errors } = join(new FakeSocket(), { timeout: 1000 });
    vi.advanceTimersByTime(999);
    socket.receive(PING);
    expect(errors).toEqual([]);
    vi.advanceTimersByTime(1);
    expect(errors).toMatchObject([{ code: "ERR_TIMEOUT", message: expect.stringContaining("has not greeted") }]);
  });

  test.each([1, 199, 200, 650])("silence from %i ms on is never cut short, and noticed a fifth late at most", (at) => {
    freezeTime();
    const { socket, codes } = linked({ timeout: 1000 });
    vi.advanceTimersByTime(at);
    socket.receive(PONG);
    vi.advanceTimersByTime(999);
    expect(codes()).toEqual([]);
    vi.advanceTimersByTime(201);
    expect([codes(), vi.getTimerCount()]).toEqual([["ERR_TIMEOUT"], 0]);
  });

  test("a background tab, whose timers fire once a minute, keeps its link and answers pings at once", () => {
    freezeTime();
    const usual = setTimeout;
    vi.stubGlobal("setTimeout", (callback) => usual(callback, 60_000));
    onTestFinished(() => void vi.unstubAllGlobals());
    const { socket, closes } = linked({ timeout: 1000 });
    for (const _ of range(10)) {
      vi.advanceTimersByTime(60_000);
      socket.receive(PING);
      expect(socket.sent.splice(0)).toEqual([PING, PONG]);
    }
    expect(closes()).toBe(0);
  });

  test("a link without a timeout, and one that is closed, have no timer", () => {
    freezeTime();
    linked({});
    linked({ timeout: 1000 }).link.close();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("heartbeats do not use up maxRate, and have a limit of their own", () => {
    freezeTime();
    const { socket, codes } = linked({ maxRate: 1 });
    for (const _ of range(500)) socket.receive(PING);
    expect(codes()).toEqual([]);
    socket.receive(PING);
    expect(codes()).toEqual(["ERR_TOO_FAST"]);
  });

  test("pongs do not pile up for a side that does not read", () => {
    const { socket } = linked({});
    socket.bufferedAmount = 1;
    socket.receive(PING);
    expect(socket.sent).toEqual([]);
  });
});
