import { Bus } from "eventfall";
import { trace } from "eventfall/inspect";
import { expect, test, vi } from "vitest";
import { piped } from "../console/support.js";
import { Damage, Goblin, Knight, named, route, Tick, Unit, world } from "../wiring.js";

const changesOf = (tracer: any) => tracer.rows().map(({ action, changes }: any) => `${action}: ${changes}`);

test("with data, rows, explanations and log lines tell which action changed the event", () => {
  const { bus, tree, units } = world(1, 2);
  bus.on(Damage, Unit, named("wound"));
  bus.on(Damage, Knight, (damage) => (damage.points -= 3), { name: "armour", priority: 1 });
  const log = vi.fn();
  const [tracer, plain] = [trace(bus, { data: true, log }), trace(bus)];
  tree.publish(new Damage(10), units[1]);
  expect(changesOf(tracer).slice(0, 2)).toEqual(["armour: points 10 → 7", "wound: undefined"]);
  expect(tracer.explain(1)).toContain("armour [any Knight, priority 1] ran.\n      armour: points 10 → 7\n");
  expect(log.mock.calls[0][2]).toMatch(/ran\. armour: points 10 → 7$/);
  expect(plain.explain(1) + JSON.stringify(plain.rows())).not.toContain("→");
});

test("a change belongs to the action or condition that made it, before, in or after a hop", () => {
  const bus = new Bus({ onError() {} });
  bus.on(Damage, function relay(damage) {
    damage.points = 2;
    bus.republish(damage, "a");
    damage.points = 5;
  });
  route(bus, Damage, "a", "b");
  bus.on(Damage, "b", named("never"), { condition: (damage) => damage.points++ < 0 });
  bus.on(Damage, "b", function fumble(damage) {
    damage.points++;
    throw new Error("dropped");
  });
  const tracer = trace(bus, { data: true });
  bus.publish(new Damage(1));
  expect(changesOf(tracer)).toEqual([
    "relay: points 1 → 2, then points 4 → 5",
    '→ "b": undefined',
    "never: points 2 → 3",
    "fumble: points 3 → 4",
  ]);
});

test.each<[string | undefined, (event: any) => unknown]>([
  ["by.fire 1 → 0", (event) => event.by.fire--],
  ['tags ["a"] → ["a", "b"]', (event) => event.tags.push("b")],
  ["critical (none) → true", (event) => (event.critical = true)],
  ["by {fire: 1} → (none)", (event) => delete event.by],
  ["source Goblin(0) → Goblin(2)", (event) => (event.source = event.source.parent.children[2])],
  [undefined, (event) => (event.source.hp = 0)],
  [undefined, (event) => (event.by = { fire: 1 })],
])("a change reads %s", (text, change) => {
  const { bus, units } = world(1, 3);
  bus.on(Tick, Unit, change);
  const tracer = trace(bus, { data: true });
  bus.publish(Object.assign(new Tick(), { by: { fire: 1 }, tags: ["a"], source: units[0] }), units[0]);
  expect(tracer.rows()[0].changes).toBe(text);
});

/** What a trace says of one action that gets an event with these fields at `id`. */
function changeBy(action: (event: any) => unknown, fields: object, id: object) {
  const bus = new Bus();
  bus.on(Tick, id, action);
  const tracer = trace(bus, { data: true });
  bus.publish(Object.assign(new Tick(), fields), id);
  return tracer.rows()[0].changes;
}

test("an entity that is swapped with an object that no event has visited is a change", () => {
  const [goblin, knight] = [new Goblin(0), new Knight(1)];
  expect(changeBy((hit) => (hit.target = knight), { target: goblin }, goblin)).toBe(
    "target Goblin(0) → Knight(1) {id: 1}",
  );
  expect(changeBy((hit) => (hit.target = goblin), { target: knight }, goblin)).toBe(
    "target Knight(1) {id: 1} → Goblin(0)",
  );
});

test.each([new Knight(1), { name: "door" }])("an object that becomes an entity has not changed: %o", (target) => {
  const bus = new Bus();
  bus.on(Tick, () => bus.on(Damage, target, named("wound")));
  const tracer = trace(bus, { data: true });
  bus.publish(Object.assign(new Tick(), { target }));
  expect(tracer.rows()[0].changes).toBeUndefined();
});

test("long keys that are cut to the same text are not taken for each other", () => {
  const [a, b] = ["a", "b"].map((name) => `https://example.com/${"folder/".repeat(20)}${name}`);
  const fields = { hits: { [a]: 1, [b]: 2 } };
  expect(changeBy(() => {}, fields, {})).toBeUndefined();
  expect(changeBy((event) => event.hits[b]++, fields, {})).toMatch(/^hits\.https:\S+… 2 → 3$/);
});

test("in a broadcast, changes do not undo the folding", () => {
  const { bus, tree, top } = world(1, 2000);
  bus.on(Damage, Knight, (damage) => damage.points++, { name: "count" });
  const tracer = trace(bus, { data: true });
  tree.broadcast(new Damage(0), top);
  expect(tracer.rows()).toHaveLength(3);
  expect(tracer.explain(1)).toContain("count, the first time: points 0 → 1");
});

test("the console's trace shows a change", async () => {
  const bus = new Bus();
  bus.on(Damage, (damage) => (damage.points -= 3), { name: "armour" });
  const lines = await piped(bus, 'trace\npublish Damage {"points": 10}', { events: { Damage } });
  expect(lines).toContain("#1 Damage {points: 10} at ROOT: armour (points 10 → 7)");
});
