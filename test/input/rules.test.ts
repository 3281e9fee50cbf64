// Two rules, under seeded random input: whoever saw something begin sees it end, and one physical act has one meaning.
import { ANY, Bus, Layers, Tree } from "eventfall";
import { inputEvents, routeControls, routeKeyboard, routePointer } from "eventfall/input";
import { record, replay } from "eventfall/inspect";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { runs } from "../support/search.js";
import { fakeDevices } from "./devices.js";

const LAYERS = ["hud", "menu", "dialog"];
const NODES = ["a", "b", "panel"];
const NAMES = Object.keys(inputEvents);

/** By the class that begins an act, the one that ends it. */
const ENDS = {
  PointerDown: "PointerUp",
  PointerEnter: "PointerLeave",
  DragStart: "DragEnd",
  PinchStart: "PinchEnd",
  KeyDown: "KeyUp",
  ControlDown: "ControlUp",
};

const one = fc.constantFrom;
const pointerId = one(1, 1, 2, 3, 4);
const key = one("w", "d", " ", "Shift", "Meta");
const change = fc.oneof(
  fc.tuple(one("push"), one(...LAYERS), fc.boolean()),
  fc.tuple(one("remove"), one(...LAYERS)),
  fc.tuple(one("detach", "forget", "attach"), one(...NODES)),
  fc.tuple(one("refresh", "poll", "callOff")),
);
const act = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(one("down", "up"), pointerId, one(0, 0, 0, 1, 2)) },
  { weight: 4, arbitrary: fc.tuple(one("move"), pointerId, one(50, 52, 90, 150, 250, 450)) },
  { weight: 3, arbitrary: fc.tuple(one("keyDown", "keyUp", "swallowKeyUp"), key) },
  { weight: 3, arbitrary: change },
  fc.tuple(one("cancel"), pointerId),
  fc.tuple(one("wait"), one(100, 600)),
  fc.tuple(one("pad"), one(0, 1), one(0, 0.9)),
  fc.tuple(one("blur", "focus", "wheel")),
);
/** What an action does besides watching. */
const reaction = fc.record({
  type: one(...NAMES),
  at: one("game", ...LAYERS, ...NODES),
  does: fc.oneof(change, fc.tuple(one("consume", "consume", "throw", "close"))),
});
const story = fc.tuple(fc.array(act, { maxLength: 60, size: "max" }), fc.array(reaction, { maxLength: 6 }));

interface Seen {
  as: string;
  at: string;
  [field: string]: any;
}

/** Plays a story into layers, a tree or both, closes the routers, and gives all that each layer or target saw. */
async function play(kind: "layers" | "tree" | "both", acts, reactions, bus = new Bus({ onError: () => {} })) {
  const { window, canvas, keys, pointer, plugIn, tell } = fakeDevices("MacIntel");
  const parents = new Map([
    ["a", "panel"],
    ["b", "panel"],
    ["panel", "root"],
  ]);
  const homes = new Map(parents);
  const layers = new Layers(bus);
  const tree = new Tree(bus, { parentOf: (node: string) => parents.get(node) });
  const receiver = kind === "layers" ? layers : tree;
  const hitTest = (x) => NODES.find((node, index) => x < 100 * (index + 1) && parents.has(node));
  const id = kind === "layers" ? undefined : "a";
  const above = kind === "both" ? layers : undefined;
  const bindings = { jump: [" ", "Pad:South", "Mouse:Right"], move: [{ up: "KeyW", right: "KeyD" }, "Pad:LeftStick"] };
  layers.push("game");
  const router = routePointer(receiver, canvas, { gestures: true, hitTest: id && hitTest, layers: above });
  const keyboard = routeKeyboard(receiver, window, { id, layers: above });
  const controls = routeControls(above ?? receiver, window, { id: above ? undefined : id, bindings });

  const pointers = [0, 1, 2, 3, 4].map(pointer);
  const pad = plugIn(0);
  const removers = new Map<string, () => void>();
  const modals = new Set<string>();
  const pressed = new Set<string>();
  const does = {
    down: (id, button) => pointers[id].down(id === 1 ? button : 0),
    up: (id, button) => pointers[id].up(id === 1 ? button : 0),
    move: (id, x) => pointers[id].moveTo(x),
    cancel: (id) => pointers[id].cancel(),
    wheel() {
      keys.down("Control");
      pointers[1].wheel(10);
      keys.up("Control");
    },
    keyDown(key) {
      keys.down(key, { repeat: pressed.has(key) });
      pressed.add(key);
    },
    keyUp: (key) => pressed.delete(key) && keys.up(key),
    swallowKeyUp: (key) => pressed.delete(key) && Object.assign(keys.flags, { [`${key.toLowerCase()}Key`]: false }),
    pad(button, x) {
      pad.press(0, button);
      pad.push(x, 0);
      controls.poll();
    },
    push(layer, modal) {
      removers.get(layer)?.();
      removers.set(layer, layers.push(layer, { modal }));
      modals[modal ? "add" : "delete"](layer);
    },
    remove(layer) {
      removers.get(layer)?.();
      modals.delete(layer);
    },
    detach: (node) => parents.delete(node),
    attach: (node) => parents.set(node, homes.get(node) as string),
    forget: (node) => tree.forget(node),
    wait: (milliseconds) => vi.advanceTimersByTime(milliseconds),
    blur: () => tell("blur"),
    focus: () => tell("focus"),
    refresh: router.refresh,
    callOff: router.cancel,
    poll: controls.poll,
    consume: bus.consume,
    throw() {
      throw new Error("broken");
    },
    close() {
      for (const close of [router, keyboard.close, controls.close]) close();
    },
  };

  const log: Seen[] = [];
  const wasCovered = new WeakMap();
  const watch = (event) => {
    const isBubbling = bus.currentId === tree.current && tree.current !== tree.target;
    if (isBubbling) return;
    // What counts is the stack as it was when the delivery began.
    if (!wasCovered.has(event)) wasCovered.set(event, modals.size > 0);
    log.push({ ...event, as: event.constructor.name, at: bus.currentId, isCovered: wasCovered.get(event) });
  };
  bus.on(Object, ANY, watch, { priority: 1 });
  for (const {
    type,
    at,
    does: [name, ...args],
  } of reactions)
    bus.on(inputEvents[type], at, () => void does[name](...args));
  for (const [name, ...args] of acts) {
    does[name](...args);
    await undefined;
  }
  does.close();
  const count = log.length;
  await vi.runAllTimersAsync();
  expect(log, "events after the close").toHaveLength(count);
  expect([keyboard.isHeld("w"), controls.isDown("move")]).toEqual([false, false]);
  return log;
}

