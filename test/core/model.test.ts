// Random programs give the same log on the naive model and on each real way of delivering.
import { ANY, Bus, LoopError, ROOT, Tree } from "eventfall";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { observe } from "../../dist/core/seam.js";
import { eagerBus, generated } from "../support/buses.js";
import { LoudPing, Ping, Pong } from "../support/events.js";
import { ModelBus, ModelTree } from "../support/model.js";
import { runs } from "../support/search.js";

const types = [Ping, Ping, Ping, LoudPing, Pong, Object];
const SCRIPTS = 5;
const RUNS = runs(65);
// With this seed, a short search makes fewer visits for each run than a long one.
const LEAST_GENERATED_VISITS = RUNS * (RUNS < 250 ? 30 : 40);

const below = (limit: number) => fc.nat(limit - 1);
const rarely = fc.nat(5).map((n) => n === 5);
const op = <T extends object>(weight: number, kind: string, fields?: T) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});

class Entity {}
class Unit extends Entity {}
class Knight extends Unit {}

/** The IDs that a program publishes under, those that it only registers under, and whether the IDs form a tree. */
const routes = { ids: [ROOT, "a", 1, {}], wildcards: [ANY], hasTree: false };
const entities = {
  ids: [new Entity(), new Unit(), "a", new Knight(), new Knight(), Object.create(null)],
  wildcards: [ANY, Entity, Entity, Unit, Unit, Unit, Knight, Knight, Knight],
  hasTree: true,
};

function programIn({ ids, wildcards, hasTree }: typeof entities) {
  const place = { type: below(5), id: below(ids.length) };
  const eventAction = fc.record({
    type: below(types.length),
    id: below(ids.length + wildcards.length),
    does: hasTree
      ? fc.constantFrom("script", "script", "script", "script", "capture", "republish", "branch")
      : fc.constantFrom("script", "script", "republish", "republish", "branch"),
    script: below(SCRIPTS),
    target: below(ids.length),
    condition: fc.option(below(SCRIPTS), { freq: 2 }),
    args: fc.array(below(2), { maxLength: hasTree ? 1 : 2 }),
    priority: fc.constantFrom(0, 0, 0, 1, -1),
    once: rarely,
    signal: fc.option(below(2), { freq: 2 }),
  });

  const treeCommands = [
    op(6, "tree.broadcast", { ...place, id: below(2) }),
    op(3, "tree.publish", place),
    op(2, "tree.dispatch", place),
    op(2, "stopPropagation"),
    op(1, "forget", place),
    op(2, "move", { ...place, which: below(ids.length) }),
  ];
  const command = fc.oneof(
    op(4, "register", { which: below(12) }),
    op(1, "registerMany", { which: below(12) }),
    op(2, "off", { which: below(30) }),
    op(1, "unregister", { which: below(12) }),
    op(1, "clear", { ...place, id: below(ids.length + wildcards.length), keys: fc.subarray(["type", "id"]) }),
    op(1, "abort", { which: below(2) }),
    op(6, "publish", place),
    op(2, "republish", place),
    op(1, "branch", place),
    op(2, "consume"),
    op(2, "throw"),
    ...(hasTree ? treeCommands : []),
  );

  return fc.record({
    eventActions: fc.array(eventAction, { minLength: 12, maxLength: 12 }),
    // A script acts on every `period`th call only, so that code is generated and run between the changes.
    scripts: fc.array(
      fc.record({ period: fc.integer({ min: 1, max: 6 }), commands: fc.array(command, { maxLength: 3 }) }),
      { minLength: SCRIPTS, maxLength: SCRIPTS },
    ),
    main: fc.array(command, { minLength: 20, maxLength: 50 }),
    onError: fc.boolean(),
    maxDepth: fc.integer({ min: 1, max: 4 }),
  });
}

function show(error: any): unknown {
  if (error instanceof AggregateError) return error.errors.map(show);
  if (error instanceof LoopError) return "loop";
  return error instanceof TypeError ? error.message.split(" ")[0] : error;
}

