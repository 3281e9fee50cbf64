import { instance } from "@viz-js/viz";
import { ANY, Bus, Layers, LoopError, ROOT, Tree } from "eventfall";
import { flowGraph, trace } from "eventfall/inspect";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { AWKWARD, army, awkward, Click, editor, Input, named, route, Saved, Tick, Unit } from "./wiring.js";

const linesOf = (bus: Bus, options?: object) => flowGraph(bus, options).toText().split("\n");
const messagesOf = (bus: Bus) => flowGraph(bus).problems.map(({ message }) => message);

describe("the tree", () => {
  test("shows classes, IDs, routes, conditions with their arguments and actions before any publish", () => {
    expect(linesOf(editor())).toEqual([
      "Click",
      '└─ "window"',
      '   ├─ if above(40) → "toolbar"',
      "   │  └─ save",
      '   └─ → "canvas"',
      "      └─ paint",
      "",
      "Saved",
      "└─ ROOT",
      "   └─ toast",
    ]);
  });

  test("calls no condition, action or getter of an argument, and stays as it was when made", () => {
    const bus = new Bus();
    const spy = vi.fn();
    const argument = Object.defineProperty({}, "size", { get: spy, enumerable: true });
    bus.register({ type: Click, condition: named("big", spy), conditionArgs: [argument], action: named("go", spy) });
    const graph = flowGraph(bus);
    bus.clear();
    expect(graph.toText()).toContain("if big({size: (getter)}) then go");
    expect(spy).not.toHaveBeenCalled();
    expect(flowGraph(bus).toText()).toBe("No EventAction is registered.");
  });

  test("lists EventActions in running order, with what sets them apart", () => {
    const bus = new Bus();
    bus.on(Click, named("late"), { once: true });
    bus.on(Click, named("f"), { priority: 5, name: "early" });
    new Tree(bus, { parentOf: () => undefined }).capture(Click, ROOT, named("guard"));
    bus.register({ type: Click, action: bus.consume });
    expect(linesOf(bus).slice(2)).toEqual([
      "   ├─ guard [capture]",
      "   ├─ early [priority 5]",
      "   ├─ late [once]",
      "   └─ consume",
    ]);
  });

  test("shows a function without a name by its source, and a bound one by its name", () => {
    const bus = new Bus();
    bus.on(Click, named("draw").bind(null), { condition: (click) => click.x > 3 });
    expect(linesOf(bus)[2]).toBe("   └─ if (click) => click.x > 3 then draw");
  });

  test("keeps apart two classes of one name, and IDs that only look alike", () => {
    const bus = new Bus();
    for (const id of [1, "1", 1n]) bus.on(Click, id, named("a"));
    bus.on(class Click {}, named("b"));
    const lines = linesOf(bus);
    expect(lines.filter((line) => line === "Click")).toHaveLength(2);
    expect(lines.filter((line) => /^.─/.test(line))).toEqual(["├─ 1", '├─ "1"', "└─ 1n", "└─ ROOT"]);
  });

  test("shows a superclass's routes with each subclass that they serve", () => {
    const bus = new Bus();
    route(bus, Input, "app", "mouse");
    route(bus, Input, "app", "keys");
    bus.on(Click, "mouse", named("paint"));
    bus.on(class Key extends Input {}, "keys", named("type"));
    const { problems, toText } = flowGraph(bus);
    expect(toText()).toContain('Click\n└─ "app"\n   └─ → "mouse" [for any Input]\n      └─ paint\n');
    expect(toText()).toContain('→ "keys" (for subclasses only)');
    expect(problems).toEqual([]);
  });

  test("shows of a superclass's hub the routes that serve a subclass, in running order", () => {
    const bus = new Bus();
    route(bus, Input, "app", "hub");
    for (const id of ["mouse", "keys", "log"]) route(bus, Input, "hub", id);
    route(bus, Object, "hub", "mouse", { priority: 1 });
    bus.on(Input, "log", named("note"));
    bus.on(Input, "apart", named("unrelated"));
    bus.on(Click, "mouse", named("paint"));
    expect(linesOf(bus).slice(-10, -2)).toEqual([
      "Click",
      '└─ "app"',
      '   └─ → "hub" [for any Input]',
      '      ├─ → "mouse" [priority 1, for any Object]',
      "      │  └─ paint",
      '      ├─ → "mouse" (shown elsewhere) [for any Input]',
      '      └─ → "log" [for any Input]',
      "         └─ note [for any Input]",
    ]);
  });

  test("survives an ID or an argument that throws when it is read", () => {
    const bus = new Bus();
    const { proxy, revoke } = Proxy.revocable({}, {});
    const id = Object.defineProperty({}, "name", { get: () => expect.unreachable() });
    bus.register({ type: Click, id, action: named("go"), actionArgs: [proxy] });
    bus.on(Click, proxy, named("also"));
    revoke();
    expect(linesOf(bus).slice(1, 3)).toEqual(["├─ (unreadable)", "│  └─ go((unreadable))"]);
  });

  test("keeps a name on one short line, free of terminal codes", () => {
    const bus = new Bus();
    bus.on(Click, "x".repeat(10_000), named("a\nb\u001b[31m\u202e"));
    expect(linesOf(bus).slice(1)).toEqual([`└─ "${"x".repeat(78)}…`, "   └─ a\\u000ab\\u001b[31m\\u202e"]);
  });
});

