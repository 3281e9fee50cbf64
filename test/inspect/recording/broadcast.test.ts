import { Clock, publishEvery, Tree } from "eventfall";
import { replay } from "eventfall/inspect";
import { expect, test } from "vitest";
import { body, events, failure, messages, Ping, Pong, raise, recorded, wired } from "./support.js";

class Entity {
  children: Entity[] = [];
  constructor(
    public name: string,
    public parent?: Entity,
  ) {
    parent?.children.push(this);
  }
}
class Room extends Entity {}
class Unit extends Entity {}

/** A world of two rooms. A Ping at ROOT is broadcast through it. */
function game(unitsInRoom = 2, options = {}) {
  const world = new Entity("world");
  const rooms = ["a", "b"].map((name) => new Room(name, world));
  const units = rooms.flatMap((room) => Array.from({ length: unitsInRoom }, (_, n) => new Unit(room.name + n, room)));
  const bus = wired(undefined, options);
  const tree = new Tree<Entity>(bus, { parentOf: (each) => each.parent, childrenOf: (each) => each.children });
  const seen: string[] = [];
  bus.on(Ping, (ping) => tree.broadcast(ping, world));
  bus.on(Ping, Entity, (_, entity) => seen.push(entity.name));
  const ids = Object.fromEntries([world, ...rooms, ...units].map((each) => [each.name, each]));
  return { bus, tree, world, rooms, units, seen, ids };
}

test("a broadcast that an action makes is one step, whatever its nodes do short of publishing", async () => {
  const steps = [];
  for (const size of [2, 2000]) {
    const { bus, world, seen } = game(size);
    bus.on(Ping, Unit, bus.consume);
    const text = await recorded(bus, () => bus.publish(new Ping()), { ids: { world } });
    expect(seen).toHaveLength(3 + 2 * size);
    steps.push(body(text)[0].steps);
  }
  const path = { kind: "broadcast", ids: [{ name: "world" }], bubbles: true };
  expect(steps[0]).toEqual([{ kind: "publish", depth: 1, event: { json: { $class: "Ping", value: 0 } }, path }]);
  expect(steps[1]).toEqual(steps[0]);
});

test("a replay makes the broadcast again, and compares what the nodes publish and throw", async () => {
  const start = (loud: string, faulty: string) => {
    const made = game(2, { onError: () => {} });
    made.bus.on(Ping, Unit, (_, unit) => unit.name === loud && made.bus.publish(new Pong(unit.name)));
    made.bus.on(Ping, Unit, (_, unit) => unit.name === faulty && raise(new Error("Stuck")));
    return { ...made, options: { ids: { world: made.world } } };
  };
  const first = start("a1", "b0");
  const text = await recorded(first.bus, (bus) => bus.publish(new Ping()), first.options);
  const same = start("a1", "b0");
  expect(await messages(same.bus, text, same.options)).toEqual([]);
  expect(same.seen).toEqual(first.seen);
  const other = start("a0", "none");
  expect(await messages(other.bus, text, other.options)).toEqual([
    expect.stringContaining('event.value was "a1" and is now "a0"'),
    expect.stringMatching(/"Stuck".*<world>.*no longer happens/),
  ]);
});

test("a broadcast that no longer happens is named by its first node", async () => {
  const { bus, world } = game();
  const text = await recorded(bus, () => bus.publish(new Ping()), { ids: { world } });
  expect(await messages(wired(), text, { ids: { world } })).toEqual([
    expect.stringContaining("at <world> and all below it no longer happens"),
  ]);
});

test("a broadcast from outside replays along its nodes, with consume, stopPropagation and forget", async () => {
  const stops = {
    consume: ({ bus, rooms }) => bus.on(Ping, rooms[0], bus.consume),
    stopPropagation: ({ bus, tree, rooms }) => bus.on(Ping, rooms[0], tree.stopPropagation),
    forget: ({ bus, tree, rooms, units }) => bus.on(Ping, rooms[0], () => units.slice(0, 2).map((u) => tree.forget(u))),
  };
  for (const stop of Object.values(stops)) {
    const [first, second] = [game(), game()];
    stop(first);
    stop(second);
    const text = await recorded(first.bus, () => first.tree.broadcast(new Ping(), first.world), { ids: first.ids });
    expect(body(text)[0]).toMatchObject({ path: { levels: [0, 1, 2, 2, 1, 2, 2] }, steps: [] });
    expect(await messages(second.bus, text, { ids: second.ids })).toEqual([]);
    expect([first.seen, second.seen]).toEqual([["world", "a", "b", "b0", "b1"], first.seen]);
  }
});

test("a broadcast whose levels do not fit its nodes is refused", async () => {
  const { bus, tree, world, ids } = game();
  const text = await recorded(bus, () => tree.broadcast(new Ping(), world), { ids });
  for (const levels of ['"levels":[0,1]', '"levels":[0,1,2,2,1,2,-2]', '"other":0']) {
    const broken = text.replace(/"levels":\[.*?\]/, levels);
    await expect(replay(bus, broken, { events, ids })).rejects.toEqual(failure("ERR_BAD_RECORDING", "path"));
  }
});

test("a replay moves a clock that a recorded tick advances, and so runs its timers", async () => {
  const start = () => {
    const { bus, world } = game();
    const clock = new Clock();
    bus.on(Ping, ({ value }) => clock.advance(value));
    publishEvery(bus, Pong, 25, { clock });
    return { bus, clock, options: { ids: { world } } };
  };
  const [first, second] = [start(), start()];
  const text = await recorded(first.bus, (bus) => [16, 16, 30].map((ms) => bus.publish(new Ping(ms))), first.options);
  expect(body(text).map(({ steps }) => steps.length)).toEqual([1, 2, 2]);
  expect([await messages(second.bus, text, second.options), second.clock.now]).toEqual([[], 62]);
});
