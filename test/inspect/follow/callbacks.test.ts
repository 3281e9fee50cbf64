// No callback of a tool changes what the bus does.
import { spawnSync } from "node:child_process";
import { Bus, Tree } from "eventfall";
import { record, replay, trace, watchdog } from "eventfall/inspect";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Click, route, Saved, Tick } from "../wiring.js";

class Noise {}

let errors;
beforeEach(() => {
  errors = vi.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => vi.restoreAllMocks());

/** Runs hops, a tree, a nested publish at the very limit of depth, an error and a loop, and tells all that happened. */
function story(attach: (bus: Bus, tree: Tree<string>) => void) {
  const told: unknown[] = [];
  const bus = new Bus({ maxDepth: 2, onError: (error: any, { id }) => told.push([error.message, id]) });
  const tree = new Tree(bus, { parentOf: (node: string) => (node === "child" ? "parent" : undefined) });
  const tell = (event: object) => told.push([event.constructor.name, bus.currentId, bus.originId]);
  attach(bus, tree);
  route(bus, Click, "child", "hop");
  bus.on(Click, "hop", () => told.push(bus.publish(new Saved(), "deep")));
  bus.on(Saved, "deep", tell);
  bus.on(Click, "hop", tell);
  bus.on(Click, "parent", () => expect.unreachable("thrown"));
  bus.on(Click, "parent", tell);
  bus.on(Click, "stray", tell);
  route(bus, Tick, "loop", "loop");
  route(bus, Noise, "loop", "loop");
  told.push(tree.dispatch(new Click(), "child"), bus.publish(new Tick(), "loop"), bus.publish(new Saved(), "deep"));
  return told.filter((each) => !String(each).includes("Noise"));
}

const tools: Record<string, (bus: Bus, callback: () => unknown, signal?: AbortSignal) => unknown> = {
  "a trace's filter": (bus, filter, signal) => trace(bus, { filter, signal }),
  "a trace's log": (bus, log, signal) => trace(bus, { log, signal }),
  "a watchdog's onWarning": (bus, onWarning, signal) => watchdog(bus, { slowMs: 0, maxActions: 1, onWarning, signal }),
};
const deeds: Record<string, (bus: Bus, tree: Tree<string>) => unknown> = {
  throws: () => expect.unreachable(),
  publishes: (bus) => bus.publish(new Noise()),
  republishes: (bus) => bus.republish(new Noise(), "elsewhere"),
  "publishes into a loop": (bus) => bus.publish(new Noise(), "loop"),
  consumes: (bus) => bus.consume(),
  "stops propagation": (_bus, tree) => tree.stopPropagation(),
};

describe.each(Object.entries(tools))("%s", (name, attach) => {
  test.each(Object.entries(deeds))("that %s changes nothing", (_deed, deed) => {
    const callback = vi.fn(deed);
    const observed = story((bus, tree) => {
      attach(bus, () => callback(bus, tree));
      attach(bus, () => callback(bus, tree));
    });
    expect(observed).toEqual(story(() => {}));
    expect(observed).toHaveLength(10);
    expect(callback).toHaveBeenCalled();
  });

  test("that ends its tool and then publishes leaves the delivery its origin and its error", () => {
    const bus = new Bus();
    const controller = new AbortController();
    const stopAndPublish = () => {
      controller.abort();
      bus.publish(new Noise());
    };
    bus.on(Noise, () => {});
    bus.on(Click, "start", () => expect.unreachable(`from ${String(bus.originId)}`));
    attach(bus, stopAndPublish, controller.signal);
    expect(() => bus.publish(new Click(), "start")).toThrow("from start");
    expect(controller.signal.aborted).toBe(true);
  });

  test.each(["before", "after"])("attached %s a recorder publishes nothing into a recording", async (order) => {
    const events = { Click, Noise };
    const heard = vi.fn();
    const wire = () => {
      const bus = new Bus();
      bus.on(Click, () => expect(bus.currentId).toBeDefined());
      bus.on(Noise, heard);
      return bus;
    };
    const noisy = (bus: Bus) => attach(bus, () => bus.publish(new Noise()));
    const [bus, other] = [wire(), wire()];
    if (order === "before") noisy(bus);
    const recorder = record(bus, { events });
    if (order === "after") noisy(bus);
    bus.publish(new Click());
    expect(recorder.stop()).not.toContain("Noise");
    noisy(other);
    expect((await replay(other, recorder.stop(), { events })).differences).toEqual([]);
    expect(heard).toHaveBeenCalledTimes(2);
  });

  test("that throws is reported on the console, once", () => {
    const error = new Error("mine");
    story((bus) =>
      attach(bus, () => {
        throw error;
      }),
    );
    expect(errors.mock.calls).toEqual([[expect.stringContaining(`${name} threw`), error]]);
  });
});

test("a filter that throws keeps the delivery, and a target that throws stops no other", () => {
  const bus = new Bus();
  const good = vi.fn();
  const tracer = trace(bus, { filter: () => expect.unreachable(), log: [() => expect.unreachable(), good] });
  bus.publish(new Click());
  expect(tracer.rows()).toHaveLength(1);
  expect(good).toHaveBeenCalledOnce();
});

test("what a logger publishes is delivered, and left out of its own trace", () => {
  const bus = new Bus();
  const heard = vi.fn();
  bus.on(Noise, heard);
  const tracer = trace(bus, { log: () => bus.publish(new Noise()) });
  bus.publish(new Click());
  expect(heard).toHaveBeenCalledOnce();
  expect(tracer.rows().map((row) => row.class)).toEqual(["Click"]);
});

test("a rejection that nobody handles stays unhandled under a trace and a watchdog", () => {
  const program = `
    import { Bus } from "eventfall";
    import { trace, watchdog } from "eventfall/inspect";
    const bus = new Bus();
    trace(bus);
    watchdog(bus);
    process.on("unhandledRejection", (reason) => console.log(reason));
    bus.on(Object, () => Promise.reject("unhandled"));
    bus.publish({});`;
  expect(spawnSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" }).stdout).toBe(
    "unhandled\n",
  );
});
