import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { format } from "node:util";
import { Bus } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import ReconnectingWebSocket from "partysocket/ws";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { everything, range, until, watchedBus } from "../support.js";
import { Chat, events, Move } from "./events.js";
import { bytesOf, FakeSocket, greeted, join, listen, pair, utf8 } from "./support.js";

async function greetedPair(serverOptions = {}, clientOptions = {}) {
  const sides = await pair(serverOptions, clientOptions);
  sides.client.bus.publish(new Chat("first"));
  await until(() => sides.server.seen.length);
  return sides;
}

const summaryOf = (errors) => errors.map(({ code, message }) => `${code} ${message}`);

describe("an event that is not sent is reported", () => {
  test("while the socket is closing: the first at once, and the others with their number", async () => {
    const { client } = await greetedPair();
    client.socket.close();
    for (const n of range(4)) client.bus.publish(new Chat(n));
    expect(client.codes()).toEqual(["ERR_NOT_SENT"]);
    await client.ended();
    expect(summaryOf(client.errors)).toEqual([
      expect.stringMatching(/^ERR_NOT_SENT 1 event.*socket was closing/),
      expect.stringMatching(/^ERR_NOT_SENT 3 event.*socket was closing/),
    ]);
  });

  test("when it is over the other side's maxPayload", async () => {
    const { client, served } = await (await listen({ maxPayload: 1000 })).connect();
    join(served);
    const page = join(client, { send: everything });
    page.bus.publish(new Chat("x".repeat(2000)));
    await page.ended();
    expect(page.codes()).toEqual(["ERR_TOO_LARGE"]);
  });

  test.each([
    [1000, []],
    [1001, []],
    [4000, []],
    [1008, [expect.stringMatching(/^ERR_CLOSED .*close code 1008/)]],
    [1011, [expect.stringMatching(/^ERR_CLOSED .*close code 1011/)]],
  ])("by the close code %i, if that tells of an error", async (code, expected) => {
    const { server, client } = await greetedPair();
    server.socket.close(code);
    await client.ended();
    expect(summaryOf(client.errors)).toEqual(expected);
  });

  test("when the connection breaks while it waits in the socket", async () => {
    const { server, client } = await greetedPair({}, { maxUnsent: Infinity });
    server.socket.pause();
    while (client.socket.bufferedAmount === 0) client.bus.publish(new Chat("x".repeat(500_000)));
    client.bus.publish(new Chat("last"));
    client.socket.terminate();
    await client.ended();
    expect(summaryOf(client.errors)).toEqual([expect.stringMatching(/^ERR_UNCONFIRMED 2 event.*connection was lost/)]);
  });

  test("when a socket that reconnects tells of a normal close, and of the break straight afterwards", async () => {
    const { socket, bus, codes, ended } = greeted({ send: everything });
    socket.bufferedAmount = 100;
    bus.publish(new Chat(1));
    Object.assign(socket, { readyState: 3, bufferedAmount: 0 });
    socket.dispatchEvent(Object.assign(new Event("close"), { code: 1000 }));
    socket.dispatchEvent(new Event("error"));
    await ended();
    expect(codes()).toEqual(["ERR_DISCONNECTED", "ERR_UNCONFIRMED"]);
  });

  test("when it was held, with the error that ended the link as the cause", async () => {
    const { client } = await pair({ events: { Chat } });
    client.bus.publish(new Chat(1));
    await client.ended();
    expect(client.errors).toMatchObject([
      { code: "ERR_CATALOG_DIFFERS" },
      { code: "ERR_NOT_SENT", cause: { code: "ERR_CATALOG_DIFFERS" } },
    ]);
  });

  test("when the socket's send throws", () => {
    const { socket, bus, errors, closes } = greeted({ send: everything });
    const cause = new Error("broken");
    socket.send = () => {
      throw cause;
    };
    bus.publish(new Chat(1));
    expect([errors, closes()]).toMatchObject([[{ code: "ERR_DISCONNECTED", cause }], 1]);
  });
});

