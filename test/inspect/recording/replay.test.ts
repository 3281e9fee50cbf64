import { Layers, ROOT, Tree } from "eventfall";
import { Click, inputEvents, KeyDown } from "eventfall/input";
import { record, replay } from "eventfall/inspect";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { eagerBus } from "../../support/buses.js";
import { body, events, failure, messages, Ping, Pong, raise, recorded, route, wired } from "./support.js";

const once = (bus) => bus.publish(new Ping(), "a");
const quiet = { onError() {} };
const changes = async (before, after) => {
  const text = await recorded(wired(before, quiet), once);
  return (await messages(wired(after, quiet), text)).map((each) => each.replace('Event 1 (Ping at "a", line 2): ', ""));
};
const nothing = () => {};
const publishing = (value) => (bus) => bus.on(Ping, "a", () => bus.publish(new Pong(value)));
const throwing = (error) => (bus) => bus.on(Ping, "a", () => raise(error));
const routes =
  (...pairs) =>
  (bus) =>
    pairs.map(([id, newId]) => route(bus, id, newId));

test("only outside events are fed, as instances of their classes", async () => {
  const text = await recorded(wired(publishing(1)), once);
  const bus = wired(publishing(1));
  const seen: unknown[] = [];
  bus.on(Object, "a", (event) => seen.push(event));
  bus.on(Object, (event) => seen.push(event));
  expect(await replay(bus, text, { events })).toEqual({ differences: [], replayed: 1 });
  expect(seen).toStrictEqual([new Pong(1), new Ping()]);
});

test("a difference gives its event, its line and a sentence", async () => {
  const text = await recorded(wired(routes("ab")), (bus) => [bus.publish(new Pong()), once(bus)]);
  expect((await replay(wired(), text, { events })).differences).toEqual([
    { event: 2, line: 3, message: 'Event 2 (Ping at "a", line 3): the hop to "b" no longer happens.' },
  ]);
});

describe("each change is one difference", () => {
  test.each([
    [routes("ab", "ac", "ad"), routes("ab", "ax", "ac", "ad"), ['the hop to "x" is new.']],
    [routes("ab", "ac"), routes("ac", "ab"), ['the hop to "b" no longer happens.', 'the hop to "b" is new.']],
    [routes("ab", "ac"), routes("ab", "bc"), ['the hop to "c" was 1 deep, and is now 2 deep.']],
    [routes("ab", "bc"), routes("ax", "xb", "bc"), ['the hop to "x" is new.']],
    [publishing(1), nothing, ['the publish of Pong {"value":1} at ROOT no longer happens.']],
    [
      publishing({ a: [1] }),
      publishing({ a: [2] }),
      ["in the publish of Pong at ROOT, event.value.a[0] was 1 and is now 2."],
    ],
    [publishing("1"), publishing(1n), [expect.stringContaining('were {} and are now {"value":["bigint"]}')]],
    [
      nothing,
      (bus) => bus.on(Ping, "a", bus.consume),
      ['the consume at "a" is new.', "it was not consumed, and now is."],
    ],
    [nothing, throwing(new Error("no")), ['the Error "no" thrown at "a" is new.']],
    [
      throwing("a"),
      throwing(null),
      ['the error "a" thrown at "a" no longer happens.', 'the error "null" thrown at "a" is new.'],
    ],
    [nothing, publishing(nothing), [expect.stringContaining("cannot be recorded. event.value is a function")]],
  ])("case %#", async (before, after, expected) => {
    expect(await changes(before, after)).toEqual(expected);
  });

  test("a loop is one too, and is none when it was recorded", async () => {
    expect(await changes(routes("ab", "ba"), routes("ab", "ba"))).toEqual([]);
    expect(await changes(routes("ab", "ba"), routes("ab"))).toContain("a LoopError no longer happens.");
  });

  test("in a delivery of thousands of hops as well", async () => {
    const fan = (skipped) => (bus) =>
      bus.on(Ping, "a", (event) => {
        for (let id = 0; id < 3000; id++) bus.republish(event, skipped.includes(id) ? -id : id);
      });
    expect(await changes(fan([]), fan([5, 2990]))).toHaveLength(4);
  });
});

