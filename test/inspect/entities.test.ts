// What the tools say of EventActions under a class, and of broadcasts.
import { ANY, Bus } from "eventfall";
import { flowGraph, trace, watchdog } from "eventfall/inspect";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { collect } from "../support/memory.js";
import { piped } from "./console/support.js";
import { Damage, Goblin, Knight, named, route, Tick, Unit, world } from "./wiring.js";

const linesOf = (text: string) => text.split(/\n\s*/);
const brief = (tracer: any) => tracer.rows().map((row: any) => `${row.id} ${row.action} ${row.outcome} ${row.count}`);

describe("a broadcast", () => {
  test("has a row for each class of node, action and outcome, however many nodes there are", () => {
    const { bus, tree, top } = world(10, 500);
    bus.on(Tick, Unit, named("walk"), { condition: named("isAwake", (_, unit) => unit.id % 100 !== 1) });
    const tracer = trace(bus);
    tree.broadcast(new Tick(), top);
    expect(brief(tracer)).toEqual([
      "Squad(all)  unmatched 11",
      "Goblin(0) walk ran 2500",
      "Knight(1) walk false 50",
      "Knight(3) walk ran 2450",
    ]);
    expect(linesOf(tracer.explain(1))).toEqual([
      "Tick at Squad(all) (delivery 1) was broadcast to 5,011 nodes.",
      "At Squad(all), no EventAction matches, here and at 10 more nodes.",
      "At Goblin(0):",
      "walk [any Unit] ran, as isAwake was true, here and at 2,499 more nodes.",
      "At Knight(1):",
      "walk [any Unit] did not run, as isAwake was false, here and at 49 more nodes.",
      "At Knight(3):",
      "walk [any Unit] ran, as isAwake was true, here and at 2,449 more nodes.",
    ]);
    const slices = JSON.parse(tracer.toChromeTrace()).traceEvents.filter(({ ph }: any) => ph === "X");
    expect(slices.map(({ name }: any) => name)).toEqual(["Tick at Squad(all)"]);
  });

  test("folds the actions that each node has of its own, their hops and their errors, and keeps what differs", () => {
    const { bus, tree, top, units } = world(1, 100, new Bus({ onError() {} }));
    for (const unit of units) bus.on(Tick, unit, named(`move ${unit.id}`));
    route(bus, Tick, Goblin, "census");
    bus.on(Tick, "census", named("count"));
    bus.on(Tick, Knight, function trip(_, { id }) {
      if (id > 90) throw new RangeError(id === 99 ? "fell" : `slipped at ${id}`);
    });
    const tracer = trace(bus);
    tree.broadcast(new Tick(), top);
    expect(brief(tracer).slice(1)).toEqual([
      "Goblin(0) move 0 ran 50",
      'Goblin(0) → "census" ran 50',
      "census count ran 50",
      "Knight(1) move 1 ran 50",
      "Knight(1) trip ran 45",
      "Knight(91) trip threw 4",
      "Knight(99) trip threw undefined",
    ]);
    expect(tracer.explain(1)).not.toContain("Not reached");
  });

  test("is not called consumed or stopped because one node's subtree was", () => {
    const { bus, tree, top, units } = world(3, 2);
    const [first, second, third] = top.children;
    for (const squad of [first, second]) bus.on(Tick, squad, tree.stopPropagation);
    bus.on(Tick, third, bus.consume);
    bus.on(Tick, third, named("drill"));
    bus.on(Tick, units[5], named("march"));
    bus.on(Tick, Goblin, named("sneak"));
    const tracer = trace(bus);
    tree.broadcast(new Tick(), first);
    tree.broadcast(new Tick(), top);
    expect(tracer.explain(1)).toContain("march at Knight(5): it is neither the top node of the broadcast nor below it");
    expect(linesOf(tracer.explain(2))).toEqual([
      "Tick at Squad(all) (delivery 2) was broadcast to 10 nodes.",
      "At Squad(all), no EventAction matches.",
      "At Squad(s0):",
      "stopPropagation ran, and stopped propagation, here and at 1 more node.",
      "At Squad(s2):",
      "consume ran and consumed the event for this node and those below it.",
      "drill did not run, as consume at Squad(s2) had consumed the event.",
      "Not reached:",
      "march at Knight(5): the broadcast was stopped above it, at Squad(s2).",
      "sneak at any Goblin: the broadcast was stopped above it, at Squad(s0).",
    ]);
  });

  test("tells what its actions published, and shows a rejection at any node", async () => {
    const { bus, tree, top } = world(1, 20, new Bus({ onError() {} }));
    bus.on(Tick, Goblin, async function bite(_, goblin) {
      tree.publish(new Damage(1), goblin);
      if (goblin.id === 12) throw new Error("toothless");
    });
    const tracer = trace(bus, { data: true });
    tree.broadcast(new Tick(), top);
    await new Promise((done) => setImmediate(done));
    expect(tracer.explain(1)).toMatch(/It published 5 more\.\s+One of the promises was rejected .* toothless/);
    expect(tracer.explain(8)).toContain("published by bite at Goblin(12) in delivery 1");
  });

  test("that a filter passes over still runs every action, and what those publish is traced", () => {
    const { bus, tree, top } = world(1, 6);
    bus.on(Tick, Goblin, (_, goblin) => tree.publish(new Damage(1), goblin));
    bus.on(Damage, Unit, named("wound"));
    const some = trace(bus, { filter: (event) => event instanceof Damage });
    const wounded = () => some.rows().flatMap(({ id, action }) => (action ? id : []));
    tree.broadcast(new Tick(), top);
    expect(wounded()).toEqual(["Goblin(0)", "Goblin(2)", "Goblin(4)"]);
    const all = trace(bus);
    tree.broadcast(new Tick(), top);
    expect([wounded().length, all.rows().filter((row) => row.class === "Tick").length]).toEqual([6, 8]);
  });

  test("goes on when an action revokes the proxy that is its node", () => {
    const { bus, tree, top } = world(1, 20);
    const { proxy, revoke } = Proxy.revocable(new Goblin(20), {});
    top.children.unshift(proxy);
    const walk = vi.fn();
    bus.on(Tick, Knight, walk);
    bus.on(Tick, proxy, revoke);
    const tracer = trace(bus, { data: true });
    tree.broadcast(new Tick(), top);
    expect(walk).toHaveBeenCalledTimes(10);
    expect(tracer.explain(1)).toContain("was broadcast to 23 nodes");
  });

  test("in every frame leaves a trace small", async () => {
    const { bus, tree, top, units } = world(10, 500);
    bus.on(Tick, Goblin, (_, goblin) => goblin.id === 0 && tree.publish(new Damage(1), units[1]));
    const tracer = trace(bus);
    await collect();
    const before = process.memoryUsage().heapUsed;
    for (let frame = 0; frame < 400; frame++) tree.broadcast(new Tick(), top);
    await collect();
    // The lists of nodes alone would take 32 MB.
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(16_000_000);
    expect(tracer.rows().length).toBe(400 * 6);
    expect(tracer.explain(1)).toContain("This is known only for recent broadcasts.");
  });
});

