import fc from "fast-check";
import { expect, test } from "vitest";
import { usePages } from "../input/page.js";

declare const ef: any;
const open = usePages();

const NODES = 7;
const node = fc.nat(NODES - 1);
const pick = fc.nat(99);
const dispatch = fc.record({ target: node, type: fc.nat(1), bubbles: fc.constantFrom(true, true, false) });
const effect = fc.oneof(
  fc.record({ does: fc.constantFrom("stop", "consume") }),
  { weight: 3, arbitrary: fc.record({ does: fc.constantFrom("add", "remove"), listener: pick }) },
  fc.record({ does: fc.constant("move"), node, parent: pick }),
  fc.record({ does: fc.constant("dispatch"), dispatch }),
);
const listener = fc.record({
  node,
  type: fc.nat(1),
  capture: fc.boolean(),
  once: fc.constantFrom(false, false, true),
  atStart: fc.constantFrom(true, true, false),
  effects: fc.array(effect, { maxLength: 2 }),
});
const scene = fc.record({
  parents: fc.array(pick, { minLength: NODES, maxLength: NODES }),
  listeners: fc.array(listener, { minLength: 10, maxLength: 50, size: "max" }),
  dispatches: fc.array(dispatch, { minLength: 6, maxLength: 6 }),
});

/** Runs in the page: plays each scene on elements and on a Tree, and gives the log of each. */
function playAll({ scenes, compiled }) {
  function dom(count) {
    const nodes = Array.from({ length: count }, () => document.createElement("div"));
    const active: any[] = [];
    return {
      setParent: (child, parent) => nodes[parent].append(nodes[child]),
      add: ({ node, type, capture, once }, run) => nodes[node].addEventListener(`e${type}`, run, { capture, once }),
      remove: ({ node, type, capture }, run) => nodes[node].removeEventListener(`e${type}`, run, { capture }),
      where: (event) => [nodes.indexOf(event.target), nodes.indexOf(event.currentTarget)],
      stop: (event) => event.stopPropagation(),
      // Nested dispatches are one delivery, and a consume ends all of it. The DOM must be told so for each event.
      consume: () => {
        for (const event of active) {
          event.stopImmediatePropagation();
          event.preventDefault();
        }
      },
      dispatch({ target, type, bubbles }) {
        if (active.at(-1)?.defaultPrevented) return true;
        const event = new Event(`e${type}`, { bubbles, cancelable: true });
        active.push(event);
        nodes[target].dispatchEvent(event);
        return active.pop().defaultPrevented;
      },
    };
  }

  function eventfall(count) {
    const nodes = Array.from({ length: count }, (_, index) => ({ index, parent: null as any }));
    const types = [class {}, class {}];
    const bus = new ef.Bus(compiled ? { compile: ef.compile } : {});
    const tree = new ef.Tree(bus, { parentOf: (each) => each.parent });
    return {
      setParent: (child, parent) => Object.assign(nodes[child], { parent: nodes[parent] }),
      add: ({ node, type, capture, once }, run) =>
        capture
          ? tree.capture(types[type], nodes[node], run, { once })
          : bus.on(types[type], nodes[node], run, { once }),
      remove: ({ node, type, capture }, action) =>
        bus.unregister({ type: types[type], id: nodes[node], action, capture }),
      where: () => [tree.target.index, tree.current.index],
      stop: tree.stopPropagation,
      consume: bus.consume,
      dispatch: ({ target, type, bubbles }) => tree.dispatch(new types[type](), nodes[target], { bubbles }),
    };
  }

  function play({ parents, listeners, dispatches }, make) {
    const world = make(parents.length);
    const log: string[] = [];
    let depth = 0;
    // A parent comes earlier than its child, and close before it, so that scenes are deep and have no cycle.
    const move = (child, pick) => child && world.setParent(child, Math.max(0, child - 1 - (pick % 2)));
    const send = (what) => {
      depth++;
      log.push(`consumed at depth ${depth}: ${world.dispatch(what)}`);
      depth--;
    };
    const runs = listeners.map(({ effects }, index) => (event) => {
      log.push(`listener ${index} at ${world.where(event)}`);
      for (const effect of effects) {
        const other = effect.listener % listeners.length;
        if (effect.does === "add" || effect.does === "remove") world[effect.does](listeners[other], runs[other]);
        else if (effect.does === "move") move(effect.node, effect.parent);
        else if (effect.does !== "dispatch") world[effect.does](event);
        else if (depth < 3) send(effect.dispatch);
      }
    });
    for (const [child, pick] of parents.entries()) move(child, pick);
    for (const [index, each] of listeners.entries()) if (each.atStart) world.add(each, runs[index]);
    for (let round = 0; round < (compiled ? 600 : 1); round++) dispatches.forEach(send);
    return log.join("\n");
  }
  return scenes.map((each) => ({ expected: play(each, dom), actual: play(each, eventfall) }));
}

test.each([
  { bus: "plain", numRuns: 2000 },
  // Played many times over, so that their IDs get hot.
  { bus: "compiled", numRuns: 12 },
])("on random scenes, a tree on the $bus bus gives the order of Chromium's dispatchEvent", async ({ bus, numRuns }) => {
  const { page } = await open();
  const scenes = fc.sample(scene, { seed: 20, numRuns });
  const logs: any = await page.evaluate(
    `JSON.stringify((${playAll})(${JSON.stringify({ scenes, compiled: bus === "compiled" })}))`,
  );
  const results = JSON.parse(logs);
  for (const [index, { expected, actual }] of results.entries()) expect(actual, `scene ${index}`).toBe(expected);
  const all = results.map(({ expected }) => expected).join();
  for (const sign of ["depth 1: true", "depth 1: false", "depth 2: true", "depth 3: false"])
    expect(all).toContain(sign);
});