describe("problems", () => {
  test("a loop is named, and marked where it closes", () => {
    const bus = new Bus();
    route(bus, Click, "a", "b");
    route(bus, Click, "b", "a");
    expect(linesOf(bus).slice(1, 4)).toEqual(['└─ "a"', '   └─ → "b"', '      └─ → "a" ⚠ loop']);
    expect(flowGraph(bus).problems).toEqual([
      { kind: "loop", message: expect.stringContaining('Click at "a" → "b" → "a". No condition guards it') },
    ]);
  });

  test("a loop with a condition is not called certain", () => {
    const bus = new Bus();
    route(bus, Click, "a", "a", { condition: named("again") });
    expect(messagesOf(bus)).toEqual([expect.stringContaining("unless a condition or an action stops it")]);
  });

  test("two ways to one ID are no loop, and neither are the routes of two classes", () => {
    const bus = editor();
    route(bus, Click, "toolbar", "canvas");
    route(bus, Saved, "canvas", "window");
    bus.on(Saved, "window", named("note"));
    expect(messagesOf(bus)).toEqual([]);
    expect(flowGraph(bus).toText()).toContain('→ "canvas" (shown elsewhere)');
  });

  test("a loop that takes routes of a class and of its superclass is found, and each loop is told once", () => {
    const bus = new Bus();
    route(bus, Input, "a", "b");
    route(bus, Click, "b", "a");
    route(bus, Input, "c", "c");
    bus.on(Click, "c", named("paint"));
    expect(messagesOf(bus).map((message) => message.split(".")[0])).toEqual([
      'Loop: Input at "c" → "c"',
      'Loop: Click at "a" → "b" → "a"',
    ]);
  });

  test("a route leads nowhere when its ID has nothing for its class, whatever else is there", () => {
    const bus = new Bus();
    route(bus, Click, "a", "typo");
    bus.on(Saved, "typo", named("other"));
    new Tree(bus, { parentOf: () => undefined }).capture(Click, "typo", named("captures"));
    expect(flowGraph(bus).problems).toEqual([
      {
        kind: "nowhere",
        message: 'The route of Click from "a" to "typo" leads nowhere: nothing is registered for Click there.',
      },
    ]);
    bus.on(Object, ANY, named("log"));
    expect(messagesOf(bus)).toEqual([expect.stringContaining("only EventActions under ANY match there")]);
    bus.on(Input, "typo", named("takes"));
    expect(messagesOf(bus)).toEqual([]);
  });

  test("for any routes, a loop is reported exactly when some publish loops, and every ID is shown", () => {
    const id = fc.integer({ min: 0, max: 7 });
    const routes = fc.array(fc.tuple(fc.constantFrom(Input, Click), id, id), { maxLength: 9 });
    const check = fc.property(routes, (all) => {
      const bus = new Bus({ maxDepth: 10 });
      for (const [type, from, to] of all) route(bus, type, from, to);
      const loops = all.some(([, from]) => {
        try {
          return bus.publish(new Click(), from);
        } catch (error) {
          return error instanceof LoopError;
        }
      });
      const graph = flowGraph(bus, { fold: Infinity });
      expect(graph.problems.some(({ kind }) => kind === "loop")).toBe(loops);
      for (const [, , to] of all) expect(graph.toText()).toContain(`→ ${to}`);
      expect(graph.toDot()).not.toContain("undefined");
    });
    fc.assert(check, { seed: 5, numRuns: 400 });
  });
});

