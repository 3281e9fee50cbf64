import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Bus } from "eventfall";
import { replay, trace } from "eventfall/inspect";
import { expect, test, vi } from "vitest";
import {
  Click,
  clientAt,
  events,
  isWatched,
  onSocket,
  onStreams,
  piped,
  Saved,
  scratch,
  served,
  Unit,
  until,
  wired,
} from "./support.js";

test("publish makes an instance from JSON, with the ID before or after it, in the path or from the folder", async () => {
  const bus = new Bus();
  const got: unknown[] = [];
  bus.on(Click, "a", (click) => got.push(click));
  const file = 'publish Click a {"y": 1}\npublish Click {"y": {"$class": "Saved"}} a\npublish Click/a {"y": "x y"}';
  await piped(bus, `${file}\ncd Click/a\npublish Click {"y": {"$name": "orc"}}`, { ids: { orc: new Unit("orc") } });
  expect(got).toStrictEqual([new Click(1), new Click(new Saved()), new Click("x y"), new Click(new Unit("orc"))]);
});

test("publish hands the JSON of a class with a codec to its decode", async () => {
  const bus = new Bus();
  const got: unknown[] = [];
  bus.on(Click, "a", (click) => got.push(click.y));
  const events = { Click: { type: Click, encode: (click) => click.y, decode: (y) => new Click(y) } };
  await piped(bus, 'publish Click a 5\npublish Click {"z": 1} a', { events });
  expect(got).toEqual([5, { z: 1 }]);
});

test.each([
  ...["", "Unit", "constructor", "Click {y: 1}", "Click [1]", "Click a b", "Click ANY", "Click Unit(gone)"],
  ...[
    'Click {"__proto__": {}}',
    'Click {"$class": "Saved"}',
    'Click {"$error": "Error"}',
    'Click {"y": {"$class": "X"}}',
  ],
])("publish %s gets the usage line, and sends nothing", async (typed) => {
  const bus = new Bus();
  const tracer = trace(bus);
  const lines = await piped(bus, `publish ${typed}`);
  expect([lines, tracer.rows()]).toEqual([
    [expect.stringMatching(/^error: /), "usage: publish <class> [id] [json]"],
    [],
  ]);
});

test("without a catalog, publish and record say what is missing", async () => {
  const lines = await piped(wired(), "publish Click\nrecord a", { events: undefined });
  expect(lines.filter((line) => line.includes("Give serveConsole its events"))).toHaveLength(2);
});

test("what the actions of a publish throw or reject with goes to the client alone", async () => {
  const onError = vi.fn();
  const bus = new Bus({ onError });
  bus.on(Saved, () => JSON.parse("{"));
  bus.on(Saved, () => nextTurn().then(() => Promise.reject(new Error("later"))));
  expect((await piped(bus, "publish Saved")).slice(1)).toEqual([
    expect.stringContaining("SyntaxError"),
    "error: later",
  ]);
  expect(onError).not.toHaveBeenCalled();
});

test("explain tells a publish as a tracer does, with no trace running", async () => {
  const bus = wired();
  const tracer = trace(bus);
  const lines = await piped(bus, 'publish Click window {"y": 1}\nexplain\nexplain #2\nexplain 3');
  expect(lines.slice(1, -2).join("\n")).toBe(`${tracer.explain(1)}\n${tracer.explain(2)}`);
  expect(lines.at(-2)).toContain("Delivery 3 was not traced");
});

test("each client has its own folder and trace, and the bus is watched only while one traces", async () => {
  const bus = wired();
  const all = await onSocket(bus);
  const one = clientAt(all.path);
  all.send("publish Saved\nls\n");
  await all.sees("Saved/");
  expect(isWatched(bus)).toBe(false);
  all.send("trace\n");
  one.send("cd Click/canvas\ntrace\n");
  await Promise.all([all.sees("Tracing"), one.sees("Tracing")]);
  const click = new Click(1);
  bus.publish(click, "window");
  click.y = 50;
  bus.publish(click, "window");
  bus.publish(new Saved(), 7);
  all.send("trace stop\n");
  one.input.end("explain\n");
  await Promise.all([all.sees("stopped"), one.done]);
  expect(all.lines().filter((line) => line.includes("#"))).toEqual([
    '#2 Click {y: 1} at "window": → "toolbar", save (consumed)',
    "#3 Saved at ROOT (from #2): toast",
    '#4 Click {y: 50} at "window": → "canvas", paint',
    "#5 Saved at 7: no EventAction matches",
  ]);
  expect(one.lines().slice(1, 3)).toEqual([
    '#3 Click {y: 50} at "window": → "canvas", paint',
    'Click at "window" (delivery 3) was not consumed.',
  ]);
  expect(isWatched(bus)).toBe(false);
});

