import { ANY, Bus, Layers, Tree } from "eventfall";
import { trace } from "eventfall/inspect";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { dispatcherOf } from "../../dist/core/dispatcher-key.js";
import { causedBy, noteCause } from "../../dist/core/seam.js";
import { eagerBus, generated } from "../support/buses.js";
import { collect } from "../support/memory.js";
import { army, Click, editor, named, route, Saved, Tick } from "./wiring.js";

const brief = (tracer: any) => tracer.rows().map((row: any) => `${row.id} ${row.action} ${row.outcome}`);
const untimed = (tracer: any) => tracer.rows().map(({ time, duration, ...rest }: any) => rest);
const fail = () => {
  throw new RangeError("no paint");
};

/** Publishes a Saved later, on behalf of a Click, the way that a pool does. */
function answerLater(bus: Bus) {
  let cause;
  bus.on(Click, function ask() {
    cause = noteCause(bus);
  });
  return () => causedBy(bus, cause, () => bus.publish(new Saved()));
}

describe("rows", () => {
  test("are a flat table in the order of the turns, each with its delivery and that one's cause", () => {
    const bus = editor();
    const tracer = trace(bus);
    const before = performance.now();
    bus.publish(new Click(0, 10), "window");
    const after = performance.now();
    const rows = tracer.rows();
    expect(Object.keys(rows[0])).toEqual(["time", "delivery", "cause", "class", "id", "action", "outcome", "duration"]);
    expect(untimed(tracer).map(Object.values)).toEqual([
      [1, null, "Click", "window", '→ "toolbar"', "ran"],
      [1, null, "Click", "toolbar", "save", "consumed"],
      [2, 1, "Saved", "ROOT", "toast", "ran"],
      [1, null, "Click", "window", '→ "canvas"', "skipped"],
    ]);
    const times = [before - 0.001, ...rows.map(({ time }) => time), after + 0.001];
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(rows[0].duration).toBeGreaterThanOrEqual(rows[1].duration);
    expect(rows[1].duration).toBeGreaterThan(0);
  });

  test("tell each reason why an action did not run", () => {
    const bus = new Bus({ onError() {} });
    bus.on(
      Click,
      "a",
      named("remover", () => stop()),
    );
    const stop = bus.on(Click, "a", named("gone"));
    bus.on(Click, "a", named("picky"), { condition: () => false });
    bus.on(Click, "a", fail);
    route(bus, Click, "a", "void");
    const tracer = trace(bus);
    bus.publish(new Click(), "a");
    expect(brief(tracer)).toEqual([
      "a remover ran",
      "a gone removed",
      "a picky false",
      "a fail threw",
      'a → "void" ran',
      "void  unmatched",
    ]);
  });

  test("show that a consume in a branch skips only that branch", () => {
    const bus = new Bus();
    for (const id of ["u1", "u2"]) {
      bus.register({ type: Click, id: "all", action: bus.branch, actionArgs: [id] });
      bus.on(Click, id, named("hurt"));
    }
    bus.on(Click, "u1", bus.consume, { priority: 1 });
    const tracer = trace(bus);
    const click = new Click();
    bus.publish(click, "all");
    expect(brief(tracer)).toEqual([
      'all ⇉ "u1" ran',
      "u1 consume consumed",
      "u1 hurt skipped",
      'all ⇉ "u2" ran',
      "u2 hurt ran",
    ]);
    expect(tracer.explain(click)).toMatch(/^Click at "all" \(delivery 1\) was not consumed/);
  });

  test("give what is published later on a delivery's behalf that delivery as its cause", () => {
    const bus = new Bus();
    const answer = answerLater(bus);
    const tracer = trace(bus);
    bus.publish(new Click());
    bus.publish(new Tick());
    answer();
    expect(tracer.rows().map(({ cause }) => cause)).toEqual([null, null, 1]);
    expect(tracer.explain(3)).toContain("(delivery 3, caused by delivery 1)");
  });

  test("can be read in an action, where its own turn is running", () => {
    const bus = new Bus();
    const tracer = trace(bus);
    let seen;
    bus.on(Click, function look(click) {
      seen = [brief(tracer), tracer.explain(click).split("\n")[0]];
    });
    bus.publish(new Click());
    expect(seen).toEqual([["ROOT look running"], "Click at ROOT (delivery 1) is still being delivered."]);
  });
});

