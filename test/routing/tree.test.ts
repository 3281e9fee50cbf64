import { ANY, Bus, LoopError, Tree } from "eventfall";
import { describe, expect, test } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { collect } from "../support/memory.js";

class Tap {}
class DoubleTap extends Tap {}
class Other {}

onBothBuses((newBus) => {
  /** root → panel → button, and root → side. */
  function scene(options?) {
    const bus = newBus(options);
    const parents = new Map([
      ["button", "panel"],
      ["panel", "root"],
      ["side", "root"],
    ]);
    const tree = new Tree<string>(bus, { parentOf: (node) => parents.get(node) });
    const log: string[] = [];
    const note = (text: string) => () => log.push(text);
    const logAll = () => {
      for (const node of ["root", "panel", "button", "side"]) {
        bus.on(Tap, node, note(node));
        tree.capture(Tap, node, note(`↓${node}`));
      }
    };
    return { bus, tree, parents, log, note, logAll };
  }

  test("an event goes down through the capture phase, then up from the target", () => {
    const { tree, log, logAll } = scene();
    logAll();
    expect(tree.dispatch(new DoubleTap(), "button")).toBe(false);
    expect(log).toEqual(["↓root", "↓panel", "↓button", "button", "panel", "root"]);
  });

  test("an event that does not bubble is still captured", () => {
    const { tree, log, logAll } = scene();
    logAll();
    tree.dispatch(new Tap(), "button", { bubbles: false });
    expect(log).toEqual(["↓root", "↓panel", "↓button", "button"]);
  });

  test("stopPropagation lets the node's other actions run, and consume does not", () => {
    for (const [stop, rest, consumed] of [
      ["stopPropagation", ["second"], false],
      ["consume", [], true],
    ] as const) {
      const { bus, tree, log, note } = scene();
      bus.on(Tap, "button", stop === "consume" ? bus.consume : tree.stopPropagation);
      bus.on(Tap, "button", note("second"));
      bus.on(Tap, "panel", note("panel"));
      expect(tree.dispatch(new Tap(), "button")).toBe(consumed);
      expect(log).toEqual(rest);
    }
  });

  test("one action on a parent can read the target and the current node", () => {
    const { bus, tree } = scene();
    const seen: unknown[] = [];
    const look = () => seen.push([tree.target, tree.current, bus.currentId, bus.originId]);
    tree.capture(Tap, "root", look);
    bus.on(Tap, "panel", look);
    bus.register({ type: Tap, id: "panel", action: bus.republish, actionArgs: ["elsewhere"] });
    bus.on(Tap, "elsewhere", look);
    tree.dispatch(new Tap(), "button");
    expect(seen).toEqual([
      ["button", "root", "root", "button"],
      ["button", "panel", "panel", "button"],
      ["button", "panel", "elsewhere", "button"],
    ]);
    expect([tree.target, tree.current]).toEqual([undefined, undefined]);
  });

  test("the path is fixed when a dispatch starts, and asked anew for the next", () => {
    const { tree, parents, log, logAll } = scene();
    tree.capture(Tap, "root", () => parents.set("button", "side"));
    logAll();
    tree.dispatch(new Tap(), "button");
    expect(log.splice(0).join(" ")).toBe("↓root ↓panel ↓button button panel root");
    tree.dispatch(new Tap(), "button");
    expect(log.join(" ")).toBe("↓root ↓side ↓button button side root");
  });

  test("a nested dispatch has its own target and its own stopPropagation", () => {
    const { bus, tree, log } = scene();
    bus.on(Tap, "button", () => tree.dispatch(new Other(), "side"));
    bus.on(Other, "side", tree.stopPropagation);
    bus.on(Object, ANY, () => log.push(`${tree.target}@${tree.current}`));
    tree.dispatch(new Tap(), "button");
    expect(log).toEqual(["side@side", "button@button", "button@panel", "button@root"]);
  });

  test("a nested dispatch continues the delivery, so its consume ends the outer one", () => {
    const { bus, tree, log, note } = scene();
    bus.register({ type: Tap, id: "button", action: tree.dispatch, actionArgs: ["side"] });
    bus.on(Tap, "side", bus.consume);
    bus.on(Tap, "panel", note("panel"));
    expect(tree.dispatch(new Tap(), "button")).toBe(true);
    expect(log).toEqual([]);
  });

  test("each of two trees on one bus stops only its own walk", () => {
    const { bus, tree, log, note } = scene();
    const inner = new Tree<number>(bus, { parentOf: (node) => (node ? node - 1 : null) });
    bus.on(Tap, "button", (tap) => inner.dispatch(tap, 1));
    bus.on(Tap, 1, () => {
      log.push(`${tree.target} ${inner.target}`);
      tree.stopPropagation();
    });
    bus.on(Tap, 0, note("zero"));
    bus.on(Tap, "panel", note("panel"));
    tree.dispatch(new Tap(), "button");
    expect(log).toEqual(["button 1", "zero"]);
  });

  test("a publish never reaches a capture action, and ANY actions run only on the way up", () => {
    const { bus, tree, log, note } = scene();
    tree.capture(Tap, "panel", note("captured"));
    bus.publish(new Tap(), "panel");
    bus.on(Tap, ANY, () => log.push(bus.currentId as string));
    tree.dispatch(new Tap(), "panel");
    expect(log).toEqual(["captured", "panel", "root"]);
  });

  test("a capture action takes a condition, a priority, once and a signal", () => {
    const { tree, log, note } = scene();
    const controller = new AbortController();
    tree.capture(Tap, "root", note("signal"), { signal: controller.signal });
    tree.capture(Tap, "root", note("once"), { once: true, priority: 1 });
    tree.capture(Tap, "root", note("never"), { condition: (_, pass: boolean) => pass, conditionArgs: [false] });
    tree.dispatch(new Tap(), "side");
    controller.abort();
    tree.dispatch(new Tap(), "side");
    expect(log).toEqual(["once", "signal"]);
  });

  test("one function is a separate EventAction in each phase, and a single one within a phase", () => {
    const { bus, tree, log, note } = scene();
    const action = note("ran");
    tree.capture(Tap, "root", action);
    tree.capture(Tap, "root", action);
    bus.on(Tap, "root", action);
    tree.dispatch(new Tap(), "root");
    expect(log).toHaveLength(2);
    expect([...bus.actions()].map(({ capture }) => capture)).toEqual([true, false]);
  });

  test("forget removes a node's actions of both phases, even in a dispatch, and no others", () => {
    const { bus, tree, log, logAll } = scene();
    logAll();
    tree.capture(Tap, "root", () => tree.forget("panel"));
    tree.dispatch(new Tap(), "button");
    expect(log).toEqual(["↓root", "↓button", "button", "root"]);
    expect(bus.count({ id: "panel" })).toBe(0);
  });

  test("a throwing action stops no other, and is thrown when the dispatch is over", () => {
    const { tree, log, logAll } = scene();
    tree.capture(Tap, "root", () => {
      throw new Error("broken");
    });
    logAll();
    expect(() => tree.dispatch(new Tap(), "side")).toThrow("broken");
    expect(log).toEqual(["↓root", "↓side", "side", "root"]);
    expect(tree.target).toBeUndefined();
  });

  test("a dispatch that repeats itself ends in a LoopError", () => {
    const { bus, tree } = scene();
    bus.on(Tap, "root", (tap) => tree.dispatch(tap, "button"));
    expect(() => tree.dispatch(new Tap(), "button")).toThrow(LoopError);
    expect(tree.target).toBeUndefined();
  });

  test("publishAsync waits for the actions of a dispatch that continues it", async () => {
    const { bus, tree } = scene();
    bus.register({ type: Tap, action: tree.dispatch, actionArgs: ["button"] });
    tree.capture(Tap, "root", async () => "down");
    bus.on(Tap, "root", async () => "up");
    expect((await bus.publishAsync(new Tap())).results).toEqual(["down", "up"]);
  });

  test("a tree 10,000 deep is walked whole", () => {
    const bus = newBus();
    const tree = new Tree<number>(bus, { parentOf: (node) => (node === 0 ? undefined : node - 1) });
    const visited: unknown[] = [];
    const visit = () => visited.push(tree.current);
    const nodes = Array.from({ length: 10_000 }, (_, node) => node);
    for (const node of nodes) tree.capture(Tap, node, visit);
    bus.on(Tap, ANY, visit);
    tree.dispatch(new Tap(), 9_999);
    expect(visited).toEqual([...nodes, ...nodes.toReversed()]);
  });
});

