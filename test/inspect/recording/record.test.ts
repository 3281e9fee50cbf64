import { execFileSync } from "node:child_process";
import { Bus, Layers, Tree } from "eventfall";
import { record } from "eventfall/inspect";
import { describe, expect, test, vi } from "vitest";
import { collect } from "../../support/memory.js";
import { body, events, failure, messages, Ping, Pong, raise, recorded, route, wired } from "./support.js";

const ping = (value = 0) => ({ json: { $class: "Ping", value } });

test("an event is kept as it was at the publish", async () => {
  const bus = wired((bus) => bus.on(Ping, (event) => event.value.push("changed")));
  const [line] = body(await recorded(bus, () => bus.publish(new Ping(["first"]))));
  expect(line).toMatchObject({ kind: "outside", n: 1, id: null, event: { json: { value: ["first"] } } });
});

test("hops, nested publishes, errors and the consume are kept in order, each at its depth", async () => {
  const bus = wired(undefined, { onError() {} });
  route(bus, "a", "b");
  bus.on(Ping, "b", () => bus.publish(new Ping(1), 7));
  bus.on(Ping, 7, () => raise(Object.assign(new RangeError("far"), { code: 4 })));
  bus.on(Ping, "b", () => bus.republish(new Ping(2), 8n));
  bus.on(Ping, 8n, bus.consume);
  const lines = body(await recorded(bus, () => bus.publish(new Ping(), "a")));
  expect(lines).toMatchObject([{ id: "a", consumed: true }]);
  expect(lines[0].steps).toEqual([
    { kind: "hop", depth: 1, id: "b" },
    { kind: "publish", depth: 2, id: 7, event: ping(1) },
    { kind: "error", depth: 3, id: 7, error: { name: "RangeError", code: "4", message: "far" } },
    { kind: "hop", depth: 2, id: { bigint: "8" }, event: ping(2) },
    { kind: "consume", depth: 3, id: { bigint: "8" } },
  ]);
});

test("the consume of each branch is kept, and does not count for the whole", async () => {
  const bus = wired();
  bus.on(Ping, (event) => [1, 2, 3].map((id) => bus.branch(event, id)));
  for (const id of [1, 2]) bus.on(Ping, id, bus.consume);
  const [{ consumed, steps }] = body(await recorded(bus, () => bus.publish(new Ping())));
  expect(consumed).toBe(false);
  expect(steps.map(({ kind, id }) => `${kind} ${id}`)).toEqual(["hop 1", "consume 1", "hop 2", "consume 2", "hop 3"]);
});

test("a dispatch is kept by the IDs that it went along, a Tree's inside a layer too", async () => {
  const bus = wired();
  const layers = new Layers(bus);
  const tree = new Tree(bus, { parentOf: (node) => (node === "leaf" ? "root" : undefined) });
  layers.push("game");
  layers.push("hud");
  bus.on(Ping, "hud", (event) => tree.dispatch(event, "leaf", { bubbles: false }));
  tree.capture(Ping, "root", (event) => bus.republish(event, "log"));
  const [{ path, steps }] = body(await recorded(bus, () => layers.dispatch(new Ping())));
  expect(path).toEqual({ kind: "layers", ids: ["hud", "game"], bubbles: true });
  const way = steps.map(({ id, capture }) => (capture ? `capture ${id}` : id));
  expect(way).toEqual(["hud", "capture root", "log", "capture leaf", "leaf", "game"]);
});

describe("range", () => {
  const twenty = (bus) => Array.from({ length: 20 }, (_, index) => bus.publish(new Ping(index + 1)));

  test.each([
    [{ from: 13, to: 17, step: 2 }, [13, 15, 17]],
    [{ from: 19 }, [19, 20]],
    [{ to: 2 }, [1, 2]],
    [{ step: 8 }, [1, 9, 17]],
  ])("%j picks %j, in a recording and in a replay", async (range, picked) => {
    const echo = (bus) => bus.on(Ping, () => bus.publish(new Pong()));
    const lines = body(await recorded(wired(echo), twenty, { range }));
    expect(lines.map(({ n, event }) => [n, event.json.value])).toEqual(picked.map((n) => [n, n]));

    const fed: number[] = [];
    const bus = wired(echo);
    bus.on(Ping, ({ value }) => fed.push(value));
    expect(await messages(bus, await recorded(wired(echo), twenty), { range })).toEqual([]);
    expect(fed).toEqual(picked);
  });

  test("an event that is not picked need not be recordable", async () => {
    const drive = (bus) => [bus.publish(new Ping(() => {}), {}), bus.publish(new Ping())];
    expect(body(await recorded(wired(), drive, { range: { from: 2 } }))).toHaveLength(1);
  });
});