describe("folding", () => {
  test("thousands of like IDs are one line", () => {
    expect(linesOf(army(5000).bus)).toEqual([
      "Tick",
      "└─ ROOT",
      "   └─ ⇉ Unit(0) … Unit(4999) (5,000 IDs)",
      "      └─ move(…)",
    ]);
  });

  test("an ID that differs from the rest keeps a line of its own", () => {
    const { bus, units } = army(1000);
    bus.on(Tick, units[500], named("lead"));
    bus.clear({ id: units[600] });
    expect(linesOf(bus).slice(2, 8)).toEqual([
      "   ├─ ⇉ Unit(0) … Unit(999) (998 IDs)",
      "   │  └─ move(…)",
      "   ├─ ⇉ Unit(500)",
      "   │  ├─ move(500)",
      "   │  └─ lead",
      "   └─ ⇉ Unit(600) ⚠ leads nowhere",
    ]);
  });

  test("like roots, like EventActions, like names and like problems fold too", () => {
    const bus = new Bus();
    for (let index = 0; index < 2000; index++) {
      bus.on(Click, `cell-${index}`, named(`select ${index}`));
      bus.register({ type: Tick, action: named("grow"), actionArgs: ["fast"] });
      route(bus, Saved, new Unit(index), "gone");
    }
    const { toText, problems } = flowGraph(bus);
    expect(toText().split("\n")).toHaveLength(13);
    expect(toText()).toContain('"cell-0" … "cell-1999" (2,000 IDs)\n   └─ select #');
    expect(toText()).toContain('grow("fast") [2,000 alike]');
    expect(problems).toEqual([{ kind: "nowhere", message: expect.stringContaining("2,000 routes of Saved") }]);
  });

  test("`fold` says from how many on", () => {
    const { bus } = army(9);
    expect(linesOf(bus)).toHaveLength(20);
    expect(linesOf(bus, { fold: 9 })).toHaveLength(4);
    expect(linesOf(army(50).bus, { fold: Infinity })).toHaveLength(102);
  });
});

describe("with a trace", () => {
  test("hops, publishes and dispatches made inside actions are added, with counts", () => {
    const bus = editor();
    const layers = new Layers(bus);
    layers.push("hud");
    layers.push("bare");
    bus.on(Click, "canvas", function pick(click) {
      bus.republish(click, "shape");
    });
    bus.on(Click, "shape", layers.dispatch);
    bus.on(Click, "hud", named("blink"));
    const tracer = trace(bus);
    for (const y of [10, 10, 99, 99, 99]) bus.publish(new Click(0, y), "window");
    expect(linesOf(bus, { trace: tracer }).slice(1, 12)).toEqual([
      '└─ "window"',
      '   ├─ if above(40) → "toolbar"',
      "   │  └─ save",
      "   │     └─ ⇢ publishes Saved at ROOT ×2",
      '   └─ → "canvas"',
      "      ├─ paint",
      "      └─ pick",
      '         └─ ⇢ "shape" ×3',
      "            └─ dispatch",
      '               └─ ⇢ dispatches "hud" ×3',
      "                  └─ blink",
    ]);
  });

  test("a loop through the publishes of two classes is found", () => {
    const bus = new Bus({ onError() {} });
    bus.on(Click, () => bus.publish(new Saved()));
    bus.on(Saved, () => bus.publish(new Click()));
    const tracer = trace(bus);
    bus.publish(new Click());
    expect(messagesOf(bus)).toEqual([]);
    expect(flowGraph(bus, { trace: tracer }).problems[0].message).toContain(
      "Click at ROOT → Saved at ROOT → Click at ROOT",
    );
  });

  test("hops to thousands of like IDs fold, and their counts add up", () => {
    const { bus, units } = army(2000);
    bus.clear({ id: ROOT });
    bus.on(Tick, function broadcast(tick) {
      for (const unit of units) bus.branch(tick, unit);
    });
    const tracer = trace(bus);
    bus.publish(new Tick());
    bus.publish(new Tick());
    expect(linesOf(bus, { trace: tracer }).slice(3)).toEqual([
      "      └─ ⇢ Unit(0) … Unit(1999) (2,000 IDs) ×4,000",
      "         └─ move(…)",
    ]);
  });
});

