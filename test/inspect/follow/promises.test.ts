import { execFileSync } from "node:child_process";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Bus } from "eventfall";
import { trace } from "eventfall/inspect";
import { expect, test, vi } from "vitest";
import { Job, Note } from "../../parallel/fixtures/events.js";
import { fates, setup, until } from "../../parallel/setup.js";
import { Click } from "../wiring.js";

test("with data, an explanation tells that a promise is pending, and then how it settled", async () => {
  const bus = new Bus({ onError() {} });
  const gate = nextTurn();
  bus.on(Click, () => gate.then(() => ({ rows: 3 })), { name: "load" });
  bus.on(Click, () => gate.then(() => Promise.reject(new RangeError("far"))), { name: "fail" });
  const tracer = trace(bus, { data: true });
  bus.publish(new Click());
  expect(tracer.explain(1).match(/The promise is pending\./g)).toHaveLength(2);
  await nextTurn();
  expect(tracer.explain(1)).toMatch(/load ran.*\n +The promise resolved after [\d.]+ m?s, with \{rows: 3\}\n/);
  expect(tracer.explain(1)).toMatch(/fail ran.*\n +The promise was rejected after [\d.]+ m?s, with RangeError: far\.$/);
});

test("a pool task is followed to its cancellation, and what it sent names it", async () => {
  const { bus, pool, action, wire, listen, open, step } = setup();
  const notes = listen("orc");
  bus.register({ type: Job, id: "orc", action: action("step"), actionArgs: [wire] });
  const tracer = trace(bus, { data: true });
  bus.publish(new Job(["progressThenHold", 0]), "orc");
  await until(() => notes.length > 0);
  expect(tracer.explain(1)).toContain("The promise is pending.");
  pool.cancel({ id: "orc" });
  open();
  expect(await fates([step("pass")])).toEqual(["ok"]);
  expect(tracer.explain(1)).toMatch(/The promise was cancelled after .*AbortError/);
  expect(tracer.explain(2)).toContain("It came from the pool task step.");
  bus.publish(new Note("mine"));
  expect(tracer.explain(3)).not.toContain("came from");
});

test("a subclass of Promise is not set off by being watched", () => {
  const then = vi.fn();
  class Lazy extends Promise<void> {}
  Object.assign(Lazy.prototype, { then });
  // With onError, a plain promise would be watched.
  const bus = new Bus({ onError() {} });
  bus.on(Click, () => Lazy.resolve());
  trace(bus, { data: true });
  bus.publish(new Click());
  expect(then).not.toHaveBeenCalled();
});

const fixture = (name: string) => JSON.stringify(new URL(`../../parallel/fixtures/${name}`, import.meta.url));

/** What Node reports as unhandled, when `tools` are attached to each bus. */
function unhandledUnder(tools: string, more = ""): string[] {
  const script = `
    import { Bus } from "eventfall";
    import { record, trace } from "eventfall/inspect";
    import * as events from ${fixture("events.js")};
    import { Pool } from "eventfall/parallel";
    process.on("unhandledRejection", (reason) => console.log(reason.name ?? reason));
    function busWith(action, options) {
      const bus = new Bus(options);
      bus.on(Object, action);
      ${tools};
      return bus;
    }
    const fail = async ({ reason }) => { throw reason; };
    busWith(fail).publish({ reason: "async" });
    busWith(({ reason }) => Promise.reject(reason)).publish({ reason: "plain" });
    busWith(fail).publishAsync({ reason: "awaited" }).catch(() => {});
    busWith(fail, { onError() {} }).publish({ reason: "onError" });
    const pool = new Pool(new Bus(), { threads: 1, events, eventsModule: ${fixture("events.js")} });
    const task = pool.action(${fixture("actions.js")}, "step");
    busWith(task).publish({});
    busWith((event) => task(event)).publish({});
    busWith(async (event) => { await task(event); }).publish({});
    pool.cancel();
    ${more};
    await pool.close();`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  return output.trim().split("\n").sort();
}

test.each([
  "",
  "trace(bus, { data: true })",
  "record(bus, { events: {} })",
  "trace(bus, { data: true }); record(bus, { events: {} }); trace(bus, { data: true })",
])("the same rejections are unhandled, once each, under [%s]", (tools) => {
  // The AbortError is that of the action which awaits a cancelled task. The tasks' own are handled.
  expect(unhandledUnder(tools)).toEqual(["AbortError", "async", "plain"]);
});

test("a trace does not report a rejection that the program handles elsewhere", () => {
  const shared = `const shared = Promise.reject("shared"); shared.catch(() => {}); busWith(() => shared).publish({})`;
  expect(unhandledUnder("trace(bus, { data: true })", shared)).not.toContain("shared");
});
