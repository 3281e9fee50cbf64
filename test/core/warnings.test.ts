// Rule 13: slips that are warned of. A kind is warned of once in a process, so each test makes slips of its own.
import { spawnSync } from "node:child_process";
import { EventEmitter } from "node:events";
import { PassThrough } from "node:stream";
import * as main from "eventfall";
import { bridge, socketBridge } from "eventfall/bridge";
import { feed, routeControls, routeKeyboard, shortcut } from "eventfall/input";
import { flowGraph, record, replay, trace, watchdog } from "eventfall/inspect";
import { connectStream, fromSignals, serveConsole } from "eventfall/node";
import { Pool } from "eventfall/parallel";
import { WebPool } from "eventfall/parallel/web";
import { Layer, useAction } from "eventfall/react";
import { serve } from "eventfall/worker";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Ping } from "../support/events.js";

const { Bus, FrameQueue, Layers, Tree, fromEmitter, inbox, next, publishAfter, publishEvery, select, toEmitter } =
  main as any;
const action = () => {};
const events = { Ping };
const eventsModule = new URL("../support/events.ts", import.meta.url);
let warnings: string[];

beforeEach(() => {
  warnings = [];
  vi.spyOn(console, "warn").mockImplementation((message) => warnings.push(message));
});
afterEach(() => vi.restoreAllMocks());

const tree = (bus: any) => new Tree(bus, { parentOf: () => undefined });
const withPool = (use: (pool: any, options: any) => unknown) => (bus: any, options: any) => {
  const pool = new Pool(bus, { events, eventsModule, threads: 1 });
  return Promise.resolve(use(pool, options)).then(() => pool.close());
};
const idleWorker = (): any => Object.assign(new EventTarget(), { terminate() {} });
const idleSocket = (): any => Object.assign(new EventTarget(), { readyState: 0, send() {} });
const onPort = (bus: any, options: any) => {
  const { port1 } = new MessageChannel();
  bridge(bus, port1, { events, ...options }).close();
  port1.close();
};
const onConsole = async (bus: any, options: any) =>
  (await serveConsole(bus, { input: new PassThrough(), output: new PassThrough(), ...options })).close();
const render = (component: any, props?: object) => renderToString(createElement(component, props));
const taken = (bus: any, take: () => Promise<unknown>) => [take(), bus.publish(new Ping())][0];

const slips: [taker: string, wrong: string, right: string, call: (bus: any, options: any) => unknown][] = [
  ["new Bus()", "onerror", "onError", (_, options) => new Bus(options)],
  ["on()", "onse", "once", (bus, options) => bus.on(Ping, action, options)],
  ["on()", "conditon", "condition", (bus, options) => bus.on(Ping, "a", action, options)],
  ["register()", "ID", "id", (bus, options) => bus.register({ type: Ping, action, ...options })],
  ["register()", "args", "actionArgs", (bus, options) => bus.register({ type: Ping, action, ...options })],
  ["unregister()", "Id", "id", (bus, options) => bus.unregister({ type: Ping, action, ...options })],
  ["layers.push()", "model", "modal", (bus, options) => new Layers(bus).push("a", options)],
  ["new Tree()", "parent", "parentOf", (bus, options) => new Tree(bus, { parentOf: action, ...options })],
  ["tree.capture()", "prio", "priority", (bus, options) => tree(bus).capture(Ping, "a", action, options)],
  ["tree.dispatch()", "bubble", "bubbles", (bus, options) => tree(bus).dispatch(new Ping(), "a", options)],
  ["new FrameQueue()", "capcity", "capacity", (bus, options) => new FrameQueue(bus, options)],
  ["post()", "coalese", "coalesce", (bus, options) => new FrameQueue(bus).post(new Ping(), "a", options)],
  ["next()", "timeOut", "timeout", (bus, options) => taken(bus, () => next(bus, Ping, options))],
  ["inbox()", "overFlow", "overflow", (bus, options) => inbox(bus, Ping, options)],
  ["latest()", "ID", "id", (bus, options) => main.latest(bus, Ping, options)],
  ["get()", "timeOut", "timeout", (bus, options) => taken(bus, () => main.latest(bus, Ping).get(options))],
  ["take()", "singal", "signal", (bus, options) => taken(bus, () => inbox(bus, Ping).take(options))],
  ["put()", "timeOut", "timeout", (bus, options) => inbox(bus, Ping).put(new Ping(), options)],
  ["select()", "time", "timeout", (bus, options) => taken(bus, () => select({ a: inbox(bus, Ping) }, options))],
  ["useAction()", "onse", "once", (bus, options) => render(() => useAction(bus, Ping, action, options))],
  ["<Layer>", "model", "modal", (bus, options) => render(Layer, { layers: new Layers(bus), id: "a", ...options })],
  ["publishAfter()", "ID", "id", (bus, options) => publishAfter(bus, new Ping(), 9, options)()],
  ["publishEvery()", "ID", "id", (bus, options) => publishEvery(bus, Ping, 9, options)()],
  ["fromEmitter()", "ID", "id", (bus, options) => fromEmitter(bus, new EventEmitter(), { a: Ping }, options)],
  ["toEmitter()", "ID", "id", (bus, options) => toEmitter(bus, { a: Ping }, options)],
  ["fromSignals()", "ID", "id", (bus, options) => fromSignals(bus, ["SIGUSR2"], options)()],
  ["connectStream()", "line", "lines", (bus, options) => connectStream(bus, new PassThrough(), options).close()],
  ["feed()", "prevent", "preventDefault", (bus, options) => feed(bus, new EventTarget(), "a", options)],
  ["routeKeyboard()", "ID", "id", (bus, options) => routeKeyboard(bus, new EventTarget(), options)],
  [
    "routeControls()",
    "deadzone",
    "deadZone",
    (bus, o) => routeControls(bus, new EventTarget(), { bindings: {}, ...o }),
  ],
  [
    "controls.rebind()",
    "clash",
    "onClash",
    (bus, options) => void routeControls(bus, new EventTarget(), { bindings: { jump: [] } }).rebind("jump", options),
  ],
  [
    "shortcut()",
    "typing",
    "whileTyping",
    (_, options) => shortcut({ key: "a", composedPath: () => [] } as any, "b", options),
  ],
  ["trace()", "logger", "log", (bus, options) => trace(bus, options)],
  ["A rule of log", "lvl", "level", (bus, options) => trace(bus, { log: { to: action, ...options } })],
  ["watchdog()", "slow", "slowMs", (bus, options) => watchdog(bus, options)],
  ["flowGraph()", "tracer", "trace", (bus, options) => flowGraph(bus, options)],
  ["record()", "id", "ids", (bus, options) => record(bus, { events, ...options }).stop()],
  ["replay()", "timeOut", "timeout", (bus, o) => replay(bus, record(bus, { events }).stop(), { events, ...o })],
  ["serveConsole()", "command", "commands", onConsole],
  ["A command", "arg", "args", (bus, o) => onConsole(bus, { commands: { a: { help: "", run: action, ...o } } })],
  ["bridge()", "accepts", "accept", onPort],
  ["socketBridge()", "maxrate", "maxRate", (bus, o) => socketBridge(bus, idleSocket(), { events, accept: [], ...o })],
  ["An entry of send or accept", "ID", "id", (bus, options) => onPort(bus, { send: [{ type: Ping, ...options }] })],
  ["new Pool()", "thread", "threads", (bus, options) => new Pool(bus, { events, eventsModule, ...options }).close()],
  ["pool.action()", "order", "ordered", withPool((pool, o) => pool.action(import.meta.url, "f", o))],
  ["new WebPool()", "thread", "threads", (bus, o) => new WebPool(bus, { events, worker: idleWorker, ...o }).close()],
  ["serve()", "event", "events", (_, o) => expect(() => serve({}, { events, ...o })).toThrow("needs a Web Worker")],
  ["room()", "counts", "count", withPool((pool, options) => pool.room(options))],
  ["pool.close()", "forced", "force", withPool((pool, options) => pool.close(options))],
];