describe("what is no difference", () => {
  const coded = (message) => Object.assign(new Error(message), { code: "ENOENT" });
  test.each([
    ["the order of fields", publishing({ a: 1n, b: 2n }), publishing({ b: 2n, a: 1n })],
    ["an action with no effect on the flow", nothing, (bus) => bus.on(Ping, "a", nothing)],
    ["the stack of an error in an event", publishing(new Error("a")), publishing(new Error("a"))],
    ["the engine's wording", throwing(new TypeError("t is not a function")), throwing(new TypeError("go is not"))],
    ["the message of an error with a code", throwing(coded("/a")), throwing(coded("/b"))],
  ])("%s", async (_, before, after) => expect(await changes(before, after)).toEqual([]));
});

test("an error that the publish throws is compared, and does not end the replay", async () => {
  const wire = throwing(new Error("no"));
  const text = await recorded(wired(wire), (bus) => [1, 2].map(() => expect(() => once(bus)).toThrow("no")));
  expect(await replay(wired(wire), text, { events })).toEqual({ differences: [], replayed: 2 });
});

test("a publishAsync is fed as one, so onError is not called for it", async () => {
  const make = (onError) => wired(throwing(new Error("no")), { onError });
  const text = await recorded(make(nothing), (bus) => [bus.publishAsync(new Ping(), "a").catch(nothing), once(bus)]);
  const onError = vi.fn();
  expect(await messages(make(onError), text)).toEqual([]);
  expect(onError).toHaveBeenCalledOnce();
});

describe("IDs", () => {
  test("every kind of ID comes back as itself", async () => {
    const ids = { door: {}, key: Symbol("key") };
    const all = [ROOT, "", "1", 1, 1n, Number.NaN, -Infinity, ids.door, "door", ids.key];
    const text = await recorded(wired(), (bus) => all.map((id) => bus.publish(new Ping(), id)), { ids });
    const seen: unknown[] = [];
    const bus = wired((bus) => all.map((id) => bus.on(Ping, id, () => seen.push(id))));
    expect(await messages(bus, text, { ids })).toEqual([]);
    expect(seen).toEqual(all);
  });

  test("a named object inside an event is the other bus's own object", async () => {
    const [goblin, twin] = [{ hit() {} }, { hit() {} }];
    const text = await recorded(wired(), (bus) => bus.publish(new Ping([goblin])), { ids: { goblin } });
    const seen = vi.fn();
    await messages(
      wired((bus) => bus.on(Ping, seen)),
      text,
      { ids: { goblin: twin } },
    );
    expect(seen.mock.calls[0][0].value[0]).toBe(twin);
  });

  test("a name that ids lacks is an error before anything is published", async () => {
    const door = {};
    const text = await recorded(wired(), (bus) => [once(bus), bus.publish(new Ping(), door)], { ids: { door } });
    const seen = vi.fn();
    const replaying = messages(
      wired((bus) => bus.on(Ping, "a", seen)),
      text,
    );
    await expect(replaying).rejects.toEqual(failure("ERR_UNKNOWN_ID", '"door"', { line: 3 }));
    expect(seen).not.toHaveBeenCalled();
  });

  test("two functions name the IDs that events make, and leave other data alone", async () => {
    class Shape {
      constructor(readonly name) {}
    }
    const make = (creates = true) => {
      const shapes = new Map();
      const bus = wired((bus) => bus.on(Pong, ({ value: { name } }) => creates && shapes.set(name, new Shape(name))));
      return { bus, ids: { encode: (shape) => shape.name, decode: (name) => shapes.get(name) } };
    };
    const { bus, ids } = make();
    const drive = () => [
      bus.publish(new Pong({ name: "s1" })),
      bus.publish(new Ping(ids.decode("s1")), ids.decode("s1")),
    ];
    const text = await recorded(bus, drive, { ids });
    const [same, changed] = [make(), make(false)];
    expect(await messages(same.bus, text, same)).toEqual([]);
    expect(await messages(changed.bus, text, changed)).toEqual([
      'Event 2 (Ping at <s1>, line 3): it could not be fed. No ID is named "s1". Add it to ids.',
    ]);
  });
});

