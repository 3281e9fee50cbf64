import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { record, replay } from "eventfall/inspect";
import { describe, expect, test } from "vitest";
import { events, failure, messages, Ping, Pong, raise, recorded, wired } from "./support.js";

const MAX_LINE = 2 ** 24;
const MAX_OBJECTS = 2 ** 21;
const heavy = fileURLToPath(new URL("./fixtures/heavy.js", import.meta.url));
const arrays = (length: number) => Array.from({ length }, () => []);
const recordingOf = (value) => recorded(wired(), (bus) => bus.publish(new Ping(value)));

async function inHeap(megabytes: number, name: string): Promise<any> {
  const { stdout } = await promisify(execFile)(process.execPath, [`--max-old-space-size=${megabytes}`, heavy, name]);
  return JSON.parse(stdout);
}

describe("in a small heap", () => {
  test("every kind of huge event or delivery is refused, and the program lives", async () => {
    const codes = await inHeap(512, "refusals");
    expect(Object.keys(codes)).toHaveLength(16);
    for (const name in codes) expect(codes[name], name).toBe("ERR_TOO_LARGE");
  });

  test("a recording that has reached its limit is given, and replayed", async () => {
    expect(await inHeap(512, "full")).toEqual({ code: "ERR_TOO_LARGE", size: 255, replayed: 255, differences: 0 });
  });

  test("an event is compared though each of its 2,000,000 objects has changed", async () => {
    const last = expect.stringContaining("and 1999995 more");
    expect(await inHeap(512, "changed")).toEqual({ size: 1, replayed: 1, differences: 1, last });
  });

  test("many small events take no more of it than their text does", async () => {
    expect(await inHeap(48, "small")).toMatchObject({ size: 200_000, replayed: 200_000 });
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
  const value = arrays(MAX_OBJECTS);
  await expect(recordingOf(value)).rejects.toEqual(failure("ERR_TOO_LARGE", "2097152 objects"));
  const text = (await recordingOf("?")).replace('"?"', JSON.stringify(value));
  expect(await replay(wired(), text, { events })).toEqual({ differences: [], replayed: 1 });
});

test("a heavy line leaves less room for the rest of a recording", () => {
  const bus = wired();
  const recorder = record(bus, { events });
  bus.publish(new Ping(arrays(2_000_000)));
  for (let count = 0; count < 130; count++) bus.publish(new Ping("x".repeat(2 ** 20)));
  expect(() => recorder.stop()).toThrow(failure("ERR_TOO_LARGE", "bytes to replay"));
  expect(recorder.size).toBe(111);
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