test("a log rule takes a class for its instances, and an instance keeps its own line in a broadcast", () => {
  const { bus, tree, top, units } = world(1, 20);
  bus.on(Tick, Unit, named("walk"));
  const [ofClass, ofOne] = [vi.fn(), vi.fn()];
  trace(bus, {
    log: [
      { to: ofClass, id: Knight },
      { to: ofOne, id: units[8] },
    ],
  });
  tree.broadcast(new Tick(), top);
  expect([ofClass, ofOne].map((to) => to.mock.calls.map(([, , message]) => message))).toEqual([
    ["#1 Tick at Knight(1): walk [any Unit] ran, here and at 9 more nodes"],
    ["#1 Tick at Goblin(8): walk [any Unit] ran"],
  ]);
});

test("an entity of a reloaded class is a likely cause", () => {
  const bus = new Bus();
  bus.on(Damage, Goblin, named("wound"));
  const tracer = trace(bus);
  bus.publish(new Damage(1), new (class Goblin {})());
  expect(tracer.explain(1)).toContain("wound is registered under another class that is also named Goblin");
});

describe("the graph", () => {
  test("shows actions under their class, a broadcast as one step, and the targets of a tree by their class", () => {
    const { bus, tree, top, units } = world(2, 50);
    bus.on(Tick, function step(tick) {
      tree.broadcast(tick, top);
    });
    bus.on(Tick, Goblin, function bite(_, { id }) {
      if (id < 10) tree.publish(new Damage(1), units[id + 1]);
    });
    bus.on(Damage, top, named("score"));
    const tracer = trace(bus);
    bus.publish(new Tick());
    const graph = flowGraph(bus, { trace: tracer });
    expect(graph.toText().split("\n").slice(0, 7)).toEqual([
      "Tick",
      "├─ ROOT",
      "│  └─ step",
      "│     └─ ⇢ broadcasts Tick at Squad(all) ×1",
      "└─ any Goblin",
      "   └─ bite",
      "      └─ ⇢ publishes Damage at Knight(1) … Knight(9) (5 IDs) ×5",
    ]);
    expect(graph.toDot()).toContain('label="Knight(1) … Knight(9) (5 IDs)"');
  });

  test("names the target of a dispatch, and not a node that the event bubbles to", () => {
    const { bus, tree, top, units } = world(1, 1);
    bus.on(Damage, top, named("score"));
    bus.on(Tick, () => tree.dispatch(new Damage(1), units[0]));
    const tracer = trace(bus);
    bus.publish(new Tick());
    expect(flowGraph(bus, { trace: tracer }).toText().match(/⇢.*/g)).toEqual(["⇢ dispatches Damage at Goblin(0) ×1"]);
  });

  test("finds no problem in a route to where an action under a class, or one under ANY with a condition, may run", () => {
    const bus = new Bus();
    const problems = () => flowGraph(bus).problems.length;
    route(bus, Tick, "room", new Goblin(1));
    bus.on(Tick, ANY, named("log"));
    bus.on(Tick, Knight, named("guard"));
    expect(problems()).toBe(1);
    const end = bus.on(Tick, Unit, named("walk"));
    expect([problems(), flowGraph(bus).toText()]).toEqual([0, expect.stringContaining("(handled under its class)")]);
    end();
    bus.on(Tick, ANY, named("enrage"), { condition: () => true });
    expect([problems(), flowGraph(bus).toText()]).toEqual([0, expect.stringContaining("(may be handled under ANY)")]);
  });
});