test("input through a Tree and Layers replays with its phases, target and stops", async () => {
  const make = (stops = true) => {
    const bus = wired();
    const panel = {};
    const ids = { panel, button: { parent: panel } };
    const tree = new Tree<any>(bus, { parentOf: (node) => node.parent });
    const layers = new Layers(bus);
    const log: unknown[] = [];
    tree.capture(Click, panel, ({ x }) => log.push(["capture", x, tree.target === ids.button]));
    bus.on(Click, ids.button, ({ x }) => stops && x === 2 && tree.stopPropagation());
    bus.on(Click, panel, ({ x }) => log.push(["bubble", x]));
    bus.on(KeyDown, "game", ({ key }) => log.push(key));
    return { bus, ids, tree, layers, log, events: inputEvents };
  };
  const app = make();
  const recorder = record(app.bus, app);
  for (const x of [1, 2, 3]) app.tree.dispatch(new Click({ x }), app.ids.button, { bubbles: x < 3 });
  app.layers.push("game");
  app.layers.dispatch(new KeyDown({ key: "a" }));
  app.layers.push("dialog", { modal: true });
  app.layers.dispatch(new KeyDown({ key: "b" }));
  const text = recorder.stop();

  const [same, changed] = [make(), make(false)];
  expect(await messages(same.bus, text, same)).toEqual([]);
  expect(same.log).toEqual([["capture", 1, true], ["bubble", 1], ["capture", 2, true], ["capture", 3, true], "a"]);
  expect(await messages(changed.bus, text, changed)).toEqual([
    "Event 2 (Click along the tree <button>, <panel>, line 3): the hop to <panel> is new.",
  ]);
});

test("any wiring replays on itself with no difference, and records the same on the compiled bus", async () => {
  const id = fc.nat(3);
  const kinds = fc.constantFrom("republish", "branch", "publish", "consume", "throw");
  const wiring = fc.array(fc.record({ kind: kinds, id, to: id, above: fc.nat(2), once: fc.boolean() }), {
    maxLength: 8,
  });
  const build = (bus, actions) => {
    for (const { kind, id, to, above, once } of actions) {
      const action = kind === "throw" ? () => raise(new Error(`at ${id}`)) : bus[kind];
      const bound = kind === "publish" ? (event) => bus.publish(new Ping(event.value - 1), to) : action;
      bus.register({ type: Ping, id, once, condition: ({ value }) => value > above, action: bound, actionArgs: [to] });
    }
    return bus;
  };
  const options = { ...quiet, maxDepth: 5 };
  const timeless = (text) => body(text).map((line) => ({ ...line, time: 0 }));
  const property = fc.asyncProperty(wiring, fc.array(fc.tuple(fc.nat(4), id)), async (actions, inputs) => {
    const drive = (bus) => inputs.map(([value, id]) => bus.publish(new Ping(value), id));
    const text = await recorded(build(wired(nothing, options), actions), drive);
    expect(timeless(await recorded(build(eagerBus(options), actions), drive))).toEqual(timeless(text));
    expect(await messages(build(eagerBus(options), actions), text)).toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test("a recording of a replay is the recording", async () => {
  const text = await recorded(wired(publishing(1)), once);
  const again = await recorded(wired(publishing(1)), (bus) => messages(bus, text));
  expect(body(again)).toEqual([{ ...body(text)[0], time: expect.any(Number) }]);
});

test("a bus takes one replay at a time, and is as before when that has ended", async () => {
  const text = await recorded(wired(), once);
  const seen = vi.fn();
  const bus = wired((bus) => bus.on(Ping, "a", seen));
  const first = messages(bus, text);
  await expect(messages(bus, text)).rejects.toEqual(failure("ERR_MISTAKE", "in a replay already"));
  expect([await first, await messages(bus, text), once(bus)]).toEqual([[], [], false]);
  expect(seen).toHaveBeenCalledTimes(3);
});

test.each([
  ["recording", undefined, { events }],
  ["options", "", undefined],
  ["internal", "", { events, internal: Pong }],
  ["internal[0]", "", { events, internal: [class Other {}] }],
  ["timeout", "", { events, timeout: -1 }],
])("a wrong %s is a mistake", async (argument, text: any, options: any) => {
  await expect(replay(wired(), text, options)).rejects.toEqual(failure("ERR_MISTAKE", `${argument} must be`));
});
