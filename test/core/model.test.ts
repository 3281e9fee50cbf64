// Random programs give the same log on the naive model and on each real way of delivering.
import { ANY, Bus, LoopError, ROOT } from "eventfall";
import fc from "fast-check";
import { expect, test } from "vitest";
import { observe } from "../../dist/core/seam.js";
import { eagerBus, generated } from "../support/buses.js";
import { LoudPing, Ping, Pong } from "../support/events.js";
import { ModelBus } from "../support/model.js";
import { runs } from "../support/search.js";

const types = [Ping, Ping, Ping, LoudPing, Pong, Object];
const ids = [ROOT, "a", 1, {}];
const SCRIPTS = 5;
const RUNS = runs(65);
// With this seed, a short search makes fewer visits for each run than a long one.
const LEAST_GENERATED_VISITS = RUNS * (RUNS < 250 ? 30 : 40);

const below = (limit: number) => fc.nat(limit - 1);
const rarely = fc.nat(5).map((n) => n === 5);
const place = { type: below(5), id: below(ids.length) };

const eventAction = fc.record({
  type: below(types.length),
  id: below(ids.length + 1),
  does: fc.constantFrom("script", "script", "republish", "republish", "branch"),
  script: below(SCRIPTS),
  target: below(ids.length),
  condition: fc.option(below(SCRIPTS), { freq: 2 }),
  args: fc.array(below(2), { maxLength: 2 }),
  priority: fc.constantFrom(0, 0, 0, 1, -1),
  once: rarely,
  signal: fc.option(below(2), { freq: 2 }),
});

const op = <T extends object>(weight: number, kind: string, fields?: T) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }),
});
const command = fc.oneof(
  op(4, "register", { which: below(12) }),
  op(1, "registerMany", { which: below(12) }),
  op(2, "off", { which: below(30) }),
  op(1, "unregister", { which: below(12) }),
  op(1, "clear", { ...place, keys: fc.subarray(["type", "id"]) }),
  op(1, "abort", { which: below(2) }),
  op(6, "publish", place),
  op(2, "republish", place),
  op(1, "branch", place),
  op(2, "consume"),
  op(2, "throw"),
);

const program = fc.record({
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

function show(error: any): unknown {
  if (error instanceof AggregateError) return error.errors.map(show);
  if (error instanceof LoopError) return "loop";
  return error instanceof TypeError ? error.message.split(" ")[0] : error;
}

function run(newBus: (options: any) => any, { eventActions, scripts, main, onError, maxDepth }: any): string[] {
  const log: string[] = [];
  const note = (...parts: unknown[]) => log.push(JSON.stringify(parts));
  const at = (id: unknown) => ids.indexOf(id as never);
  const bus = newBus({
    maxDepth,
    onError: onError
      ? (error: unknown, { id, eventAction }: any) => note("onError", show(error), at(id), eventAction.name)
      : undefined,
  });
  const offs: (() => void)[] = [];
  const scenes = [new AbortController(), new AbortController()];
  let fuel = 200;

  const functions = scripts.map(({ period, commands }: any, script: number) => {
    let calls = 0;
    return (event: object, ...args: unknown[]) => {
      note("call", script, event.constructor.name, args, at(bus.currentId), at(bus.originId));
      if (++calls % period === 0 && fuel-- > 0) commands.forEach(perform);
      return calls % 4 !== 0;
    };
  });

  function build(which: number, extra: number[] = []) {
    const { type, id, does, script, target, condition, args, priority, once, signal } = eventActions[which];
    const isRoute = does !== "script";
    return {
      type: types[type],
      id: ids[id] ?? ANY,
      condition: functions[condition ?? (isRoute && id === ids.length ? 0 : -1)],
      conditionArgs: [...args, ...extra],
      action: isRoute ? bus[does] : functions[script],
      actionArgs: isRoute ? [ids[target]] : [...extra, ...args],
      priority,
      once,
      signal: scenes[signal]?.signal,
      name: `${which}`,
    };
  }

  function perform({ kind, which, type, id, keys }: any) {
    if (kind === "register") offs.push(bus.register(build(which)));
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

test.each([
  ["plain", (options: any) => new Bus(options), false],
  ["observed", observedBus, false],
  ["compiled", eagerBus, true],
])("the %s bus does what the model does", { timeout: RUNS * 250 }, (_, newBus, generates) => {
  const before = generated.visits;
  const seen = new Set<string>();
  const property = fc.property(program, (each) => {
    const expected = run((options) => new ModelBus(options), each);
    expect(run(newBus, each).join("\n")).toBe(expected.join("\n"));
    for (const mark of ['"loop"', '"onError"', '"threw",[', '"publish",true', '"branch",true']) {
      if (expected.some((line) => line.includes(mark))) seen.add(mark);
    }
  });
  fc.assert(property, { seed: 20261220, numRuns: RUNS });
  expect(seen.size).toBe(5);
  expect(generated.visits - before > LEAST_GENERATED_VISITS).toBe(generates);
});
