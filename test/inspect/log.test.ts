import { Console } from "node:console";
import { Writable } from "node:stream";
import { Bus } from "eventfall";
import { trace } from "eventfall/inspect";
import { pino } from "pino";
import { expect, test } from "vitest";
import { Click, editor, Input, named, Saved, Tick } from "./wiring.js";

function collector() {
  const lines: string[] = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      lines.push(String(chunk).trimEnd());
      done();
    },
  });
  return { lines, stream };
}

test("the console gets one line for each action that ran, in order, by the time that publish returns", () => {
  const { lines, stream } = collector();
  const bus = editor();
  trace(bus, { log: new Console(stream) });
  bus.publish(new Click(), "window");
  bus.publish(new Tick(), "100%s %d");
  expect(lines).toEqual([
    '#1 Click at "window": the route to "toolbar" was taken, as above(40) was true',
    '#1 Click at "toolbar": save ran and consumed the event',
    "#2 Saved at ROOT: toast ran",
    '#3 Tick at "100%s %d": no EventAction matches',
  ]);
});

test("pino gets the row, the level and the error, and keeps its own time", () => {
  const { lines, stream } = collector();
  const bus = new Bus({ onError() {} });
  bus.on(Click, "a%s%o", named("picky"), { condition: named("never") });
  bus.on(Click, "a%s%o", function paint() {
    throw new RangeError("no paint");
  });
  const tracer = trace(bus, { log: { to: pino({ level: "debug" }, stream).child({ app: "editor" }), level: "debug" } });
  const before = Date.now();
  bus.publish(new Click(), "a%s%o");
  const entries = lines.map((line) => JSON.parse(line));
  expect(entries).toMatchObject([
    { level: 20, app: "editor", msg: '#1 Click at "a%s%o": picky did not run, as never was false' },
    { level: 50, err: { type: "RangeError", message: "no paint", stack: expect.stringContaining("log.test.ts") } },
  ]);
  expect(entries.map(({ eventfall }) => eventfall)).toEqual(tracer.rows());
  expect(entries[0].time).toBeGreaterThanOrEqual(before);
});

test("each target gets the rows of its own class, ID and level", () => {
  const bus = editor();
  const got: Record<string, string[]> = { input: [], toolbar: [], debug: [], warn: [] };
  const to = (key: string) => (row: any, level: string) => got[key].push(`${row.action} ${level}`);
  const log = [
    { to: to("input"), type: Input },
    { to: to("toolbar"), id: "toolbar" },
    { to: to("debug"), id: "window", level: "debug" as const },
    { to: to("warn"), level: "warn" as const },
  ];
  trace(bus, { log });
  bus.publish(new Click(), "window");
  bus.publish(new Saved(), "nobody");
  expect(got).toEqual({
    input: ['→ "toolbar" info', "save info"],
    toolbar: ["save info"],
    debug: ['→ "toolbar" info', '→ "canvas" debug'],
    warn: [" warn"],
  });
});

test("every row is logged once, however small the ring and however long the delivery", () => {
  const bus = new Bus();
  let logged = 0;
  let loggedMeanwhile = 0;
  trace(bus, { limit: 1, log: () => logged++ });
  bus.on(Tick, named("tick"));
  bus.on(Click, () => {
    for (let count = 0; count < 25_000; count++) bus.publish(new Tick());
    loggedMeanwhile = logged;
  });
  bus.publish(new Click());
  expect(logged).toBe(25_001);
  expect(loggedMeanwhile).toBeGreaterThan(15_000);
});
