import { spawnSync } from "node:child_process";
import { buildSync } from "esbuild";
import { Bus, inbox, Tree } from "eventfall";
import { watchdog } from "eventfall/inspect";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { dispatcherOf } from "../../dist/core/dispatcher-key.js";
import { collect } from "../support/memory.js";
import { Click, named, route, Saved, Tick } from "./wiring.js";

// The clock moves only when an action moves it.
let clock = 0;
const taking = (name: string, time: number) => named(name, () => (clock += time));
beforeEach(() => {
  vi.spyOn(performance, "now").mockImplementation(() => clock);
});
afterEach(() => vi.restoreAllMocks());

function watched(options: object, bus = new Bus({ onError() {} })) {
  const warnings: any[] = [];
  const stop = watchdog(bus, { ...options, onWarning: (warning) => warnings.push(warning) });
  const blamed = () => warnings.map(({ eventAction, duration }) => `${eventAction.action.name} ${duration}`);
  return { bus, warnings, blamed, stop };
}

describe("a slow action", () => {
  test("is named, with its event, its time and where it was registered", () => {
    const { bus, warnings } = watched({ slowMs: 10 });
    bus.on(Click, "canvas", taking("quick", 10));
    bus.on(Click, "canvas", taking("paint", 25));
    bus.publish(new Click(), "canvas");
    expect(warnings).toMatchObject([
      {
        kind: "slow",
        id: "canvas",
        duration: 25,
        eventAction: { type: Click },
        site: expect.stringMatching(/watchdog\.test\.ts:\d+:\d+$/),
      },
    ]);
    expect(warnings[0].message).toContain(
      `paint took 25.0 ms for Click at "canvas", more than slowMs (10). It was registered at ${warnings[0].site}.`,
    );
  });

  test("is blamed alone, not the routes and the actions that led to it", () => {
    const { bus, blamed } = watched({ slowMs: 10 });
    route(bus, Click, "a", "b", { condition: () => true });
    bus.on(
      Click,
      "b",
      named("relay", () => bus.publish(new Saved())),
    );
    bus.on(Saved, taking("write", 50));
    bus.publish(new Click(), "a");
    expect(blamed()).toEqual(["write 50"]);
  });

  test("may be one that sets off many quick ones, one that throws, or a route's condition", () => {
    const { bus, blamed } = watched({ slowMs: 10 });
    route(bus, Click, "a", "b", { condition: taking("hitTest", 11) });
    bus.on(Click, "b", function flood() {
      for (let count = 0; count < 20; count++) bus.publish(new Tick());
    });
    bus.on(Click, "b", function crash() {
      clock += 30;
      throw new Error("late");
    });
    bus.on(Tick, taking("step", 1));
    bus.publish(new Click(), "a");
    expect(blamed()).toEqual(["flood 20", "crash 30", "republish 11"]);
  });

  test("is named again only when it has become twice as slow", () => {
    const { bus, blamed } = watched({});
    bus.on(
      Click,
      named("paint", ({ x }) => (clock += x)),
    );
    for (const time of [16, 20, 20, 39, 40, 20]) bus.publish(new Click(time));
    expect(blamed()).toEqual(["paint 20", "paint 40"]);
  });

  test("does not include the time that onWarning takes", () => {
    const bus = new Bus();
    const onWarning = vi.fn(taking("report", 100));
    watchdog(bus, { onWarning });
    bus.on(Click, () => bus.publish(new Saved()));
    bus.on(Saved, taking("write", 50));
    bus.publish(new Click());
    expect(onWarning).toHaveBeenCalledOnce();
  });
});

describe("a crowded key", () => {
  test("is named when it passes maxActions, with the places that registered the most", () => {
    const { bus, warnings } = watched({ maxActions: 5 });
    bus.on(Click, "hud", named("close"));
    for (let count = 0; count < 4; count++) bus.on(Click, "hud", named("leak"));
    expect(warnings).toEqual([]);
    bus.on(Click, "hud", named("open"));
    expect(warnings).toMatchObject([{ kind: "crowded", type: Click, id: "hud", count: 6 }]);
    const lines = warnings[0].message.split("\n");
    expect(lines[0]).toContain('Click at "hud" has 6 EventActions, more than maxActions (5)');
    expect(lines[1]).toBe(`  4 × leak, registered at ${warnings[0].site}`);
    expect(new Set(lines.slice(1).map((line: string) => /test\.ts:\d+/.exec(line)?.[0])).size).toBe(3);
  });

  test("is named again at each doubling, and anew once it has been emptied", () => {
    const { bus, warnings } = watched({ maxActions: 4 });
    for (let count = 0; count < 25; count++) bus.on(Click, named("leak"));
    bus.clear();
    for (let count = 0; count < 5; count++) bus.on(Click, named("leak"));
    expect(warnings.map(({ count }) => count)).toEqual([5, 10, 20, 5]);
  });

  test("is not one that shares an EventAction, ends its registrations, or spreads over IDs", () => {
    const { bus, warnings } = watched({ maxActions: 2 });
    const shared = named("shared");
    for (let count = 0; count < 50; count++) {
      bus.on(Click, shared);
      bus.on(Click, named("brief"))();
      bus.on(Click, count, named("own"));
    }
    expect(warnings).toEqual([]);
  });

  test("that was there before the watchdog is named at once", () => {
    const bus = new Bus();
    for (let count = 0; count < 101; count++) bus.on(Click, named("leak"));
    const { warnings } = watched({}, bus);
    expect(warnings).toMatchObject([{ count: 101, site: undefined }]);
    expect(warnings[0].message).toContain("101 × leak, registered before the watchdog started");
  });
});

