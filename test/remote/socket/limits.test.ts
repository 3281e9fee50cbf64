import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { everything, range, until, watchedBus } from "../support.js";
import { Branch, Chat, Move } from "./events.js";
import { bytesOf, greeted, join, listen, TRANSPORTS, utf8 } from "./support.js";

/** A server with a client that misbehaves and one that does not. */
async function twoClients(options = {}, serverOptions = {}, transport?: string) {
  const { connect } = await listen(serverOptions, transport);
  const server = watchedBus();
  async function add(as: string) {
    const { client, served } = await connect();
    const here = join(served, { as, send: [{ type: Chat, id: as }], ...options }, server);
    const there = join(client, { send: everything, as: "server" });
    there.bus.publish(new Move(0, 0));
    await until(() => server.seen.some(([, id]) => id === as));
    return { here, there };
  }
  const [bad, good] = [await add("bad"), await add("good")];
  async function expectOnlyBadEnded(code: string) {
    await bad.here.ended();
    expect(bad.here.codes()).toEqual([code]);
    good.there.bus.publish(new Move(9, 9));
    await until(() => server.seen.some(([{ x }, id]) => x === 9 && id === "good"));
    expect([good.here.errors, good.here.closes()]).toEqual([[], 0]);
  }
  return { server, bad, expectOnlyBadEnded };
}

const textOf = (json: string) => Buffer.concat([bytesOf(new Chat(1)).subarray(0, 3), Buffer.from(`${json}\0`)]);

/** A Branch with one child, which has one child, and so on. Each is two levels: an object and its list. */
const branches = (count: number) =>
  Buffer.concat([bytesOf(new Branch([])).subarray(0, 3), Buffer.alloc(4 * (count - 1), "\x01\0\0\0"), Buffer.alloc(4)]);

describe.each(TRANSPORTS)("over %s, a limit ends that link alone", (transport) => {
  test("size, and the sender is told why", async () => {
    const { bad, expectOnlyBadEnded } = await twoClients({ maxBytes: 100 }, {}, transport);
    bad.there.bus.publish(new Chat("x".repeat(100)));
    await expectOnlyBadEnded("ERR_TOO_LARGE");
    await bad.there.ended();
    expect(bad.there.errors).toMatchObject([{ code: "ERR_CLOSED", message: expect.stringContaining("ERR_TOO_LARGE") }]);
  });

  test("size, where the socket's own maxPayload comes first", async () => {
    const { bad, expectOnlyBadEnded } = await twoClients({}, { maxPayload: 1000 }, transport);
    bad.there.bus.publish(new Chat("x".repeat(1000)));
    await expectOnlyBadEnded("ERR_TOO_LARGE");
  });

  test.each([
    ["text", () => textOf(`{"json":${"[".repeat(400_000)}${"]".repeat(400_000)}}`)],
    ["a packet", () => branches(51)],
    ["a packet that fills the stack", () => branches(200_000)],
  ])("nesting in %s", async (_, message) => {
    const { bad, expectOnlyBadEnded } = await twoClients({}, {}, transport);
    bad.there.socket.send(message());
    await expectOnlyBadEnded("ERR_TOO_DEEP");
  });

  test("rate, and nothing is published after it", async () => {
    const { server, bad, expectOnlyBadEnded } = await twoClients({ maxRate: 20 }, {}, transport);
    for (const n of range(5000)) bad.there.bus.publish(new Chat(n));
    await expectOnlyBadEnded("ERR_TOO_FAST");
    expect(server.seen.length).toBeLessThan(300);
  });

  test("unsent bytes, when a client stops reading", async () => {
    const { server, bad, expectOnlyBadEnded } = await twoClients({}, {}, transport);
    bad.there.socket.pause();
    for (let n = 0; n < 5000 && !bad.here.closes(); n++) server.bus.publish(new Chat("x".repeat(50_000)), "bad");
    const mebibytes = transport === "plain TCP" ? 4.1 : 8.1;
    expect(bad.here.socket.bufferedAmount).toBeLessThan(mebibytes * 1024 * 1024);
    await expectOnlyBadEnded("ERR_QUEUE_FULL");
  });

  test.each([
    ["a text message", "hello"],
    ["an empty message", new Uint8Array(0)],
    ["a list of four billion", Uint8Array.of(...bytesOf(new Branch([])).subarray(0, 3), 255, 255, 255, 255)],
  ])("%s", async (_, message) => {
    const { bad, expectOnlyBadEnded } = await twoClients({}, {}, transport);
    bad.there.socket.send(message);
    await expectOnlyBadEnded("ERR_BAD_DATA");
  });
});