describe("a trace", () => {
  test("sees nothing before it starts or after it stops, and several run apart", () => {
    const bus = new Bus();
    bus.publish(new Click(), 0);
    const first = trace(bus);
    bus.publish(new Click(), 1);
    const second = trace(bus);
    bus.publish(new Click(), 2);
    first.stop();
    bus.publish(new Click(), 3);
    second.stop();
    bus.publish(new Click(), 4);
    expect([first, second].map((tracer) => tracer.rows().map(({ id }) => id))).toEqual([
      [1, 2],
      [2, 3],
    ]);
    expect(dispatcherOf(bus).observer).toBeUndefined();
  });

  test("ends by `using` and by a signal, aborted already or not", () => {
    const bus = new Bus();
    const controller = new AbortController();
    const tracers = [trace(bus, { signal: controller.signal }), trace(bus, { signal: AbortSignal.abort() })];
    {
      using tracer = trace(bus);
      tracers.push(tracer);
      bus.publish(new Click());
    }
    controller.abort();
    bus.publish(new Click());
    expect(tracers.map((tracer) => tracer.rows().length)).toEqual([1, 0, 1]);
  });

  test("may start and stop within a delivery", () => {
    const bus = editor();
    let tracer;
    bus.on(Click, "window", () => (tracer = trace(bus)), { priority: 1, once: true });
    bus.on(Saved, function quit() {
      tracer.stop();
    });
    expect(bus.publish(new Click(), "window")).toBe(true);
    expect(brief(tracer)).toEqual(["ROOT toast ran", "ROOT quit ran"]);
  });

  test("keeps the newest `limit` rows, and says so when it cannot explain", () => {
    const bus = editor();
    const tracer = trace(bus, { limit: 4 });
    const clicks = [new Click(0, 99), new Click(0, 99), new Click(0, 99)];
    for (const click of clicks) bus.publish(click, "window");
    expect(tracer.rows().map(({ delivery }) => delivery)).toEqual([2, 3, 3, 3]);
    expect(tracer.explain(clicks[0])).toContain("the ring has dropped its rows. Raise limit");
    expect(tracer.explain(clicks[1])).toContain(
      '(The start is no longer kept: 2 rows.)\n  At "canvas":\n    paint ran.',
    );
  });

  test("holds no event, and no ID of a row that it has dropped", async () => {
    const bus = new Bus();
    bus.on(Click, ANY, named("see"));
    const tracer = trace(bus, { limit: 2 });
    const refs = [0, 1, 2].map(() => {
      const [event, id] = [new Click(), {}];
      bus.publish(event, id);
      return [new WeakRef(event), new WeakRef(id)];
    });
    await collect();
    expect(refs.map((pair) => pair.map((ref) => !!ref.deref()))).toEqual([
      [false, false],
      [false, true],
      [false, true],
    ]);
    expect(tracer.rows()).toHaveLength(2);
  });

  test("asks its filter about each delivery, nested ones too", () => {
    const bus = editor();
    const asked: unknown[] = [];
    const tracer = trace(bus, { filter: (event, id) => asked.push(id) && event instanceof Saved });
    const click = new Click();
    bus.publish(click, "window");
    expect(asked).toEqual(["window", expect.any(Symbol)]);
    expect(untimed(tracer)).toMatchObject([{ delivery: 2, cause: 1, action: "toast" }]);
    expect(tracer.explain(click)).toContain("or the filter passed it over");
  });

  test("of the compiled bus equals that of the plain one, whatever is registered", () => {
    const id = fc.integer({ min: 0, max: 4 });
    const kinds = fc.constantFrom("route", "branch", "act", "consume", "throw", "publish", "clear", "once");
    const wirings = fc.array(fc.record({ kind: kinds, id, to: id, below: id, priority: id }), {
      minLength: 6,
      maxLength: 24,
    });
    const before = generated.visits;
    const check = fc.property(wirings, (wiring) => {
      const [plain, compiled] = [(options: object) => new Bus(options), eagerBus].map((newBus) => {
        const bus = newBus({ onError() {}, maxDepth: 4 });
        for (const { kind, id, to, below, priority } of wiring) {
          const action = {
            route: bus.republish,
            branch: bus.branch,
            consume: bus.consume,
            throw: fail,
            publish: named("publish", () => bus.publish(new Click(to), to)),
            clear: named("clear", ({ y }) => y && bus.clear({ id: to })),
          }[kind as string];
          const condition = named("small", ({ x, y }) => x <= below && (y || kind !== "once"));
          bus.register({
            type: Click,
            id,
            condition,
            action: action ?? named(kind),
            actionArgs: [to],
            priority,
            once: kind === "once",
          });
        }
        const publishAll = (y: number) => [0, 1, 2, 3, 4].map((x) => bus.publish(new Click(x, y), x));
        publishAll(0);
        const tracer = trace(bus);
        return [publishAll(1), untimed(tracer), tracer.explain(1)];
      });
      expect(compiled).toEqual(plain);
    });
    fc.assert(check, { seed: 5, numRuns: 200 });
    expect(generated.visits).toBeGreaterThan(before);
  });

  test("lets a compiled bus go back to generated code when it stops", () => {
    const bus = editor(eagerBus());
    const tracer = trace(bus);
    const before = generated.visits;
    bus.publish(new Click(), "window");
    expect(generated.visits).toBe(before);
    tracer.stop();
    bus.publish(new Click(), "window");
    expect(generated.visits).toBeGreaterThan(before);
  });
});

