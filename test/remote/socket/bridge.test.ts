import { once } from "node:events";
import { ANY, Bus, ROOT } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import { Click, inputEvents, KeyDown } from "eventfall/input";
import { describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { coded, everything, ODD_IDS, range, until, watchedBus } from "../support.js";
import { Ban, Chat, events, Move, Teleport } from "./events.js";
import { bytesOf, FakeSocket, greeted, join, listen, pair, TRANSPORTS, utf8 } from "./support.js";

describe.each(TRANSPORTS)("a link over %s", (transport) => {
  test("carries packets and text in one order, as instances, and nothing echoes", async () => {
    const { server, client } = await pair({ send: everything }, {}, transport);
    const sent = range(2000).map((n) => (n % 3 ? new Move(n, n % 256) : new Chat(new Map([[n, new Date(n)]]))));
    for (const event of sent) client.bus.publish(event);
    await until(() => server.seen.length === 2000);
    expect(server.seen).toStrictEqual(sent.map((event) => [event, ROOT]));
    server.bus.publish(new Chat("last"));
    await until(() => client.values().at(-1) === "last");
    expect(client.seen).toHaveLength(2001);
  });

  test("keeps every ID that can travel", async () => {
    const { server, client } = await pair({}, {}, transport);
    const ids = [...ODD_IDS, 0, 2 ** 32 - 1, 2 ** 32, -1, "a\0b"];
    for (const id of ids) client.bus.publish(new Move(1, 2), id);
    await until(() => server.seen.length === ids.length);
    expect(server.seen.map(([, id]) => id)).toEqual(ids);
  });

  test("holds what is published while the socket connects, and while the server checks a login", async () => {
    const { open, server } = await listen({}, transport);
    const socket = open();
    socket.once("open", () => socket.send("my token"));
    const client = join(socket, { send: everything });
    client.bus.publish(new Chat("early"));
    const [served] = await once(server, "connection");
    const unheard: unknown[] = [];
    served.on("message", (data) => unheard.push(data));
    await until(() => unheard.length === 2);
    client.bus.publish(new Chat("later"));
    const late = join(served, { send: [{ type: Move }] });
    late.bus.publish(new Move(1, 2));
    await until(() => late.seen.length === 3 && client.seen.length === 3);
    expect(String(unheard[0])).toBe("my token");
    expect(late.values()).toEqual([undefined, "early", "later"]);
    expect([late.errors, client.errors]).toEqual([[], []]);
  });

  test("has sent an event by the time that publish returns, so closing the socket loses none", async () => {
    const { server, client } = await pair({}, {}, transport);
    client.bus.publish(new Chat(0));
    await until(() => server.seen.length === 1);
    for (let n = 1; n < 500; n++) client.bus.publish(new Chat(n));
    client.socket.close();
    await Promise.all([server.ended(), client.ended()]);
    expect([server.values(), server.errors, client.errors]).toEqual([range(500), [], []]);
  });

  test.each(["a call", "using", "a signal"])("ends at both sides by %s, and leaves the socket open", async (way) => {
    const controller = new AbortController();
    const { server, client } = await pair({}, { signal: controller.signal }, transport);
    client.bus.publish(new Chat("hello"));
    await until(() => server.seen.length);
    client.bus.publish(new Chat("bye"));
    if (way === "a call") client.link.close();
    else if (way === "using") client.link[Symbol.dispose]();
    else controller.abort();
    client.bus.publish(new Chat("unsent"));
    await server.ended();
    client.link.close();
    expect([server.values(), server.errors, client.errors, client.closes()]).toEqual([["hello", "bye"], [], [], 1]);
    expect([client.socket.readyState, server.socket.readyState]).toEqual([WebSocket.OPEN, WebSocket.OPEN]);
    expect([client.socket.eventNames(), [...client.bus.actions()].length]).toEqual([["error"], 1]);
  });

  test.each([true, false])(
    "that closes before an answer sends what it held, and warns (heard: %s)",
    async (isHeard) => {
      const { client, served } = await (await listen({}, transport)).connect();
      const early = join(client, { send: everything });
      if (!isHeard) await once(served, "message");
      const late = join(served);
      early.bus.publish(new Chat("full"));
      early.link.close();
      await late.ended();
      expect([late.values(), late.errors, early.codes()]).toEqual([["full"], [], ["ERR_UNCONFIRMED"]]);
    },
  );

  test("on a socket that has closed already says so to a listener that is added next", async () => {
    const { client, served } = await (await listen({}, transport)).connect();
    client.terminate();
    await once(served, "close");
    const server = join(served);
    await server.ended();
    expect(server.errors).toEqual([]);
  });

  test("reports a failed connection, and the events that it held", async () => {
    const { open } = await listen({ verifyClient: () => false }, transport);
    const client = join(open(), { send: everything });
    client.bus.publish(new Chat(1));
    await client.ended();
    expect(client.codes()).toEqual(["ERR_DISCONNECTED", "ERR_NOT_SENT"]);
    expect(client.errors[0].message).toContain("401");
  });

  test("reports an action's error, even one with a code of its own, and goes on", async () => {
    const { server, client } = await pair({}, {}, transport);
    const error = Object.assign(new Error("no"), { code: "ERR_TOO_LARGE" });
    server.bus.on(Move, () => {
      throw error;
    });
    client.bus.publish(new Move(1, 2));
    client.bus.publish(new Chat("next"));
    await until(() => server.seen.length === 2);
    expect([server.errors, server.closes()]).toEqual([[error], 0]);
  });
});

describe("a link", () => {
  test("with an aborted signal does nothing", () => {
    const socket = new FakeSocket();
    const { bus } = join(socket, { send: everything, signal: AbortSignal.abort() });
    expect([socket.sent, [...bus.actions()].length]).toEqual([[], 1]);
  });

  test("sends no stack, since that has the paths of the sender's files", () => {
    const text = new TextDecoder().decode(bytesOf(new Chat(new Error("no such room"))));
    expect(text).toContain("no such room");
    expect(text).not.toContain("bridge.test");
  });

  test.each([
    [{ accept: undefined }, /^accept must be an array/],
    [{ as: ANY }, /^as must be a single ID/],
    [{ as: undefined }, /^as must be/],
    [{ as: null }, /^as must be/],
    [{ as: "a", accept: [{ type: Move, id: "b" }] }, /^accept\[0\].id must be left out/],
    [{ as: {}, send: [{ type: Move, id: {} }] }, /^send\[0\].id must be/],
    [{ maxBytes: 0 }, /^maxBytes must be/],
    [{ maxRate: "9" }, /^maxRate must be/],
    [{ timeout: 0 }, /^timeout must be/],
    [{ timeout: "9" }, /^timeout must be/],
    [{ maxUnsent: -1 }, /^maxUnsent must be/],
  ])("refuses %j at the call, and changes nothing", (options: any, message) => {
    const [bus, socket] = [new Bus(), new FakeSocket()];
    expect(() => socketBridge(bus, socket, { events, accept: [], send: everything, ...options })).toThrow(message);
    expect([[...bus.actions()], socket.sent, socket.binaryType]).toEqual([[], [], "blob"]);
  });

  test.each([undefined, "ws://127.0.0.1", { postMessage() {}, on() {} }])("refuses %j as a socket", (socket: any) => {
    expect(() => socketBridge(new Bus(), socket, { events, accept: [] })).toThrow(/^socket must be a WebSocket/);
  });
});

describe("a client", () => {
  test("is published under as, whatever ID it gives", async () => {
    const player = { name: "ann" };
    const { server, client } = await pair({ accept: [{ type: Move }], as: player });
    for (const id of [ROOT, "admin", 7]) client.bus.publish(new Move(1, 2), id);
    await until(() => server.seen.length === 3);
    expect(server.seen.map(([, id]) => id === player)).toEqual([true, true, true]);
  });

  test("gets no other class published, not even a subclass, and none under another ID", async () => {
    const { server, client } = await pair({ accept: [{ type: Move, id: "a" }] });
    client.bus.publish(new Ban(), "a");
    client.bus.publish(new Teleport(1, 2), "a");
    client.bus.publish(new Move(1, 2), "b");
    client.bus.publish(new Move(3, 4), "a");
    await until(() => server.seen.length);
    expect(server.seen).toStrictEqual([[new Move(3, 4), "a"]]);
    expect([server.codes(), server.closes()]).toEqual([Array(3).fill("ERR_NOT_ACCEPTED"), 0]);
  });

  test("may send the subclasses of an accepted class that is not in the catalog", async () => {
    const { server, client } = await pair({ events: { Teleport }, accept: [{ type: Move }] }, { events: { Teleport } });
    client.bus.publish(new Teleport(1, 2));
    await until(() => server.seen.length);
    expect(server.seen).toStrictEqual([[new Teleport(1, 2), ROOT]]);
  });

  test("cannot pass off a class that has a layout as text, with fields of any type", () => {
    const { socket, seen, codes } = greeted();
    const head = bytesOf(new Chat(1)).subarray(0, 3);
    socket.receive(Uint8Array.of(...head, ...utf8('{"json":{"$class":"Move","x":"far"}}'), 0));
    expect([seen, codes()]).toEqual([[], ["ERR_BAD_DATA"]]);
  });

  test("cannot have a class decoded that is not accepted", () => {
    const decode = vi.fn();
    const options = { events: { Move, Chat: { type: Chat, encode: () => 1, decode } } };
    const { socket, codes } = greeted({ ...options, accept: [{ type: Move }] });
    socket.receive(bytesOf(new Chat(1), ROOT, options));
    expect([decode.mock.calls, codes()]).toEqual([[], ["ERR_NOT_ACCEPTED"]]);
  });

  test.each([
    ['"price":0', "hides a getter"],
    ['"toString":0', "hides a getter or a method"],
    ['"item":{"$class":"Buy","price":0}', "hides a getter"],
    ['"item":[-0]', "a number that JSON does not write"],
    ['"item":1e999', "a number that JSON does not write"],
    [`"item":[${Array(1001).fill('{"$error":"Error"}')}]`, "more than 1000 errors"],
  ])("cannot send a text that would fool the server, grow, or be slow to read (%#)", (field, why) => {
    class Buy {
      get price() {
        return 100;
      }
    }
    const { socket, seen, errors } = greeted({ events: { Buy } });
    socket.receive(Uint8Array.of(0x83, 0, 0, ...utf8(`{"json":{"$class":"Buy",${field}}}`), 0));
    expect([seen, errors]).toMatchObject([[], [{ code: "ERR_BAD_DATA", message: expect.stringContaining(why) }]]);
  });

  test("may send input events, whose fields stand before their defaults, and odd numbers with their notes", () => {
    const options = { events: { ...inputEvents, Chat } };
    const sent = [
      new Click({ x: 1, count: 2 }),
      new KeyDown({ key: "i", earlier: [{ key: "g" }] }),
      new Chat([-0, NaN]),
    ];
    const { socket, seen } = greeted(options);
    for (const event of sent) socket.receive(bytesOf(event, ROOT, options));
    expect(seen.map(([event]) => event)).toStrictEqual(sent);
  });

  test("reaches another only by what the server sends on, and is sent what is published under its entity", async () => {
    const { connect } = await listen();
    const server = watchedBus();
    const [ann, bob] = [{ name: "ann" }, { name: "bob" }];
    const clients: any[] = [];
    for (const as of [ann, bob]) {
      const { client, served } = await connect();
      join(served, { accept: [{ type: Chat }], as, send: [{ type: Chat }, { type: Chat, id: as }] }, server);
      clients.push(join(client, { send: everything, as: "server" }));
    }
    server.bus.on(Chat, ann, (chat) => chat.value === "polite" && server.bus.republish(chat, ROOT));
    for (const text of ["rude", "polite"]) clients[0].bus.publish(new Chat(text));
    await until(() => server.seen.length === 3);
    server.bus.publish(new Chat("for bob"), bob);
    server.bus.publish(new Chat("for all"));
    await until(() => clients.every(({ values }) => values().at(-1) === "for all"));
    expect(clients[0].values()).toEqual(["rude", "polite", "for all"]);
    expect(clients[1].values()).toEqual(["polite", "for bob", "for all"]);
  });
});

test("an event under an entity arrives under ROOT if that is as, and is an error under any other", async () => {
  const player = {};
  const { server, client } = await pair({ as: player, send: everything });
  expect(() => server.bus.publish(new Chat(1), {})).toThrow(coded("ERR_LOCAL_ID") as any);
  server.bus.publish(new Chat(2), player);
  await until(() => client.seen.length);
  expect(client.seen).toStrictEqual([[new Chat(2), ROOT]]);
});

describe("a class as an ID", () => {
  class Player {}

  test("gets the events of each client whose as is an instance of it, with that instance", async () => {
    const player = new Player();
    const { server, client } = await pair({ as: player, send: [{ type: Chat, id: player }] });
    server.bus.on(Move, Player, ({ x }, sender) => server.bus.publish(new Chat(x), sender));
    client.bus.publish(new Move(7, 0));
    await until(() => client.seen.length === 2);
    expect(client.seen[1]).toStrictEqual([new Chat(7), ROOT]);
  });

  test("may change an event between two links, and the second link sends the change", () => {
    const [bus, player] = [new Bus(), new Player()];
    const link = () => {
      const socket = new FakeSocket();
      socketBridge(bus, socket, { events, accept: [], as: player, send: [{ type: Chat, id: player, priority: 0 }] });
      socket.receive(socket.sent[0]);
      return socket;
    };
    const first = link();
    bus.on(Chat, Player, (chat) => (chat.value = "after"));
    const second = link();
    bus.publish(new Chat("before"), player);
    expect([first.sent.at(-1), second.sent.at(-1)]).toEqual([bytesOf(new Chat("before")), bytesOf(new Chat("after"))]);
  });

  test.each([
    [{ send: [{ type: Chat, id: Player }] }, /^send\[0\].id must be ROOT, ANY, a string.*Player/],
    [{ as: new Player(), send: [{ type: Chat, id: Player }] }, /^send\[0\].id must be .*the ID given as `as`.*Player/],
    [{ accept: [{ type: Chat, id: Player }] }, /^accept\[0\].id must be .*Player/],
    [{ as: Player }, /^as must be .*Player/],
  ])("is refused in the options of a link (%#)", (options: any, message) => {
    expect(() => socketBridge(new Bus(), new FakeSocket(), { events, accept: [], ...options })).toThrow(message);
  });
});