test("a trace can wait for an ID that has nothing yet, and shows an error among many actions", async () => {
  const bus = new Bus({ onError() {} });
  const client = await onStreams(bus);
  client.send("trace Saved/late\n");
  await client.sees('Tracing Saved at "late"');
  for (let n = 0; n < 20; n++) bus.on(Saved, "late", () => n === 19 && JSON.parse("{"), { name: `a${n}` });
  bus.publish(new Saved(), "late");
  await client.sees("a6, a19 (threw SyntaxError");
  await client.sees("and 12 more");
});

test.each(["trace", "trace Saved/ROOT"])("%s drops and counts what a slow client has no room for", async (line) => {
  const bus = wired();
  const input = new PassThrough();
  let [text, isSlow, release] = ["", true, () => {}];
  const output = new Writable({
    write(chunk, _, done) {
      text += chunk;
      if (isSlow) release = done;
      else done();
    },
  });
  await served(bus, { input, output });
  input.write(`${line}\n`);
  await until(() => expect(isWatched(bus)).toBe(true));
  for (let round = 0; round < 20; round++) {
    for (let n = 0; n < 5000; n++) bus.publish(new Saved());
    await nextTurn();
  }
  expect(output.writableLength).toBeLessThan(1.1 * 2 ** 20);
  isSlow = false;
  release();
  await until(() => expect(text).toContain("dropped"));
  const dropped = Number(/dropped ([\d,]+) lines/.exec(text)?.[1].replaceAll(",", ""));
  expect(text.match(/^#/gm)?.length).toBe(100_000 - dropped);
});

test("a client that vanishes in a flood leaves the bus unwatched and the console serving", async () => {
  const bus = wired();
  const client = await onSocket(bus);
  client.send("trace\n");
  await client.sees("Tracing");
  client.output.pause();
  for (let n = 0; n < 50_000; n++) if (!bus.publish(new Saved()) && n % 5000 === 0) await nextTurn();
  client.input.destroy();
  await until(() => expect(isWatched(bus)).toBe(false));
});

test("a saved recording is its owner's alone, and replays", async () => {
  const file = join(scratch(), "a b.jsonl");
  const lines = await piped(wired(), `record "${file}"\npublish Click window {"y": 1}\nrecord stop\nrecord stop`);
  expect(lines.slice(-2)).toEqual([`Saved 1 event to ${file}.`, "There is no recording."]);
  expect(statSync(file).mode & 0o077).toBe(0);
  expect(await replay(wired(), readFileSync(file), { events })).toEqual({ differences: [], replayed: 1 });
  expect((await replay(new Bus(), readFileSync(file), { events })).differences).not.toEqual([]);
});

test("record writes over no file, and a second one does not replace the first", async () => {
  const [old, first, second] = ["old", "first", "second"].map((name) => join(scratch(), name));
  writeFileSync(old, "mine");
  const lines = await piped(wired(), `record ${old}\nrecord ${old}/x\nrecord ${first}\nrecord ${second}`);
  expect(lines.join("\n")).toMatch(/exists\..*\n.*ENOTDIR.*\nRecording.*\n.*Stop that one first.*\n.*\nSaved 0 events/);
  expect([readFileSync(old, "utf8"), existsSync(second)]).toEqual(["mine", false]);
});

test.each([
  ["the client vanishes", (client) => client.input.destroy()],
  ["the console closes", (client) => client.server.close()],
  ["an event cannot be recorded", (_, bus) => bus.publish(new Unit())],
])("a recording is saved when %s", async (_, end) => {
  const [bus, orc, file] = [wired(), new Unit(), join(scratch(), "a.jsonl")];
  const client = await onSocket(bus, { ids: { orc } });
  client.send(`record ${file}\n`);
  await client.sees("Recording");
  bus.publish(new Click(1), orc);
  end(client, bus);
  await until(() => expect(statSync(file).size).toBeGreaterThan(0));
  expect(await replay(wired(), readFileSync(file), { events, ids: { orc } })).toEqual({ differences: [], replayed: 1 });
  expect(isWatched(bus)).toBe(false);
});

test("explain adds the fields that the line of the trace had no room for", async () => {
  const bus = wired();
  const client = await onStreams(bus);
  client.send("trace Click\n");
  await client.sees("Tracing");
  bus.publish(new Click({ deep: { secret: 42 } }), "canvas");
  client.input.end("explain\n");
  await client.done;
  expect(client.lines().slice(1, 4)).toEqual([
    '#1 Click {y: {deep: {…}}} at "canvas": paint',
    'Click at "canvas" (delivery 1) was not consumed.',
    "  Fields: {y: {deep: {secret: 42}}}",
  ]);
});

test("a trace shows an async action as pending, and then gives its result a line", async () => {
  const bus = new Bus();
  let finish: any;
  bus.on(Saved, async function upload() {
    return await new Promise((resolve) => (finish = resolve));
  });
  const client = await onStreams(bus);
  client.send("trace\n");
  await client.sees("Tracing");
  bus.publish(new Saved());
  await client.sees("#1 Saved at ROOT: upload is pending");
  finish({ revision: 7 });
  await until(() =>
    expect(client.lines().at(-1)).toMatch(/^#1 upload resolved after [\d.]+ m?s, with \{revision: 7\}$/),
  );
});