describe("explain", () => {
  function explained(bus: Bus, event: object, send = () => bus.publish(event, "window")) {
    const tracer = trace(bus);
    send();
    return tracer.explain(event);
  }

  test("says where an event went, and who consumed it", () => {
    expect(explained(editor(), new Click(0, 10)).split("\n")).toEqual([
      'Click at "window" (delivery 1) was consumed by save at "toolbar".',
      '  At "window":',
      '    the route to "toolbar" was taken, as above(40) was true.',
      "      save ran and consumed the event.",
      "        It published Saved at ROOT (delivery 2).",
      '    the route to "canvas" was not taken, as save at "toolbar" had consumed the event.',
      "  Not reached:",
      '    paint at "canvas": the route from "window" was not taken.',
    ]);
  });

  test("says why a handler did not run: a false condition, no route, too late, or a second copy of the class", () => {
    const bus = editor();
    route(bus, Click, "toolbar", "menu");
    bus.on(Click, "menu", named("open"));
    bus.on(Click, "island", named("stranded"));
    bus.on(class Click {}, "window", named("twin"));
    const tracer = trace(bus);
    const click = new Click(0, 99);
    bus.publish(click, "window");
    bus.on(Click, "canvas", named("late"));
    const text = tracer.explain(click);
    expect(text).toContain('the route to "toolbar" was not taken, as above(40) was false.');
    expect(text.split("Not reached:\n")[1].split(/\n\s*/)).toEqual([
      '    save at "toolbar": the route from "window" was not taken.',
      'open at "menu": the event never got to the route from "toolbar".',
      'stranded at "island": no route leads there, and no action sent the event there.',
      'twin at "window": it is for another class that is also named Click.',
      'late at "canvas": it was registered after the event had come by.',
    ]);
  });

  test("tells of errors, promises and events that nothing matched", () => {
    const bus = new Bus({ onError() {} });
    bus.on(Click, "window", fail);
    bus.on(Click, "window", async function load() {});
    expect(explained(bus, new Click())).toContain(
      "fail threw RangeError: no paint.\n    load ran, and returned a promise.",
    );
    expect(explained(bus, new Tick())).toContain('Tick at "window" (delivery 1) matched no EventAction.');
    expect(trace(bus).explain(new Tick())).toContain("This Tick is not in the trace: it was not published");
    expect(trace(bus).explain(7)).toContain("Delivery 7 is not in the trace");
  });

  test("tells a consume in a condition from one in an action", () => {
    const bus = new Bus();
    bus.on(Click, "window", named("paint"), { condition: named("greedy", bus.consume) });
    expect(explained(bus, new Click())).toContain("paint did not run, as its condition greedy consumed the event.");
  });

  test("tells of a loop in a few lines", () => {
    const bus = new Bus({ onError() {} });
    route(bus, Click, "window", "window");
    const tracer = trace(bus);
    bus.publish(new Click(), "window");
    expect(tracer.explain(1)).toMatch(/^Click at "window" \(delivery 1\) ended in a LoopError\./);
    expect(tracer.explain(1).split("\n").length).toBeLessThan(25);
    expect(brief(tracer).filter((row: string) => row.endsWith("looped"))).toHaveLength(1);
  });

  test("follows a Tree through its phases, and says who stopped it", () => {
    const bus = new Bus();
    const parents: any = { button: "row", row: "form", form: "page" };
    const tree = new Tree(bus, { parentOf: (node: string) => parents[node] });
    tree.capture(Click, "page", named("guard"));
    tree.capture(Click, "aside", named("elsewhere"));
    route(bus, Click, "button", "sound");
    bus.on(Click, "sound", named("beep"));
    bus.on(Click, "form", tree.stopPropagation);
    bus.on(Click, "page", named("pan"));
    const click = new Click();
    expect(
      explained(bus, click, () => tree.dispatch(click, "button"))
        .split(/\n\s*/)
        .slice(1),
    ).toEqual([
      'At "page" (capture):',
      "guard ran.",
      'At "button" (target):',
      'the route to "sound" was taken.',
      "beep ran.",
      'At "row" (bubble), no EventAction matches.',
      'At "form" (bubble):',
      "stopPropagation ran, and stopped propagation.",
      "Not reached:",
      `elsewhere at "aside": it is of the capture phase, and no Tree's dispatch went along there.`,
      'pan at "page": the dispatch ended before it got there.',
    ]);
  });

  test("lays a stopPropagation on the action that called it, not on one that it set off afterwards", () => {
    const bus = new Bus();
    const tree = new Tree(bus, { parentOf: () => undefined });
    bus.on(Click, "button", function press() {
      tree.stopPropagation();
      bus.publish(new Saved());
    });
    bus.on(Saved, named("toast"));
    const tracer = trace(bus);
    tree.dispatch(new Click(), "button");
    expect(tracer.explain(1)).toContain("press ran, and stopped propagation.");
    expect(tracer.explain(2)).toContain("toast ran.");
  });

  test("says that an action is below a modal layer, or off a Tree's way", () => {
    const bus = new Bus();
    const tracer = trace(bus);
    const layers = new Layers(bus);
    layers.push("page");
    layers.push("dialog", { modal: true });
    bus.on(Click, "page", function submit() {});
    layers.dispatch(new Click());
    new Tree(bus, { parentOf: () => undefined }).dispatch(new Click(), "button");
    expect(tracer.explain(1)).toContain('submit at "page": the modal layer "dialog" blocks it.');
    expect(tracer.explain(2)).toContain('submit at "page": it is neither the target nor above it, and no route');
  });

  test("says that a dispatch which ended in its capture phase never got to ANY", () => {
    const bus = new Bus();
    const tracer = trace(bus);
    const tree = new Tree(bus, { parentOf: () => undefined });
    tree.capture(Click, "button", bus.consume);
    bus.on(Click, ANY, function audit() {});
    tree.dispatch(new Click(), "button");
    expect(tracer.explain(1)).toContain("audit at ANY: the dispatch ended before it got there.");
  });

  test.each([Click, undefined, "1"])("says what it takes, when it is given %s", (wrong: any) => {
    expect(() => trace(new Bus()).explain(wrong)).toThrow("or the number of a delivery");
  });

  test("follows Layers, and a Tree within a layer", () => {
    const bus = new Bus();
    const [layers, tree] = [new Layers(bus), new Tree(bus, { parentOf: () => undefined })];
    layers.push("game");
    layers.push("hud");
    bus.on(
      Click,
      "hud",
      named("pick", (click) => tree.dispatch(click, "button")),
    );
    bus.on(Click, "button", bus.consume);
    bus.on(Click, "game", named("shoot"));
    const click = new Click();
    expect(explained(bus, click, () => layers.dispatch(click)).split("\n")).toEqual([
      'Click at "hud" (delivery 1) was consumed by consume at "button".',
      '  At "hud" (layer):',
      "    pick ran.",
      '      At "button" (target):',
      "        consume ran and consumed the event.",
      "  Not reached:",
      '    shoot at "game": the dispatch ended before it got there.',
    ]);
  });

  test("tells an event's last delivery, with those in which actions published it again", () => {
    const bus = new Bus();
    bus.on(
      Click,
      "a",
      named("relay", (click) => bus.publish(click, "b")),
    );
    const click = new Click();
    const text = explained(bus, click, () => bus.publish(click, "a") || bus.publish(click, "a"));
    expect(text.match(/^Click.*\)/gm)).toEqual([
      'Click at "a" (delivery 3)',
      'Click at "b" (delivery 4, published by relay at "a" in delivery 3)',
    ]);
  });

  test("finds an event that was swapped in at a hop", () => {
    const bus = new Bus();
    const saved = new Saved();
    bus.on(
      Click,
      named("convert", () => bus.republish(saved, "disk")),
    );
    bus.on(Saved, "disk", named("write"));
    expect(explained(bus, saved, () => bus.publish(new Click()))).toContain(
      'At "disk", as a Saved:\n        write ran.',
    );
  });

  test("folds thousands of like turns, and keeps the one that differs", () => {
    const { bus, units } = army(2000, new Bus({ onError() {} }));
    bus.on(Tick, units[1234], fail);
    const tick = new Tick();
    expect(
      explained(bus, tick, () => bus.publish(tick))
        .split(/\n\s*/)
        .slice(2),
    ).toEqual([
      "the branch to Unit(0) was taken.",
      "move(0) ran.",
      "…and 1,998 more like that.",
      "the branch to Unit(1234) was taken.",
      "move(1234) ran.",
      "fail threw RangeError: no paint.",
    ]);
  });
});

