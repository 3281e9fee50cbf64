// The rules are tested on generated code in test/core. These are about when code is generated, and from what.
import { spawnSync } from "node:child_process";
import { ANY, Bus } from "eventfall";
import { compile } from "eventfall/compile";
import { afterEach, expect, test, vi } from "vitest";
import { eagerBus } from "../support/buses.js";
import { journal, LoudPing, Ping, Pong } from "../support/events.js";

const HOT = 12_000;
const FOR_AN_ID = "visit0";
const FOR_THE_SWITCH = "lookUp(";
const always = () => true;

afterEach(() => vi.unstubAllGlobals());

/** The source of each function that is generated from now on, if it has `mark` in it. */
function watchSources(mark = ""): string[] {
  const sources: string[] = [];
  const construct = (target: any, args: string[]) => {
    sources.push(...args.slice(-1).filter((source) => source.includes(mark)));
    return new target(...args);
  };
  vi.stubGlobal("Function", new Proxy(Function, { construct }));
  return sources;
}

/** A route from "top" to "leaf", and a way to ask whether the leaf's action is called from generated code. */
function routed(bus: Bus) {
  let stack = "";
  bus.register({ type: Ping, id: "top", action: bus.republish, actionArgs: ["leaf"] });
  bus.on(Ping, "leaf", ({ n }) => {
    if (n) stack = new Error().stack as string;
  });
  return {
    heat: (count = HOT) => {
      for (let left = count; left > 0; left--) bus.publish(new Ping(), "top");
    },
    isCompiled: () => [bus.publish(new Ping(1), "top")] && /compiled\d+/.test(stack.split("\n")[2]),
  };
}

test("a hot ID gets generated code with its routes inlined, and a cold one does not", () => {
  const { heat, isCompiled } = routed(new Bus({ compile }));
  heat(100);
  expect(isCompiled()).toBe(false);
  heat();
  expect(isCompiled()).toBe(true);
});

test("a bus without compile generates nothing", () => {
  const sources = watchSources();
  routed(new Bus()).heat();
  expect(sources).toEqual([]);
});

test("code outlives changes that do not concern it, and no others", () => {
  const bus = new Bus({ compile });
  const { heat, isCompiled } = routed(bus);
  heat();
  bus.on(Ping, "elsewhere", always);
  bus.on(Pong, "leaf", always);
  bus.on(LoudPing, ANY, always);
  expect(isCompiled()).toBe(true);
  bus.on(Ping, "leaf", always);
  expect(isCompiled()).toBe(false);
  heat(HOT * 4);
  expect(isCompiled()).toBe(true);
});

test("an ID that keeps changing is not compiled, and one that changes now and then is compiled ever less", () => {
  const sources = watchSources(FOR_AN_ID);
  const bus = new Bus({ compile });
  const { heat } = routed(bus);
  for (let round = 0; round < 200; round++) {
    heat(500);
    bus.on(Ping, "top", always)();
  }
  expect(sources).toHaveLength(0);
  for (let round = 0; round < 40; round++) {
    heat();
    bus.on(Ping, "top", always)();
  }
  expect(sources).toHaveLength(1);
});

test("a thousand equally busy entities share the plain loop", () => {
  const sources = watchSources(FOR_AN_ID);
  const bus = new Bus({ compile });
  const event = new Ping();
  for (let id = 0; id < 1000; id++) for (let each = 0; each < 10; each++) bus.on(Ping, id, () => {});
  for (let round = 0; round < 1200; round++) for (let id = 0; id < 1000; id++) bus.publish(event, id);
  expect(sources).toHaveLength(0);
});

test("a hot class gets a publish of its own, which outlives churn", () => {
  const bus = new Bus({ compile });
  let stack = "";
  const note = ({ n }: Ping) => {
    if (n) stack = new Error().stack as string;
  };
  const isCompiled = (type: typeof Ping) => [bus.publish(new type(1), 1)] && /compiled\d+/.test(stack.split("\n")[2]);
  for (const type of [class extends Ping {}, class extends Ping {}]) {
    bus.on(type, 1, note);
    expect(isCompiled(type)).toBe(false);
    for (let left = HOT; left > 0; left--) bus.publish(new type(), 1);
    bus.on(type, 2, note)();
    expect(isCompiled(type)).toBe(true);
  }
});

test("more hot classes than the switch holds each reach their own action, and a subclass reaches its superclass's", () => {
  const sources = watchSources(FOR_THE_SWITCH);
  const bus = new Bus({ compile });
  const types = Array.from({ length: 40 }, () => class {});
  const counts = types.map(() => 0);
  for (const [index, type] of types.entries()) bus.on(type, () => void counts[index]++);
  const Sub = class extends types[0] {};
  for (let round = 0; round < HOT; round++) for (const type of [Sub, ...types]) bus.publish(new type());
  expect(counts).toEqual([2 * HOT, ...Array(39).fill(HOT)]);
  expect(sources).toHaveLength(32);
});

test("a hot class whose only action comes and goes renews the switch ever less often", () => {
  const sources = watchSources(FOR_THE_SWITCH);
  const bus = new Bus({ compile });
  let calls = 0;
  for (let round = 0; round < 2000; round++) {
    const off = bus.on(Ping, () => void calls++);
    for (let left = 100; left > 0; left--) bus.publish(new Ping());
    off();
  }
  expect(calls).toBe(200_000);
  // It enters and leaves after about 8,000, 33,000 and 131,000 publishes.
  expect(sources).toHaveLength(6);
});

test("no text of the user's enters the source", () => {
  const sources = watchSources();
  const text = '"); globalThis.leaked = 1; // `leaked` */';
  const type = { [text]: class {} }[text];
  const action = vi.fn().mockName(text);
  const bus = eagerBus();
  bus.register({
    type,
    id: text,
    name: text,
    condition: always as any,
    conditionArgs: [text],
    action: bus.branch,
    actionArgs: [`${text}2`],
  });
  for (let copy = 0; copy < 10; copy++) bus.register({ type, id: `${text}2`, action, actionArgs: [text, copy] });
  bus.publish(new type(), text);
  // The class's publish, the switch that picks it, and the visit.
  expect([sources.length, action.mock.calls.length]).toEqual([3, 10]);
  expect(sources.join()).not.toContain("leaked");
});

test("a list too long to write out still runs whole and in order", () => {
  const bus = eagerBus();
  const { log, note } = journal();
  for (let index = 0; index < 500; index++) bus.on(Ping, index < 250 ? "inner" : "outer", note(index));
  bus.register({ type: Ping, id: "outer", action: bus.republish, actionArgs: ["inner"], priority: 1 });
  bus.publish(new Ping(), "outer");
  expect(log).toEqual([...Array(500).keys()]);
});

test("where code generation is forbidden, it is tried once and the bus goes on", () => {
  const program = `import { Bus } from "eventfall";
    import { compile } from "eventfall/compile";
    let tries = 0, calls = 0;
    globalThis.Function = new Proxy(Function, { construct: (target, args) => ++tries && new target(...args) });
    const bus = new Bus({ compile });
    for (const id of [1, 1, 2, 2]) bus.on(Object, id, () => calls++);
    for (let count = 0; count < 100000; count++) bus.publish({}, 1 + (count % 2));
    console.log(tries, calls);`;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module"];
  const { stdout } = spawnSync(process.execPath, [...flags, "-e", program], {
    encoding: "utf8",
    env: { NO_COLOR: "1" },
  });
  expect(stdout).toBe("1 200000\n");
});