/** Tells one act of a layer or a node from the others of its kind. */
function actOf({ as, at, pointerId, pointerType, button, code, name }: Seen): string {
  return JSON.stringify([at, as.startsWith("Pinch") ? pointerType : pointerId, button, code, name]);
}

function expectEveryActToEnd(log: Seen[], mayJoinLate: boolean) {
  for (const [begin, end] of Object.entries(ENDS)) {
    const open = new Set<string>();
    for (const event of log) {
      const act = actOf(event);
      if (event.as === begin && !event.repeat) expect(open, `a second ${begin}`).not.toContain(act);
      if (event.as === begin) open.add(act);
      // The bottom layer is there from the start, so it is never one that was pushed in the middle of an act.
      else if (event.as === end && !open.delete(act))
        expect(mayJoinLate && event.at !== "game", `${end} at ${act}`).toBe(true);
    }
    expect([...open], `a ${begin} with no ${end}`).toEqual([]);
  }
}

/** A click comes straight after an uncancelled release, to a layer that saw the press, and of no drag or long press. */
function expectOneMeaning(log: Seen[]) {
  const histories = new Map<string, string[]>();
  for (const event of log.filter(({ as, button }) => button === 0 && /Down|Up|Drag|Long|Click/.test(as))) {
    const history = event.as === "PointerDown" ? [] : (histories.get(actOf(event)) ?? []);
    if (event.as === "Click") expect(history).toEqual(["PointerDown", "PointerUp"]);
    if (event.as === "LongPress") expect(history).toEqual(["PointerDown"]);
    histories.set(actOf(event), [...history, event.cancelled ? "cancelled" : event.as]);
  }
}

test("each layer sees the end of all that it saw begin, and one meaning of each press", async () => {
  const kinds = new Set<string>();
  const property = fc.asyncProperty(story, async ([acts, reactions]) => {
    const log = await play("layers", acts, reactions);
    for (const { as } of log) kinds.add(as);
    expectEveryActToEnd(log, true);
    expectOneMeaning(log);
  });
  await fc.assert(property, { seed: 13, numRuns: runs(150) });
  expect([...kinds].sort()).toEqual(NAMES.filter((name) => name !== "Wheel"));
});

test("each node sees the end of all that it saw begin, though nodes come and go", async () => {
  const property = fc.asyncProperty(story, async ([acts, reactions]) => {
    expectEveryActToEnd(await play("tree", acts, reactions), false);
  });
  await fc.assert(property, { seed: 14, numRuns: runs(100) });
});

test("a tree below layers follows their rules, and a modal layer lets nothing but ends through to it", async () => {
  const reached = new Set<string>();
  const property = fc.asyncProperty(story, async ([acts, reactions]) => {
    const log = await play("both", acts, reactions);
    const inTree = log.filter(({ at }) => [...NODES, "root"].includes(at));
    // A layer gets the enter and the leave of every node, so it is not in one hover at a time.
    const inLayers = log.filter((event) => !inTree.includes(event) && !/Enter|Leave/.test(event.as));
    expectEveryActToEnd(inTree, false);
    expectEveryActToEnd(inLayers, true);
    expectOneMeaning(inLayers);
    for (const { as, isCovered } of inTree) reached.add(isCovered ? `covered ${as}` : as);
  });
  await fc.assert(property, { seed: 16, numRuns: runs(125) });
  const ends = Object.values(ENDS).filter((name) => name !== "ControlUp");
  const covered = [...reached].filter((name) => name.startsWith("covered "));
  expect(covered.map((name) => name.slice(8)).sort()).toEqual(ends.sort());
  expect([...reached]).toEqual(expect.arrayContaining(["Click", "DragMove", "PinchMove", "KeyDown", "LongPress"]));
});

test.each(["layers", "both"])("a recording of any input to %s replays as it went, with no router", async (receiver) => {
  const property = fc.asyncProperty(story, fc.subarray(NAMES), async ([acts], consumed) => {
    const wire = (log: unknown[]) => {
      const bus = new Bus();
      bus.on(Object, ANY, (event) => log.push([event, bus.currentId]), { priority: 2 });
      for (const name of consumed) bus.on(inputEvents[name], "hud", bus.consume);
      return bus;
    };
    const [live, again] = [[], []];
    const bus = wire(live);
    const recorder = record(bus, { events: inputEvents });
    await play(receiver, acts, [], bus);
    vi.useRealTimers();
    expect((await replay(wire(again), recorder.stop(), { events: inputEvents })).differences).toEqual([]);
    expect(again).toStrictEqual(live);
  });
  await fc.assert(property, { seed: 15, numRuns: 25 });
});