test("the watchdog blames an action that is slow in sum over a broadcast, and not the action that broadcast", () => {
  let clock = 0;
  const now = vi.spyOn(performance, "now").mockImplementation(() => clock);
  onTestFinished(() => now.mockRestore());
  const { bus, tree, top } = world(1, 100);
  const messages: string[] = [];
  watchdog(bus, { maxActions: 1, onWarning: ({ message }) => messages.push(message) });
  bus.on(Tick, (tick) => tree.broadcast(tick, top));
  bus.on(Tick, Goblin, function think() {
    clock += 0.5;
  });
  bus.on(Tick, Goblin, named("walk"));
  bus.publish(new Tick());
  expect(messages).toEqual([
    expect.stringContaining("Tick at any Goblin has 2 EventActions"),
    expect.stringContaining("think took 25.0 ms for Tick at Goblin(0) and 49 more nodes of a broadcast"),
  ]);
});

test("the console has a folder for a class, traces its instances, and shows a broadcast on one line", async () => {
  const { bus, tree, top, units } = world(1, 20);
  bus.on(Tick, Goblin, named("walk"));
  bus.on(Tick, "clock", (tick) => tree.broadcast(tick, top));
  route(bus, Tick, "alarm", units[0]);
  const file = "ls Tick\ntree Tick/alarm\npublish Tick any_Goblin\ntrace Tick/any_Goblin\npublish Tick clock";
  const lines = await piped(bus, file, { events: { Tick } });
  expect(lines).toContain("any_Goblin/");
  expect(lines).toContain("   └─ → Goblin(0) (handled under its class)");
  expect(lines).toContain("error: Nothing can be published to any Goblin. Give a single ID.");
  expect(lines.filter((line) => line.startsWith("#"))).toEqual([
    "#2 Tick at Squad(all) (from #1): broadcast to 22 nodes; walk ×10",
  ]);
});
