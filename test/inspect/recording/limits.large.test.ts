import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { replay } from "eventfall/inspect";
import { describe, expect, test } from "vitest";
import { EventEncoder } from "../../../dist/inspect/recording/event-encoder.js";
import { lineMeter, RecordingSize } from "../../../dist/inspect/recording/limits.js";
import { events, failure, messages, Ping, Pong, raise, recorded, wired } from "./support.js";

const MAX_LINE = 2 ** 24;
const MAX_OBJECTS = 2 ** 21;
const heavy = fileURLToPath(new URL("./fixtures/heavy.js", import.meta.url));
const recordingOf = (value) => recorded(wired(), (bus) => bus.publish(new Ping(value)));

async function inHeap(megabytes: number, name: string): Promise<any> {
  const { stdout } = await promisify(execFile)(process.execPath, [`--max-old-space-size=${megabytes}`, heavy, name]);
  return JSON.parse(stdout);
}

describe("in a small heap", () => {
  test("every kind of huge event or delivery is refused, and the program lives", async () => {
    const codes = await inHeap(512, "refusals");
    expect(Object.keys(codes)).toHaveLength(15);
    for (const name in codes) expect(codes[name], name).toBe("ERR_TOO_LARGE");
  });

  test("a recording that has reached its limit is given, and replayed", async () => {
    expect(await inHeap(512, "full")).toEqual({ code: "ERR_TOO_LARGE", size: 255, replayed: 255, differences: 0 });
  });

  test("an event is compared though each of its 3,000,000 numbers has changed", async () => {
    const last = expect.stringContaining("and 2999995 more");
    expect(await inHeap(512, "changed")).toEqual({ size: 1, replayed: 1, differences: 1, last });
  });

  test("many small events take no more of it than their text does", async () => {
    expect(await inHeap(32, "small")).toMatchObject({ size: 100_000, replayed: 100_000 });
  });
});

test("a line may be exactly as long as the limit, whatever is in it", async () => {
  const mixed = (padding: number) => [
    { "a.b\\": [undefined, -0, 1n, new Date(0)], $: new Set([new Map([[/é/, new Int8Array(2)]])]) },
    "語\n😀".repeat(30_000),
    "x".repeat(padding),
  ];
  const lineOf = async (padding: number) => (await recordingOf(mixed(padding))).split("\n")[1];
  // The time of a line has one digit or more.
  const room = MAX_LINE - (await lineOf(0)).replace(/"time":\d+/, '"time":0').length;
  expect((await lineOf(room - 3)).length).toBeGreaterThanOrEqual(MAX_LINE - 3);
  await expect(lineOf(room + 1)).rejects.toEqual(failure("ERR_TOO_LARGE", "16777216 characters"));
});

test("a line with more objects than `record` takes is still replayed", async () => {
  const text = (await recordingOf("?")).replace('"?"', `[${"[],".repeat(MAX_OBJECTS)}0]`);
  expect(await replay(wired(), text, { events })).toEqual({ differences: [], replayed: 1 });
});

test("an instance and an entry of a Map count as an object, and a new field name as three", () => {
  const objectsIn = (make: (index: number) => unknown) => {
    const meter = lineMeter();
    new EventEncoder(events, undefined).event(
      Array.from({ length: 1099 }, (_, index) => make(index)),
      meter,
    );
    return meter.objects;
  };
  expect(objectsIn(() => new Ping())).toBe(1100 + 3);
  expect(objectsIn(() => new Map([[1, 2]]))).toBe(1100 + 1099);
  // The names of the first 100 objects are not counted.
  expect(objectsIn((index) => ({ [`_${index}`]: 0 }))).toBe(1100 + 3000);
});

test("a heavy line leaves less room for the rest of a recording", () => {
  const total = new RecordingSize();
  total.add(6_000_000, 2_000_000);
  for (let count = 0; count < 110; count++) total.add(2 ** 20, 1);
  expect(() => total.add(2 ** 20, 1)).toThrow(failure("ERR_TOO_LARGE", "bytes to replay"));
});

test("a bigint ID that a replay would refuse is not recorded", async () => {
  const at = (id: bigint) => recorded(wired(), (bus) => bus.publish(new Ping(), id));
  expect(await messages(wired(), await at(10n ** 9999n))).toEqual([]);
  await expect(at(10n ** 10_000n)).rejects.toEqual(failure("ERR_UNENCODABLE", "digits"));
});

describe("past the limit of differences, the last one says that there are more", () => {
  const more = expect.stringContaining("more differences than can be listed");
  const sixty = (bus) => Array.from({ length: 60 }, () => bus.publish(new Ping()));

  test("of those that are found at once", async () => {
    const code = "E".repeat(1_000_000);
    const bus = wired((bus) => bus.on(Ping, () => raise({ code })), { onError() {} });
    const found = await messages(bus, await recorded(wired(), sixty));
    expect([found.length, found.at(-1)]).toEqual([50, more]);
  });

  test("of those that are kept until the end", async () => {
    const code = "E".repeat(1_000_000);
    const bus = wired((bus) => bus.on(Ping, () => Promise.reject({ code })), { onError() {} });
    const found = await messages(bus, await recorded(wired(), sixty));
    expect([found.length, found.at(-1)]).toEqual([40, more]);
  });
});

test("events may be numbered in any order, and as high as a number goes", async () => {
  const text = await recorded(wired(), (bus) => [bus.publish(new Ping()), bus.publish(new Ping())]);
  const renumbered = text.replace('"n":1,', `"n":${2 ** 52},`);
  const bus = wired((bus) => bus.on(Ping, () => bus.publish(new Pong())));
  const { differences } = await replay(bus, renumbered, { events });
  expect(differences.map(({ event }) => event)).toEqual([2, 2 ** 52]);
});

test("100,000 events are recorded and replayed, and a change to the last is found", async () => {
  const wire = (last) => (bus) => bus.on(Ping, ({ value }) => bus.publish(new Pong(value === 100_000 ? last : value)));
  const text = await recorded(wired(wire(1)), (bus) => {
    for (let value = 1; value <= 100_000; value++) bus.publish(new Ping(value));
  });
  expect(await replay(wired(wire(2)), text, { events })).toMatchObject({
    differences: [{ event: 100_000 }],
    replayed: 100_000,
  });
});