describe("starting", () => {
  test("a link whose hello cannot be sent throws, and leaves nothing on the bus or the socket", () => {
    const { bus, seen } = watchedBus();
    const socket = new FakeSocket();
    socket.send = () => {
      throw new Error("not accepted yet");
    };
    expect(() => socketBridge(bus, socket, { events, accept: everything, send: everything })).toThrow("not accepted");
    socket.receive(greeted().hello);
    socket.receive(bytesOf(new Chat(1)));
    expect([[...bus.actions()].length, seen]).toEqual([1, []]);
  });

  test("a new link at each close waits for a socket that reconnects by itself", async () => {
    const { url, server } = await listen();
    const far = watchedBus();
    server.on("connection", (served) => join(served, {}, far));
    const socket = new ReconnectingWebSocket(url, [], { WebSocket, minReconnectionDelay: 100 });
    const bus = new Bus();
    let links = 0;
    let link;
    function relink() {
      if (++links > 100) return;
      link = socketBridge(bus, socket, { events, accept: [], send: everything });
      link.status.on("error", () => {}).on("close", relink);
    }
    relink();
    onTestFinished(() => {
      link.status.off("close", relink);
      socket.close();
    });
    bus.publish(new Chat("before"));
    await until(() => far.seen.length);
    for (const served of server.clients) served.terminate();
    await once(socket, "open");
    bus.publish(new Chat("after"));
    await until(() => far.seen.length === 2);
    expect([far.values(), [...bus.actions()].length]).toEqual([["before", "after"], 1]);
    expect(links).toBeLessThan(5);
  });

  test("a new link at each close, on a socket that stays closed, does not spin", async () => {
    const socket = Object.assign(new FakeSocket(), { readyState: 3 });
    let side = join(socket);
    await side.ended();
    side = join(socket);
    await sleep(20);
    expect(side.closes()).toBe(0);
    side.link.close();
  });
});

describe("the server's log", () => {
  const HOSTILE = "\x1b[2J\r\nFAKE\x9b\u202e";
  const RAW = ["\x1b", "\r", "\nFAKE", "\x9b", "\u202e"];
  const rawIn = (error) => RAW.filter((raw) => format(error).includes(raw));
  const asChat = (text: string) => Uint8Array.of(...bytesOf(new Chat(1)).subarray(0, 3), ...utf8(text), 0);
  const asJson = (json, values?) => asChat(JSON.stringify({ json, meta: values && { values, v: 1 } }));

  test.each([
    ["what is not JSON", () => asChat(HOSTILE)],
    ["a class name", () => asJson({ $class: HOSTILE })],
    ["a bad RegExp", () => asJson({ $class: "Chat", value: `/(${HOSTILE}/` }, { value: ["regexp"] })],
    ["a key", () => asJson({ $class: "Chat", [HOSTILE]: { $class: "Nothing" } })],
    ["a note", () => asJson({ $class: "Chat", value: 1 }, { [HOSTILE]: [HOSTILE] })],
    ["an ID that is not accepted", () => bytesOf(new Chat(1), HOSTILE)],
  ])("gets a client's text escaped, in %s", (_, message) => {
    const { socket, errors } = greeted({ accept: [{ type: Chat }] });
    socket.receive(message());
    expect(errors.map(rawIn)).toEqual([[]]);
  });

  test("gets it escaped when a decode quotes it, or it does not fit the packet that passes it on", () => {
    const decode = (value) => {
      throw new Error(`No room is called ${value}`);
    };
    const options = { events: { Chat: { type: Chat, encode: (chat) => chat.value, decode } } };
    const decoding = greeted(options);
    decoding.socket.receive(bytesOf(new Chat(HOSTILE), undefined, options));
    const passing = greeted({ send: [{ type: Move }] });
    passing.bus.on(Chat, ({ value }) => passing.bus.publish(new Move(value, 1)));
    passing.socket.receive(bytesOf(new Chat(HOSTILE)));
    expect([...decoding.errors, ...passing.errors].map(rawIn)).toEqual([[], []]);
  });

  test("gets each code once a second, however many links fail and whatever comes between", () => {
    vi.useFakeTimers();
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => void [vi.useRealTimers(), logged.mockRestore()]);
    function failTwoLinks() {
      for (const message of [Uint8Array.of(1), new Uint8Array(70_000)]) {
        const socket = new FakeSocket();
        socketBridge(new Bus(), socket, { events: {}, accept: [], maxBytes: 10 });
        socket.receive(message);
      }
    }
    for (const _ of range(20)) failTwoLinks();
    expect(logged.mock.calls.map(([, { code }]) => code)).toEqual(["ERR_BAD_DATA", "ERR_TOO_LARGE"]);
    vi.advanceTimersByTime(1000);
    failTwoLinks();
    expect(logged).toHaveBeenCalledTimes(4);
  });
});