describe("what cannot be recorded", () => {
  class Other {}
  test.each([
    ["ERR_NOT_IN_CATALOG", "Other", (bus) => bus.publish(new Other())],
    ["ERR_UNENCODABLE", "event.value is a function", (bus) => bus.publish(new Ping(() => {}))],
    ["ERR_UNNAMED_ID", "Object(door)", (bus) => bus.republish(new Ping(), { name: "door" })],
    ["ERR_UNNAMED_ID", "Symbol(s)", (bus) => bus.publish(new Ping(), Symbol("s"))],
    ["ERR_TOO_LARGE", "Its line", (bus) => bus.publish(new Ping("a".repeat(2 ** 24 - 100)))],
  ])("is the error %s, from outside or nested, and what came before is kept: %s", async (code, message, act) => {
    for (const isNested of [false, true]) {
      const bus = wired((bus) => bus.on(Pong, () => act(bus)));
      const seen = vi.fn();
      const onError = vi.fn();
      bus.on(Ping, "after", seen);
      const recorder = record(bus, { events, onError });
      bus.publish(new Ping(1));
      isNested ? bus.publish(new Pong()) : act(bus);
      bus.publish(new Ping(3), "after");
      await undefined;

      expect(seen).toHaveBeenCalledOnce();
      expect(onError.mock.calls).toEqual([[failure(code, message)]]);
      expect(() => recorder.stop()).toThrow(failure(code, "at event 2"));
      const { recording } = onError.mock.calls[0][0];
      expect(body(recording)).toMatchObject([{ n: 1 }]);
      expect(await messages(wired(), recording)).toEqual([]);
    }
  });
});

test("ids never stand in for an event that the catalog lacks", () => {
  class Renamed {
    name = "door";
  }
  const bus = wired();
  const recorder = record(bus, { events, ids: { encode: ({ name }) => name, decode: () => ({}) } });
  bus.publish(new Renamed());
  expect(() => recorder.stop()).toThrow(failure("ERR_NOT_IN_CATALOG", "Renamed"));
});

describe("ending", () => {
  test.each(["stop", "using", "signal"])("%s ends a recording, and stop gives it any number of times", (way) => {
    const bus = wired();
    const controller = new AbortController();
    const recorder = record(bus, { events, signal: controller.signal });
    bus.publish(new Ping());
    ({ stop: recorder.stop, using: recorder[Symbol.dispose], signal: () => controller.abort() })[way]?.();
    bus.publish(new Ping());
    expect([recorder.size, body(recorder.stop()).length]).toEqual([1, 1]);
    expect(recorder.stop()).toBe(recorder.stop());
  });

  test("an action may start and stop a recording, which then holds whole deliveries only", async () => {
    const bus = wired();
    let recorder;
    let text;
    bus.on(Pong, "start", () => (recorder = record(bus, { events })));
    bus.on(Pong, "start", (event) => bus.republish(event, "elsewhere"));
    bus.on(Pong, "stop", async () => (text = recorder.stop()));
    bus.publish(new Pong(), "start");
    bus.publish(new Ping());
    bus.publish(new Pong(), "stop");
    expect(body(text)).toMatchObject([{ event: ping() }]);
  });

  test("two recorders of one bus do not affect each other", () => {
    const bus = wired();
    const first = record(bus, { events });
    bus.publish(new Ping(1));
    const second = record(bus, { events });
    bus.publish(new Ping(2));
    first.stop();
    bus.publish(new Ping(3));
    const values = [first, second].map((each) => body(each.stop()).map(({ event }) => event.json.value));
    expect(values.join(" ")).toBe("1,2 2,3");
  });
});

test("a recorder holds no event", async () => {
  const bus = wired((bus) => route(bus, "a", "b"));
  const recorder = record(bus, { events });
  const held = new WeakRef(new Ping());
  bus.publish(held.deref(), "a");
  await collect();
  expect([held.deref(), recorder.size]).toEqual([undefined, 1]);
});

test("a recorder does not hold the event that it refused", async () => {
  const bus = wired();
  const recorder = record(bus, { events });
  const held = new WeakRef(new Ping([() => {}]));
  bus.publish(held.deref());
  await collect();
  expect(held.deref()).toBeUndefined();
  expect(() => recorder.stop()).toThrow(failure("ERR_UNENCODABLE"));
});

test("a rejection is unhandled while recording exactly when it would be otherwise", () => {
  const script = `
    import { Bus } from "eventfall";
    import { record } from "eventfall/inspect";
    process.on("unhandledRejection", (reason) => console.log(reason));
    const [plain, handling] = [new Bus(), new Bus({ onError() {} })];
    for (const bus of [plain, handling]) {
      bus.on(Object, ({ reason }) => Promise.reject(reason));
      record(bus, { events: {} });
    }
    plain.publish({ reason: "loose" });
    plain.publishAsync({ reason: "awaited" }).catch(() => {});
    handling.publish({ reason: "handled" });`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toBe("loose\n");
});

test.each([
  ["options", undefined],
  ["events", {}],
  ["ids", { events, ids: new Map() }],
  ["ids.door", { events, ids: { door: "a" } }],
  ["ids.decode", { events, ids: { encode() {} } }],
  ["range", { events, range: [13, 17] }],
  ["range", { events, range: { start: 1 } }],
  ["range.from", { events, range: { from: 0 } }],
  ["range.to", { events, range: { from: 3, to: 2 } }],
  ["range.step", { events, range: { step: 0.5 } }],
  ["onError", { events, onError: 1 }],
  ["signal", { events, signal: {} }],
])("a wrong %s is a mistake", (argument, options: any) => {
  expect(() => record(new Bus(), options)).toThrow(failure("ERR_MISTAKE", `${argument} must be`));
});