describe("a tree with no root", () => {
  const dispatchWith = (parentOf) => () => new Tree<number>(new Bus(), { parentOf }).dispatch(new Tap(), 0);
  const failure = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

  test("a cycle is named, without the nodes that lead to it", () => {
    expect(dispatchWith((node) => [1, 2, 3, 2][node])).toThrow(failure("ERR_TREE_CYCLE", "cycle: 2 → 3 → 2."));
    expect(dispatchWith((node) => node)).toThrow(failure("ERR_TREE_CYCLE", "cycle: 0 → 0."));
    expect(dispatchWith((node) => (node + 1) % 5000)).toThrow(failure("ERR_TREE_CYCLE", "7 → 4992 more → 0."));
  });

  test("an endless chain is refused", () => {
    expect(dispatchWith((node) => node + 1)).toThrow(failure("ERR_TREE_DEPTH", "100000"));
  });
});

test("mistakes name their argument", () => {
  const bus: any = new Bus();
  const tree: any = new Tree(bus, { parentOf: () => null });
  expect(() => new Tree({} as any, { parentOf: () => null })).toThrow(/^bus must/);
  expect(() => new Tree(bus, {} as any)).toThrow(/^parentOf must/);
  expect(() => new Tree(bus, (() => null) as any)).toThrow("options must be { parentOf }");
  expect(() => tree.dispatch(Tap, "a")).toThrow(/^event must/);
  expect(() => tree.dispatch(new Tap())).toThrow(/^target must/);
  expect(() => tree.dispatch(new Tap(), ANY)).toThrow(/^target must/);
  expect(() => tree.dispatch(new Tap(), "a", false)).toThrow(/^options must/);
  expect(() => tree.capture(Tap, undefined, () => {})).toThrow(/^node must/);
  expect(() => tree.forget(undefined)).toThrow(/^node must/);
  expect(() => tree.stopPropagation()).toThrow(/needs a dispatch/);
  expect(() => new Tree<any>(bus, { parentOf: () => false }).dispatch(new Tap(), "a")).toThrow(/result of parentOf/);
  expect(bus.count()).toBe(0);
});

test("nothing is kept of a forgotten node or a dispatched event", async () => {
  const bus = new Bus();
  const tree = new Tree<object>(bus, { parentOf: () => null });
  const use = (node = {}, event = new Tap()) => {
    tree.capture(Tap, node, () => {});
    bus.on(Tap, node, () => {});
    tree.dispatch(event, node);
    tree.forget(node);
    return [new WeakRef(node), new WeakRef(event)];
  };
  const refs = use();
  await collect();
  expect([...refs.map((ref) => ref.deref()), tree.target]).toEqual([undefined, undefined, undefined]);
});