describe("the site", () => {
  test("is the caller's line, also when eventfall registers on its behalf", () => {
    const { bus, warnings } = watched({ slowMs: 0 });
    const tree = new Tree(bus, { parentOf: () => undefined });
    tree.capture(Click, "node", taking("guard", 1));
    bus.register({ type: Click, id: "node", action: taking("act", 1) });
    tree.dispatch(new Click(), "node");
    expect(warnings.map(({ site }) => site)).toEqual(Array(2).fill(expect.stringContaining("watchdog.test.ts:")));
  });

  test("is found in a bundle whose names are minified", () => {
    const contents = `
      import { Bus, inbox } from "eventfall";
      import { watchdog } from "eventfall/inspect";
      const bus = new Bus();
      watchdog(bus, { maxActions: 1, onWarning: ({ site }) => console.log(site) });
      for (const leak of [1, 2]) bus.on(Object, () => leak, { name: "this line" });`;
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: "." },
      bundle: true,
      minifyIdentifiers: true,
      write: false,
    }).outputFiles;
    const { stdout } = spawnSync(process.execPath, { input: text, encoding: "utf8" });
    expect(text.split("\n")[Number(stdout.split(":").at(-2)) - 1]).toContain("this line");
  });
});

test("by default a warning goes to the console, and Infinity turns a check off", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const bus = new Bus();
  watchdog(bus, { maxActions: Infinity });
  watchdog(bus, { slowMs: Infinity, maxActions: Infinity });
  for (let count = 0; count < 200; count++) bus.on(Click, taking("paint", count ? 0 : 17));
  bus.publish(new Click());
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^eventfall: Slow action: paint/)]]);
});

test("it ends by a call, by `using` and by a signal", () => {
  const bus = new Bus();
  const controller = new AbortController();
  watchdog(bus)();
  watchdog(bus, { signal: controller.signal });
  {
    using _watch = watchdog(bus);
  }
  expect(dispatcherOf(bus).observer).toBeDefined();
  controller.abort();
  expect(dispatcherOf(bus).observer).toBeUndefined();
});

test("it keeps nothing of a removed EventAction", async () => {
  const bus = new Bus();
  watchdog(bus, { slowMs: 0, onWarning() {} });
  const ref = new WeakRef(taking("paint", 1));
  bus.on(Click, ref.deref() as any, { once: true });
  bus.publish(new Click());
  await collect();
  expect([ref.deref(), bus.count()]).toEqual([undefined, 0]);
});

test.each([
  ["slowMs", -1],
  ["slowMs", Number.NaN],
  ["slowMs", "5"],
  ["maxActions", 0],
  ["onWarning", console],
  ["signal", 1],
])("%s: %s is a mistake", (option, value) => {
  expect(() => watchdog(new Bus(), { [option]: value })).toThrow(`${option} must be`);
});

test("what a layer registers for the user is traced to the user's line", () => {
  const bus = new Bus();
  const sites: unknown[] = [];
  watchdog(bus, { maxActions: 1, onWarning: ({ site }) => sites.push(site) });
  for (const _ of [1, 2]) inbox(bus, Object);
  expect(sites).toEqual([expect.stringContaining("watchdog.test.ts")]);
});

test("a watchdog that starts within a delivery times only the deliveries that begin later", () => {
  const bus = new Bus();
  let watch;
  bus.on(Click, () => (watch = watched({ slowMs: 10 }, bus)));
  bus.on(Click, taking("earlier", 20));
  bus.on(Click, () => bus.publish(new Saved()));
  bus.on(Saved, taking("later", 30));
  bus.publish(new Click());
  expect(watch.blamed()).toEqual(["later 30"]);
});
