import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { ANY, Bus, ROOT } from "eventfall";
import { bridge } from "eventfall/bridge";
import { natsBridge } from "eventfall/nats";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as events from "../events.js";
import { coded, errorsOf, everything, ODD_IDS, range, until, watchedBus } from "../support.js";
import { connectTo, ownServer } from "./support.js";

const { Note, Point, Reply } = events;

async function side(server, options = {}, connectOptions = {}) {
  const watched = watchedBus();
  const connection = await connectTo(server, connectOptions);
  const link = await natsBridge(watched.bus, connection, { events, subject: "a.b", send: everything, ...options });
  const unsent: unknown[] = [];
  link.status.on("unsent", (event: any, id, { code }) => unsent.push([event.value, id, code]));
  return { ...watched, ...errorsOf(link), link, connection, unsent };
}

async function pair(config?) {
  const server = await ownServer(config);
  return { server, a: await side(server), b: await side(server) };
}

test("events cross in order, as instances, as they were when published", async () => {
  const { a, b } = await pair();
  const note = new Note(new Point(0, 0));
  for (; note.value.x < 5000; note.value.x++) a.bus.publish(note, note.value.x % 7);
  await until(() => b.seen.length === 5000);
  expect(b.seen).toStrictEqual(range(5000).map((n) => [new Note(new Point(n, 0)), n % 7]));
});

test("any ID is safe to send", async () => {
  const { a, b } = await pair();
  for (const id of [...ODD_IDS, ROOT]) a.bus.publish(new Note(0), id);
  await until(() => b.seen.length > ODD_IDS.length);
  expect(b.seen.map(([, id]) => id)).toEqual([...ODD_IDS, ROOT]);
});

test("each of three buses sees each event once, one of them through a port", async () => {
  const { a, b } = await pair();
  const c = watchedBus();
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  bridge(b.bus, port1, { events, send: everything });
  bridge(c.bus, port2, { events, send: everything });
  for (const round of [0, 3]) {
    for (const [n, { bus }] of [a, b, c].entries()) bus.publish(new Note(round + n));
    await until(() => [a, b, c].every(({ values }) => range(round + 3).every((n) => values().includes(n))));
  }
  for (const { values } of [a, b, c]) expect(values().sort()).toEqual(range(6));
});

test("version 1 of the format is written", async () => {
  const { a, b } = await pair();
  const messages = b.connection.subscribe("a.b");
  await b.connection.flush();
  a.bus.publish(new Point(3, 4), "map");
  a.bus.publish(new Note(1), 5n);
  const { value } = await messages[Symbol.asyncIterator]().next();
  expect(value.string().replace(/[0-9a-f]{24}/, "name")).toBe(
    '{"eventfall":1,"kind":"events","via":"name"}\n' +
      '["map",{"json":{"$class":"Point","x":3,"y":4}}]\n' +
      '[{"json":"5","meta":{"values":["bigint"],"v":1}},{"json":{"$class":"Note","value":1}}]',
  );
  messages.unsubscribe();
});

test("an event that is too large for the server is an error of its publish, counted in bytes", async () => {
  const { a, b } = await pair("max_payload: 2000");
  for (const n of range(100)) a.bus.publish(new Note(n));
  expect(() => a.bus.publish(new Note("é".repeat(1000)))).toThrow(coded("ERR_TOO_LARGE"));
  expect(() => a.bus.publish(new Note(0), {})).toThrow(coded("ERR_LOCAL_ID"));
  a.bus.publish(new Note("e".repeat(1800)));
  await until(() => b.seen.length === 101);
  expect(a.errors).toEqual([]);
});

test("what is malformed, oversized, too deep or of another version is reported, and the link goes on", async () => {
  const { a, b } = await pair("max_payload: 10MB");
  const head = '{"eventfall":1,"kind":"events","via":"peer"}\n';
  const line = (value) => `[null,{"json":{"$class":"Note","value":${value}}}]\n`;
  const cases: [string | Uint8Array, string][] = [
    ["", "ERR_BAD_DATA"],
    ["[1]", "ERR_BAD_DATA"],
    [Buffer.concat([Buffer.from(head), Uint8Array.of(255)]), "ERR_BAD_DATA"],
    [head.replace("1", "2") + line(0), "ERR_UNKNOWN_VERSION"],
    [head + line(`"${"x".repeat(9_000_000)}"`), "ERR_TOO_LARGE"],
    [head + line(0).repeat(1001), "ERR_TOO_LARGE"],
    [head + line("[".repeat(200_000) + "]".repeat(200_000)), "ERR_TOO_DEEP"],
    [head + line('{"__proto__":{}}'), "ERR_BAD_DATA"],
    [head + line(0).replace("Note", "Function"), "ERR_NOT_IN_CATALOG"],
    [head + line(0).replace("null", "[]"), "ERR_BAD_DATA"],
    [`${head}[null,{"json":{}}]`, "ERR_BAD_DATA"],
    [`${head}{"json":null}`, "ERR_BAD_DATA"],
    [`${head}${line(1)}{"json":\n${line(2)}`, "ERR_BAD_DATA"],
  ];
  for (const [data] of cases) a.connection.publish("a.b", data);
  await until(() => b.seen.length === 2);
  expect([b.codes(), b.values()]).toEqual([cases.map(([, code]) => code), [1, 2]]);
});