describe("Chrome's trace format", () => {
  test("has a slice for each delivery and turn, nested as the calls were, in microseconds", () => {
    const bus = editor();
    const tracer = trace(bus);
    bus.publish(new Click(), "window");
    const { traceEvents } = JSON.parse(tracer.toChromeTrace());
    const slices = traceEvents.filter(({ ph }: any) => ph === "X");
    expect(slices.map(({ name }: any) => name)).toEqual([
      'Click at "window"',
      '→ "toolbar"',
      "save",
      "Saved at ROOT",
      "toast",
    ]);
    slices.slice(1).forEach((inner: any, index: number) => {
      expect(inner.ts).toBeGreaterThanOrEqual(slices[index].ts);
      expect(inner.ts + inner.dur).toBeLessThanOrEqual(slices[index].ts + slices[index].dur + 0.0005);
    });
    expect(slices[1].ts).toBeCloseTo(tracer.rows()[0].time * 1000, -1);
    expect(traceEvents.at(-1)).toMatchObject({
      ph: "i",
      name: '→ "canvas"',
      pid: 1,
      tid: 1,
      args: { outcome: "skipped" },
    });
  });

  test("joins a later delivery to its cause with an arrow", () => {
    const bus = new Bus();
    const answer = answerLater(bus);
    const tracer = trace(bus);
    bus.publish(new Click());
    answer();
    const { traceEvents } = JSON.parse(tracer.toChromeTrace());
    const [click, saved] = traceEvents.filter(({ cat }: any) => cat === "delivery");
    expect(traceEvents.filter(({ cat }: any) => cat === "cause")).toMatchObject([
      { ph: "s", id: 2, ts: click.ts },
      { ph: "f", id: 2, ts: saved.ts },
    ]);
  });
});

test.each([
  ["options", 5],
  ["limit", { limit: 0 }],
  ["limit", { limit: Infinity }],
  ["filter", { filter: "Click" }],
  ["signal", { signal: {} }],
  ["log", { log: true }],
  ["log", { log: { info() {} } }],
  ["log[1].to", { log: [console, { to: null }] }],
  ["log.level", { log: { to: console, level: "loud" } }],
  ["log.id", { log: { to: console, id: null } }],
  ["type", { log: { to: console, type: "Click" } }],
])("a wrong %s is a mistake, and nothing is attached", (argument, options: any) => {
  const bus = new Bus();
  expect(() => trace(bus, options)).toThrow(`${argument} must be`);
  expect(dispatcherOf(bus).observer).toBeUndefined();
});

test("an action is not blamed for the time that another tool takes", () => {
  let now = 0;
  const taking = (milliseconds: number) => () => {
    now += milliseconds;
  };
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  const bus = new Bus();
  bus.on(Click, taking(3));
  const tracer = trace(bus);
  trace(bus, { filter: taking(50) });
  bus.publish(new Click());
  clock.mockRestore();
  expect(tracer.rows()).toMatchObject([{ time: 50, duration: 3 }]);
});