describe("DOT, as Graphviz draws it", async () => {
  const viz = await instance();
  const textOf = (drawn: any) =>
    (drawn._ldraw_ ?? []).flatMap(({ op, text }: any) => (op === "T" ? text : [])).join("\n");
  function draw(dot: string) {
    const { errors, output } = viz.render(dot, { format: "json" });
    expect(errors.filter(({ level }) => level === "error")).toEqual([]);
    const { objects = [], edges = [] } = JSON.parse(output as string);
    const arrows = edges.map((edge: any) => [textOf(objects[edge.tail]), textOf(edge), textOf(objects[edge.head])]);
    return { labels: [...objects, ...edges].map(textOf), arrows };
  }

  test("has a box for each ID and action, and an edge for each way between them", () => {
    const bus = editor();
    route(bus, Saved, ROOT, "typo");
    route(bus, Saved, ROOT, ROOT, { condition: named("retry") });
    const tracer = trace(bus);
    bus.publish(new Click(), "window");
    expect(draw(flowGraph(bus, { trace: tracer }).toDot()).arrows.sort()).toEqual([
      ['"canvas"', "", "paint"],
      ['"toolbar"', "", "save"],
      ['"window"', "", '"canvas"'],
      ['"window"', "if above(40)", '"toolbar"'],
      ["ROOT", "", '"typo" ⚠ leads nowhere'],
      ["ROOT", "", "toast"],
      ["ROOT", "if retry ⚠ loop", "ROOT"],
      ["save", "publish Saved ×1", "ROOT"],
    ]);
  });

  test.each(AWKWARD)("shows %s as text", (text) => {
    const { bus, labels } = awkward(text);
    const svg = viz.renderString(flowGraph(bus).toDot(), { format: "svg" });
    const entities: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"' };
    const shown = [...svg.matchAll(/<text.*?>(.*)<\/text>/g)].map(([, xml]) =>
      xml.replace(/&(#?)(\w+);/g, (_, isCode, name) => (isCode ? String.fromCodePoint(name) : entities[name])),
    );
    expect(shown).toEqual(labels);
  });

  test("is as small for thousands of like IDs as for one, and valid for none", () => {
    expect(draw(flowGraph(army(3000).bus).toDot()).arrows).toHaveLength(2);
    expect(draw(flowGraph(new Bus()).toDot()).labels).toEqual([]);
  });
});

test.each([
  ["bus", () => flowGraph({} as any)],
  ["options", () => flowGraph(new Bus(), null as any)],
  ["fold", () => flowGraph(new Bus(), { fold: 1 })],
  ["trace", () => flowGraph(new Bus(), { trace: {} as any })],
  ["trace", () => flowGraph(new Bus(), { trace: trace(new Bus()) })],
])("a wrong %s is a mistake", (argument, call) => {
  expect(call).toThrow(
    expect.objectContaining({ code: "ERR_MISTAKE", message: expect.stringMatching(`^${argument} must`) }),
  );
});
