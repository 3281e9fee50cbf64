// tree.publish, broadcast, forget and signalOf. Random mixes of them are in core/model.test.ts.
import { Bus, Clock, LoopError, next, Tree } from "eventfall";
import { describe, expect, test, vi } from "vitest";

class Tick {}
class Damage {}

class Entity {
  children = new Set<Entity>();
  constructor(
    public name: string,
    public parent?: Entity,
  ) {
    parent?.children.add(this);
  }
}

/** world → (hall → (orc, elf), cave → bat). A Tick logs each node that it reaches. */
function scene(options?) {
  const bus = new Bus(options);
  const tree = new Tree<Entity>(bus, { parentOf: (each) => each.parent, childrenOf: (each) => each.children });
  const world = new Entity("world");
  const [hall, cave] = [new Entity("hall", world), new Entity("cave", world)];
  const [orc, elf, bat] = [new Entity("orc", hall), new Entity("elf", hall), new Entity("bat", cave)];
  const log: string[] = [];
  bus.on(Tick, Entity, (_, each) => log.push(each.name), { priority: -1 });
  const tick = (top = world) => {
    tree.broadcast(new Tick(), top);
    return log.splice(0).join(" ");
  };
  return { bus, tree, world, hall, cave, orc, elf, bat, log, tick };
}
const ALL = "world hall orc elf cave bat";

describe("publish", () => {
  test("is a delivery of its own, so a shield does not end the tick that caused the damage", () => {
    for (const [method, reached] of [
      ["publish", ["after"]],
      ["dispatch", []],
    ] as const) {
      const { bus, tree, orc, log } = scene();
      tree.capture(Damage, orc, bus.consume);
      bus.on(Tick, () => expect(tree[method](new Damage(), orc)).toBe(true));
      bus.on(Tick, () => log.push("after"));
      bus.publish(new Tick());
      expect(log).toEqual(reached);
    }
  });

  test("bubbles unless told not to", () => {
    const { tree, orc, log } = scene();
    tree.publish(new Tick(), orc);
    tree.publish(new Tick(), orc, { bubbles: false });
    expect(log).toEqual(["orc", "hall", "world", "orc"]);
  });
});