test.each(["here", "there"])("a bad frame after the link was closed %s does not end the process", async (side) => {
  const { bad } = await twoClients({}, { maxPayload: 1000 });
  bad[side].link.close();
  await bad.here.ended();
  const closed = new Promise((resolve) => bad.here.socket.once("close", resolve));
  bad.there.socket.send(Buffer.alloc(2000));
  await Promise.all([closed, once(bad.there.socket, "close")]);
  expect(bad.here.errors).toEqual([]);
});

test("what waits for a client that never makes a link is bounded too", async () => {
  const { served } = await (await listen()).connect();
  const server = join(served, { send: everything });
  let count = 0;
  for (; count < 200 && !server.closes(); count++) server.bus.publish(new Chat("x".repeat(100_000)));
  expect([count, server.codes()]).toEqual([43, ["ERR_QUEUE_FULL", "ERR_NOT_SENT"]]);
});

test("an event of exactly maxBytes, and one nested exactly 100 deep, arrive", () => {
  const { socket, seen, errors } = greeted({ maxBytes: branches(50).length });
  socket.receive(branches(50));
  expect([seen.length, errors]).toEqual([1, []]);
});

describe("the rate", () => {
  function limited() {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const side = greeted({ maxRate: 10, accept: [{ type: Move }] });
    const send = (count: number, event: object = new Move(1, 2)) => {
      for (const _ of range(count)) side.socket.receive(bytesOf(event));
    };
    return { ...side, send };
  }

  test("allows maxRate for ever", () => {
    const { send, seen, errors } = limited();
    for (const _ of range(30)) {
      send(10);
      vi.advanceTimersByTime(1000);
    }
    expect([seen.length, errors]).toEqual([300, []]);
  });

  test("allows what bunched up in a stall, up to ten seconds of it", () => {
    const { send, seen, codes } = limited();
    vi.advanceTimersByTime(60_000);
    send(101);
    expect([seen.length, codes()]).toEqual([100, ["ERR_TOO_FAST"]]);
  });

  test("counts refused events", () => {
    const { send, codes } = limited();
    send(20, new Chat(1));
    expect(codes()).toEqual([...Array(10).fill("ERR_NOT_ACCEPTED"), "ERR_TOO_FAST"]);
  });
});

test("hellos are no way around the rate, and a goodbye carries no text of the other side's", () => {
  const repeating = greeted();
  for (const _ of range(5)) repeating.socket.receive(repeating.hello);
  const shouting = greeted();
  shouting.socket.receive(Uint8Array.of(0x82, ...utf8("\x1b[2J"), 0));
  expect([repeating.codes(), shouting.codes()]).toEqual([["ERR_BAD_DATA"], ["ERR_BAD_DATA"]]);
});

test("200 clients each send 20 events and get 20, in order", async () => {
  const { connect } = await listen();
  const server = watchedBus();
  const clients: any[] = [];
  for (const as of range(200)) {
    const { client, served } = await connect();
    join(served, { as, accept: [{ type: Move }], send: [{ type: Chat }] }, server);
    clients.push(join(client, { accept: [{ type: Chat }], send: [{ type: Move }] }));
  }
  for (const tick of range(20)) {
    for (const [x, { bus }] of clients.entries()) bus.publish(new Move(x, tick));
    server.bus.publish(new Chat(tick));
  }
  await until(() => server.seen.length === 4020 && clients.every(({ seen }) => seen.length === 40));
  for (const [as, { values }] of clients.entries()) {
    const moves = server.seen.filter(([, id]) => id === as).map(([event]) => event);
    expect(moves).toEqual(range(20).map((tick) => new Move(as, tick)));
    expect(values().slice(20)).toEqual(range(20));
  }
});