test("accept limits what is published, and an empty one subscribes to nothing", async () => {
  const server = await ownServer();
  const a = await side(server, { accept: [] });
  const b = await side(server, { accept: [{ type: Reply, id: ANY }] });
  a.bus.publish(new Note(1));
  a.bus.publish(new Reply(2), 5);
  await until(() => b.seen.length);
  await a.connection.flush();
  expect([b.values(), b.codes(), a.connection.stats().inMsgs]).toEqual([[2], ["ERR_NOT_ACCEPTED"], 0]);
});

describe("without a server", () => {
  test("each event is reported, and the link goes on after the reconnect", async () => {
    const { server, a, b } = await pair();
    const told = (name) => Promise.all([a, b].map(({ link }) => once(link.status as never, name)));
    await Promise.all([told("disconnect"), server.stop()]);
    a.bus.publish(new Note(1), "x");
    a.bus.publish(new Note(2));
    await until(() => a.unsent.length === 2);
    expect(a.unsent).toEqual([
      [1, "x", "ERR_NOT_SENT"],
      [2, ROOT, "ERR_NOT_SENT"],
    ]);
    expect(a.codes()).toEqual(["ERR_NOT_SENT"]);
    await Promise.all([told("reconnect"), server.start()]);
    await b.connection.flush();
    a.bus.publish(new Note(3));
    await until(() => b.seen.length);
    expect(b.values()).toEqual([3]);
  });

  test("unsent events are not reported in the async context of another event's publisher", async () => {
    const storage = new AsyncLocalStorage();
    const { server, a } = await pair();
    const stores: unknown[] = [];
    a.link.status.on("unsent", () => stores.push(storage.getStore()));
    await Promise.all([once(a.link.status as never, "disconnect"), server.stop()]);
    for (const user of ["alice", "bob"]) storage.run(user, () => a.bus.publish(new Note(user)));
    await until(() => stores.length === 2);
    expect(stores).toEqual([undefined, undefined]);
  });

  test("an event that was sent before the loss was noticed is reported too", async () => {
    const { server, a } = await pair();
    await server.freeze();
    a.bus.publish(new Note(1));
    await server.stop("SIGKILL");
    await until(() => a.unsent.length);
    expect(a.unsent).toEqual([[1, ROOT, "ERR_UNCONFIRMED"]]);
  });

  test("no more than 128 MiB waits for a server that hangs", async () => {
    const { server, a } = await pair();
    await server.freeze();
    const note = new Note("x".repeat(1_000_000));
    for (const id of range(136)) a.bus.publish(note, id);
    await until(() => a.unsent.length === 2);
    expect(a.unsent.map(([, ...rest]: any) => rest)).toEqual([134, 135].map((id) => [id, "ERR_NOT_SENT"]));
    await server.stop("SIGKILL");
    await until(() => a.unsent.length === 136);
  });

  test("close ends though the server hangs", async () => {
    const { server, a } = await pair();
    await server.freeze();
    a.bus.publish(new Note(1));
    await a.link.close();
    expect(a.unsent).toEqual([[1, ROOT, "ERR_UNCONFIRMED"]]);
  });

  test("a link cannot be made", async () => {
    const { server, a } = await pair();
    await Promise.all([once(a.link.status as never, "disconnect"), server.stop()]);
    const bus = new Bus();
    const make = () => natsBridge(bus, a.connection, { events, subject: "x", send: everything });
    await expect(make()).rejects.toEqual(coded("ERR_DISCONNECTED"));
    await a.connection.close();
    await expect(make()).rejects.toEqual(coded("ERR_DISCONNECTED"));
    expect(bus.count()).toBe(0);
  });
});

test("what the user's permissions forbid is reported", async () => {
  const server = await ownServer(
    'authorization { users = [{ user: u, password: p, permissions: { publish: { deny: "a.b" }, subscribe: { deny: "c" } } }] }',
  );
  const credentials = { user: "u", pass: "p" };
  await expect(side(server, { subject: "c" }, credentials)).rejects.toEqual(coded("ERR_NATS"));
  const a = await side(server, {}, credentials);
  a.bus.publish(new Note(1));
  await until(() => a.errors.length);
  expect(a.codes()).toEqual(["ERR_NATS"]);
});

test.each(["close", "using", "signal", "connection"])("%s ends the link, and leaves nothing", async (way) => {
  const server = await ownServer();
  const controller = new AbortController();
  const [a, b] = [await side(server, { signal: controller.signal }), await side(server)];
  const onClose = vi.fn();
  a.link.status.on("close", onClose);
  a.bus.publish(new Note(1));
  if (way === "close") await a.link.close();
  else if (way === "using") await a.link[Symbol.asyncDispose]();
  else if (way === "signal") controller.abort();
  else await a.connection.drain();
  await until(() => onClose.mock.calls.length && b.seen.length);
  await a.link.close();
  expect([onClose.mock.calls.length, a.bus.count(), a.unsent]).toEqual([1, 1, []]);
  expect(a.connection.isClosed()).toBe(way === "connection");
});

test("a subject that the server would mishandle is a mistake", async () => {
  const connection = await connectTo(await ownServer());
  for (const subject of ["", "a..b", "a b", "a.*", ">", ".a", "a\n", "x".repeat(256), undefined] as string[])
    await expect(natsBridge(new Bus(), connection, { events, subject })).rejects.toThrow("subject must be");
  await expect(natsBridge(new Bus(), Promise.resolve() as never, { events, subject: "a" })).rejects.toThrow(
    "await connect()",
  );
});