describe("broadcast", () => {
  test("visits a parent before its children, with no capture phase", () => {
    const { tree, hall, log, tick } = scene();
    tree.capture(Tick, Entity, () => log.push("capture"));
    expect([tick(), tick(hall)]).toEqual([ALL, "hall orc elf"]);
  });

  test("has its top as the target, also after a publish at one of its nodes", () => {
    const { bus, tree, hall, orc, elf, log, tick } = scene();
    bus.on(Tick, orc, () => tree.publish(new Damage(), elf));
    bus.on(Tick, orc, () => log.push(`(${tree.target?.name} ${tree.current?.name})`));
    expect(tick(hall)).toBe("hall (hall orc) orc elf");
  });

  test("consume skips the rest of a node's actions and all below, and stopPropagation only those below", () => {
    const { bus, tree, hall, tick } = scene();
    bus.on(Tick, hall, bus.consume, { once: true });
    expect(tick()).toBe("world cave bat");
    bus.on(Tick, hall, tree.stopPropagation, { once: true });
    expect([tick(), tick()]).toEqual(["world hall cave bat", ALL]);
  });

  test("goes on after an error, and throws it at the end", () => {
    const { bus, hall, log, tick } = scene();
    bus.on(Tick, hall, () => JSON.parse("{"));
    expect(tick).toThrow(SyntaxError);
    expect(log.join(" ")).toBe(ALL);
  });

  test("visits a moved node once, an added one next time, and a forgotten one not at all", () => {
    const { bus, tree, hall, cave, orc, elf, tick } = scene();
    const change = () => {
      hall.children.delete(orc);
      cave.children.add(orc);
      new Entity("imp", cave);
      tree.forget(elf);
      hall.children.delete(elf);
    };
    bus.on(Tick, orc, change, { once: true });
    expect([tick(), tick()]).toEqual(["world hall orc cave bat", "world hall cave bat orc imp"]);
  });

  test("takes children that are numbers, from any iterable", () => {
    const bus = new Bus();
    const seen: unknown[] = [];
    const tree = new Tree<number>(bus, {
      parentOf: (node) => node >> 1 || undefined,
      *childrenOf(node) {
        if (node < 3) yield* [2 * node, 2 * node + 1];
      },
    });
    for (const id of [1, 2, 3, 4, 5]) bus.on(Tick, id, () => seen.push(id));
    tree.broadcast(new Tick(), 1);
    expect(seen).toEqual([1, 2, 4, 5, 3]);
  });

  test("refuses a tree with no childrenOf, bad children and a cycle, before any action runs", () => {
    const { bus, world, cave, bat, log, tick } = scene();
    const broadcastWith = (childrenOf?) => () =>
      new Tree(bus, { parentOf: () => undefined, childrenOf }).broadcast(new Tick(), world);
    expect(broadcastWith()).toThrow(/needs the option childrenOf/);
    expect(broadcastWith(() => 3)).toThrow(/childrenOf must be an array/);
    expect(broadcastWith(() => "abc")).toThrow(/childrenOf must be an array/);
    expect(broadcastWith(() => [undefined])).toThrow(/each child that childrenOf gives/);
    bat.children.add(cave);
    expect(tick).toThrow(/cycle.*cave.*bat.*childrenOf/);
    expect(log).toEqual([]);
  });

  test("reaches the end of a tree that is deeper than the call stack", () => {
    const { bat, tick } = scene();
    let last = bat;
    for (let level = 0; level < 9000; level++) last = new Entity(`${level}`, last);
    expect(tick(bat).split(" ")).toHaveLength(9001);
  });

  test.each([0, 200_000])("that repeats itself ends in a LoopError and visits nobody, beside %i nodes", (count) => {
    const { bus, tree, world, cave, log, tick } = scene();
    for (let index = 0; index < count; index++) new Entity("rat", cave);
    const again = vi.fn((event) => tree.broadcast(event, world));
    const off = bus.on(Tick, world, again);
    expect(tick).toThrow(LoopError);
    expect(log).toEqual([]);
    expect(again.mock.calls.length * count).toBeLessThanOrEqual(5_000_000);
    off();
    expect(tick().split(" ")).toHaveLength(6 + count);
  });
});

describe("forget", () => {
  test("takes the subtree, and leaves the actions of classes and of other nodes", () => {
    const { bus, tree, world, hall, cave, orc, elf, tick } = scene();
    const nodes = [world, hall, orc, elf, cave];
    for (const node of nodes) bus.on(Damage, node, () => {});
    tree.capture(Damage, orc, () => {});
    const signals = nodes.map((node) => tree.signalOf(node));
    tree.forget(hall);
    expect(nodes.map((id) => bus.count({ id }))).toEqual([1, 0, 0, 0, 1]);
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, true, true, true, false]);
    expect(tick()).toBe(ALL);
  });
});

describe("signalOf", () => {
  test("is one signal until the node is forgotten, and then a new one", () => {
    const { tree, orc } = scene();
    const signal = tree.signalOf(orc);
    expect(tree.signalOf(orc)).toBe(signal);
    tree.forget(orc);
    expect([signal.reason.name, tree.signalOf(orc).aborted]).toEqual(["AbortError", false]);
  });

  test("ends what the node owns elsewhere: a route to it, a timer and a wait", async () => {
    const onError = vi.fn();
    const { bus, tree, orc, log } = scene({ onError });
    const clock = new Clock();
    const signal = tree.signalOf(orc);
    bus.register({ type: Tick, id: "camera", action: bus.branch, actionArgs: [orc], signal });
    clock.after(1, () => log.push("timer"), { signal });
    bus.on(Damage, orc, async () => log.push(`${await next(bus, Tick, { id: "camera", signal })}`));
    bus.publish(new Damage(), orc);
    tree.forget(orc);
    bus.publish(new Tick(), "camera");
    clock.advance(1);
    await new Promise((resolve) => setTimeout(resolve));
    expect([log, bus.count(), onError.mock.calls]).toEqual([[], 1, []]);
  });
});