test.each(slips)("%s warns once of %s, names %s, and goes on", async (taker, wrong, right, call) => {
  for (const _ of [1, 2]) await call(new Bus(), { [wrong]: 1 });
  expect(warnings).toEqual([`eventfall: ${taker} ignores the unknown option "${wrong}". Did you mean "${right}"?`]);
});

test("an option that is like none gets the list of them all", () => {
  new Bus().on(Ping, action, { filter: action });
  expect(warnings).toEqual([expect.stringMatching(/"filter"\. Its options are .*\bcondition\b/)]);
});

test("what the bus hands out, and an AbortController as options, are no slips", () => {
  const bus = new Bus();
  bus.on(Ping, action, new AbortController());
  tree(bus).capture(Ping, "a", action, { once: true, name: "first" });
  for (const each of bus.actions()) bus.unregister(each) && bus.register(each);
  expect([warnings, bus.count()]).toEqual([[], 2]);
});

test("what a wiring function returns is no slip for record and replay", async () => {
  const app = { bus: new Bus(), events };
  await replay(app.bus, record(app.bus, app).stop(), app);
  expect(warnings).toEqual([]);
});

function outputOf(program: string) {
  const start = 'import { Bus } from "eventfall"; const bus = new Bus(); let calls = 0;';
  const args = ["--input-type=module", "-e", `${start} ${program}; console.log(calls);`];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", env: { NO_COLOR: "1" } });
  return { calls: Number(stdout), lines: stderr.trim().split("\n") };
}

test.each([
  ["async () => false", 0],
  ["async () => false", 2],
  ["() => Promise.resolve(false)", 2],
])("the condition %s is warned of once in %i publishes, and still passes", (condition, publishes) => {
  const program = `bus.on(Object, () => calls++, { condition: ${condition} }); ${"bus.publish({});".repeat(publishes)}`;
  expect(outputOf(program)).toEqual({ calls: publishes, lines: [expect.stringContaining("condition is async")] });
});

test("on() warns of an id among its options that it ignores, and keeps the ID before the action", () => {
  const program = (id) => `bus.on(Object, "a", () => calls++, { id: ${id} }); bus.publish({}, "a");`;
  expect(outputOf(program('"b"'))).toEqual({ calls: 1, lines: [expect.stringContaining("The option id is ignored")] });
  expect(outputOf(program('"a"') + program("undefined")).lines.join("")).toBe("");
});

test("options that are made from data give at most 100 warnings", () => {
  const { lines } = outputOf('for (let n = 0; n < 500; n++) bus.on(Object, () => {}, { ["key" + n]: 1 })');
  expect(lines).toHaveLength(100);
});

test.each(["register", "on", "unregister", "publish", "publishAsync", "count", "clear", "actions"])(
  "%s says so when it is called without its bus",
  (name) => {
    const method = new Bus()[name];
    const refusal = { code: "ERR_MISTAKE", message: expect.stringContaining(`${name}() was called without its bus`) };
    for (const self of [undefined, {}])
      expect(() => method.call(self, new Ping())).toThrow(expect.objectContaining(refusal));
  },
);