function run(newBus: (options: any) => any, setting: typeof entities, program: any): string[] {
  const { eventActions, scripts, main, onError, maxDepth } = program;
  const ids = [...setting.ids, ...setting.wildcards];
  const log: string[] = [];
  const note = (...parts: unknown[]) => log.push(JSON.stringify(parts));
  const at = (id: unknown) => ids.indexOf(id as never);
  const bus = newBus({
    maxDepth,
    onError: onError
      ? (error: unknown, { id, eventAction }: any) => note("onError", show(error), at(id), eventAction.name)
      : undefined,
  });
  // The index of each node's parent. A parent is always earlier in `ids`, so there is no cycle.
  const parents = [-1, 0, 0, 1, 2, 1];
  const tree = new (bus instanceof ModelBus ? ModelTree : Tree)(bus, {
    parentOf: (node) => ids[parents[at(node)]],
    childrenOf: (node) => setting.ids.filter((_, index) => parents[index] === at(node)),
  });
  const offs: (() => void)[] = [];
  const scenes = [new AbortController(), new AbortController()];
  let fuel = 200;

  const functions = scripts.map(({ period, commands }: any, script: number) => {
    let calls = 0;
    return (event: object, ...args: unknown[]) => {
      const shown = args.map((arg) => (typeof arg === "object" ? `instance ${at(arg)}` : arg));
      note(
        "call",
        script,
        event.constructor.name,
        shown,
        [bus.currentId, bus.originId, tree.target, tree.current].map(at),
      );
      if (++calls % period === 0 && fuel-- > 0) commands.forEach(perform);
      return calls % 4 !== 0;
    };
  });

  function build(which: number, extra: number[] = []) {
    const { type, id, does, script, target, condition, args, priority, once, signal } = eventActions[which];
    const isRoute = does === "republish" || does === "branch";
    return {
      type: types[type],
      id: ids[id],
      condition: functions[condition ?? (isRoute && id >= setting.ids.length ? 0 : -1)],
      conditionArgs: [...args, ...extra],
      action: isRoute ? bus[does] : functions[script],
      actionArgs: isRoute ? [ids[target]] : [...extra, ...args],
      priority,
      once,
      signal: scenes[signal]?.signal,
      name: `${which}`,
    };
  }

  function register(which: number) {
    if (eventActions[which].does !== "capture") return bus.register(build(which));
    const { type, id, action, actionArgs: _, ...options } = build(which);
    return tree.capture(type, id, action, options);
  }

  function perform({ kind, which, type, id, keys }: any) {
    if (kind === "register") offs.push(register(which));
    else if (kind === "registerMany") {
      const count = eventActions[which].does === "script" ? 9 : 2;
      for (let extra = 0; extra < count; extra++) offs.push(bus.register(build(which, [extra])));
    } else if (kind === "off") offs[which]?.();
    else if (kind === "unregister") note(kind, bus.unregister(build(which)));
    else if (kind === "clear") {
      const filter = Object.fromEntries(keys.map((key: string) => [key, key === "id" ? ids[id] : types[type]]));
      note(kind, bus.count(filter));
      if (keys.length) bus.clear(filter);
    } else if (kind === "abort") scenes.splice(which, 1, new AbortController())[0].abort();
    else if (kind === "consume") bus.consume();
    else if (kind === "throw") throw log.length;
    else if (kind === "stopPropagation") tree.stopPropagation();
    else if (kind === "forget") tree.forget(ids[id]);
    else if (kind === "move") parents[id] = Math.min(which, id - 1);
    else if (kind.startsWith("tree.")) note(kind, tree[kind.slice(5)](new types[type](), ids[id]));
    else note(kind, bus[kind](new types[type](), ids[id]));
  }

  for (const step of [...eventActions.map((_: unknown, which: number) => ({ kind: "register", which })), ...main]) {
    for (let repeat = step.kind === "publish" ? 3 : 1; repeat > 0; repeat--) {
      try {
        perform(step);
      } catch (error) {
        note("threw", show(error));
      }
    }
    note("count", bus.count());
  }
  return log;
}

function observedBus(options: any) {
  const bus = new Bus(options);
  observe(bus, {});
  return bus;
}

const MARKS = ['"loop"', '"onError"', '"threw",[', '"publish",true', '"branch",true'];

describe.each([
  ["with routes", routes, MARKS],
  ["with classes as IDs and a tree", entities, [...MARKS, '"instance 3"', '"tree.publish",true', '"tree.broadcast"']],
])("%s", (_, setting, marks) => {
  test.each([
    ["plain", (options: any) => new Bus(options), false],
    ["observed", observedBus, false],
    ["compiled", eagerBus, true],
  ])("the %s bus does what the model does", { timeout: RUNS * 250 }, (_, newBus, generates) => {
    const before = generated.visits;
    const seen = new Set<string>();
    const property = fc.property(programIn(setting), (each) => {
      const expected = run((options) => new ModelBus(options), setting, each);
      expect(run(newBus, setting, each).join("\n")).toBe(expected.join("\n"));
      for (const mark of marks) if (expected.some((line) => line.includes(mark))) seen.add(mark);
    });
    fc.assert(property, { seed: 20261220, numRuns: RUNS });
    expect(seen).toEqual(new Set(marks));
    // Among entities, generated code visits only for the events that have no EventAction under a class.
    const least = setting.hasTree ? RUNS : LEAST_GENERATED_VISITS;
    expect(generated.visits - before > least).toBe(generates);
  });
});
