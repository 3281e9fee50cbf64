import { Readable } from "node:stream";
import { Bus, next, publishAfter, publishEvery } from "eventfall";
import { record, replay } from "eventfall/inspect";
import { connectStream, StreamData, StreamEnd, StreamLine } from "eventfall/node";
import { afterEach, expect, test, vi } from "vitest";

class Tick {
  constructor(readonly n: number) {}
}
class Light {}
class Bang {}
class Echo {
  constructor(readonly value: unknown) {}
}
const bytes = { type: Buffer, encode: (buffer) => new Uint8Array(buffer), decode: (data) => Buffer.from(data) };
const events = { Tick, Light, Bang, Echo, StreamData, StreamLine, StreamEnd, Buffer: bytes };

afterEach(() => void vi.useRealTimers());

test("an interval's ticks are outside events, and replay with no timer", async () => {
  const wire = (factor: number) => {
    const bus = new Bus();
    bus.on(Tick, "clock", ({ n }) => bus.publish(new Echo(n * factor)));
    return bus;
  };
  vi.useFakeTimers();
  const bus = wire(1);
  const recorder = record(bus, { events });
  const stop = publishEvery(bus, Tick, 1000, { id: "clock" });
  vi.advanceTimersByTime(3000);
  stop();
  vi.useRealTimers();
  expect(await replay(wire(1), recorder.stop(), { events })).toEqual({ differences: [], replayed: 3 });
  expect((await replay(wire(2), recorder.stop(), { events })).differences).toHaveLength(3);
});

/** A Light sets a timer for a Bang. */
function fuse(delay: number, signal?: AbortSignal) {
  const bus = new Bus();
  const bangs: Bang[] = [];
  bus.on(Light, () => publishAfter(bus, new Bang(), delay, { signal }));
  bus.on(Bang, (bang) => bangs.push(bang));
  return { bus, bangs };
}

async function recordedFuse() {
  const { bus } = fuse(1);
  const recorder = record(bus, { events });
  bus.publish(new Light());
  await next(bus, Bang);
  return recorder.stop();
}

test("a replay does not wait for a timer that an action sets: it feeds that event", async () => {
  const scene = new AbortController();
  const { bus, bangs } = fuse(3_600_000, scene.signal);
  const { differences } = await replay(bus, await recordedFuse(), { events });
  scene.abort();
  expect([differences, bangs.length]).toEqual([[], 1]);
});

test("with its class in internal, that event comes from the timer alone, and its lack is a difference", async () => {
  const recording = await recordedFuse();
  const { bus, bangs } = fuse(20);
  const { differences } = await replay(bus, recording, { events, internal: [Bang] });
  expect([differences, bangs.length]).toEqual([[], 1]);
  const dud = await replay(fuse(Infinity).bus, recording, { events, internal: [Bang], timeout: 20 });
  expect(dud.differences).toMatchObject([{ message: expect.stringContaining("Bang") }]);
});

test.each([true, false])("a stream's events replay with no stream, with lines: %s", async (lines) => {
  const wire = () => {
    const bus = new Bus();
    const log: unknown[] = [];
    bus.on(StreamLine, ({ text }) => log.push(text));
    bus.on(StreamData, (data) => log.push([...data.bytes]));
    bus.on(StreamEnd, () => log.push("end"));
    return { bus, log };
  };
  const [live, again] = [wire(), wire()];
  const recorder = record(live.bus, { events });
  await connectStream(live.bus, Readable.from([Buffer.from("a\n")]), { lines }).done;
  expect((await replay(again.bus, recorder.stop(), { events })).differences).toEqual([]);
  expect(again.log).toEqual([lines ? "a" : [97, 10], "end"]);
  expect(again.log).toEqual(live.log);
});
