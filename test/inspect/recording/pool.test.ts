import { once } from "node:events";
import { next } from "eventfall";
import { trace } from "eventfall/inspect";
import { Pool } from "eventfall/parallel";
import { describe, expect, onTestFinished, test } from "vitest";
import { eagerBus } from "../../support/buses.js";
import { Done, Job, Progress } from "./fixtures/jobs.js";
import { body, messages, raise, recorded, wired } from "./support.js";

const module = new URL("./fixtures/jobs.js", import.meta.url);
const events = { Done, Job, Progress };

function pooled(bus = wired()) {
  const pool = new Pool(bus, { events, eventsModule: module, threads: 2 });
  onTestFinished(() => pool.close());
  return { bus, pool };
}

function multiplying(factors, bus = wired()) {
  const { pool } = pooled(bus);
  bus.register({ type: Job, action: pool.action(module, "times"), actionArgs: factors });
  return bus;
}

const oneJob = (bus) => bus.publishAsync(new Job(5)).catch(() => {});

test("what a task sends back is caused, in a recording and in a trace, and is never fed", async () => {
  const bus = multiplying([2, 3], eagerBus());
  const tracer = trace(bus);
  const text = await recorded(bus, oneJob, { events });
  expect(body(text).map(({ kind, n }) => `${kind} ${n}`)).toEqual(["outside 1", "caused 1", "caused 1", "settled 1"]);
  expect(tracer.rows().map((row) => `${row.class} ${row.cause}`)).toEqual(["Job null", "Done 1", "Done 1"]);

  const seen: number[] = [];
  const watch = (bus) => bus.on(Done, ({ value }) => seen.push(value)) && bus;
  expect(await messages(watch(multiplying([2, 3])), text, { events })).toEqual([]);
  expect(await messages(watch(wired()), text, { events })).toHaveLength(2);
  expect(seen).toEqual([10, 15]);
});

test.each([
  [[2, 4], ["of the Done at ROOT that a task sent back, event.value was 15 and is now 20."]],
  [[3], ['a task no longer sends back Done {"value":10} at ROOT.']],
  [[2, 7, 3], ['a task now sends back Done {"value":35} at ROOT.']],
  [[0], ['{"value":10}', '{"value":15}', 'an action now rejects with the RangeError "no zero".']],
])("a task that has changed to %j is a difference", async (factors, expected) => {
  const text = await recorded(multiplying([2, 3]), oneJob, { events });
  expect(await messages(multiplying(factors), text, { events })).toEqual(
    expected.map((each) => expect.stringContaining(each)),
  );
});

test("a task whose promise the action drops is waited for, as is a task that a task's event starts", async () => {
  const make = () => {
    const { bus, pool } = pooled();
    const times = pool.action(module, "times");
    bus.on(Job, (job) => void times(job, 2));
    bus.on(Done, (done) => done.value < 40 && times(done, 2));
    return { bus, pool };
  };
  const { bus, pool } = make();
  const drive = async () => {
    bus.publish(new Job(5));
    while (pool.counts.done < 3) await once(pool.status as any, "idle");
  };
  const text = await recorded(bus, drive, { events });
  expect(body(text).filter(({ kind }) => kind === "caused")).toMatchObject([
    { n: 1, detached: true },
    { n: 1 },
    { n: 1 },
  ]);
  expect(await messages(make().bus, text, { events })).toEqual([]);
});

test("a range leaves out what the tasks of other events send back", async () => {
  const drive = (bus) => Promise.all([1, 2, 3].map((value) => bus.publishAsync(new Job(value))));
  const text = await recorded(multiplying([2]), drive, { events, range: { from: 2, to: 2 } });
  expect(body(text).map(({ kind, n }) => `${kind} ${n}`)).toEqual(["outside 2", "caused 2", "settled 2"]);
  expect(await messages(multiplying([2]), text, { events })).toEqual([]);
});

describe("tasks that finish in another order are no difference", () => {
  /** Lets the tasks of the jobs 0 and 1 finish in `order`, and counts them as they do. */
  function racing(order, wrap, onDone) {
    const { bus, pool } = pooled();
    const gates = new Int32Array(new SharedArrayBuffer(8));
    const seen: number[] = [];
    const gated = pool.action(module, "gated");
    const start = (job) => {
      const task = gated(job, gates);
      task.catch(() => {}).then(() => Atomics.store(gates, order[1], 1));
      return task;
    };
    Atomics.store(gates, order[0], 1);
    bus.on(Job, wrap(start, bus));
    for (const id of ["done", "after"]) bus.on(Done, id, ({ value }) => bus.publish(new Progress(seen.push(value))));
    bus.on(Done, "done", onDone);
    return { bus, seen };
  }
  const direct = (start) => start;
  const twoJobs = (bus) => Promise.allSettled([0, 1].map((value) => bus.publishAsync(new Job(value))));
  const quiet = () => {};

  test.each([
    ["for two events", direct, twoJobs, quiet],
    ["for one event", (start) => () => Promise.all([start(new Job(0)), start(new Job(1))]), oneJob, quiet],
    [
      "when an action goes on after them",
      (start, bus) => async (job) => bus.publish(new Done(await start(job)), "after"),
      twoJobs,
      quiet,
    ],
    ["when what they send back throws", direct, twoJobs, () => raise(new Error("no"))],
  ])("%s", async (_, wrap, drive, onDone) => {
    const [first, second] = [racing([0, 1], wrap, onDone), racing([1, 0], wrap, onDone)];
    const text = await recorded(first.bus, drive, { events });
    expect(await messages(second.bus, text, { events })).toEqual([]);
    expect([first.seen[0], first.seen.at(-1)]).toEqual([0, 1]);
    expect(second.seen).toEqual(first.seen);
  });
});

describe("a task that was cancelled in the recording", () => {
  function superseding(openGates: number[], supersede = true) {
    const { bus, pool } = pooled();
    const gates = new Int32Array(new SharedArrayBuffer(12));
    for (const gate of openGates) gates[gate] = 1;
    const seen: string[] = [];
    bus.register({ type: Job, action: pool.action(module, "reporting", { supersede }), actionArgs: [gates] });
    bus.on(Progress, ({ value }) => seen.push(`progress ${value}`));
    bus.on(Done, "done", ({ value }) => seen.push(`done ${value}`));
    return { bus, seen };
  }

  /** Job 2 supersedes job 1, which has sent its first progress. */
  async function recordTwo() {
    const { bus, seen } = superseding([2]);
    const text = await recorded(
      bus,
      async () => {
        bus.publish(new Job(1));
        await next(bus, Progress);
        await bus.publishAsync(new Job(2));
      },
      { events },
    );
    return { text, seen };
  }

  test("has its progress as caused events, and its AbortError, which is no unhandled rejection", async () => {
    const { text, seen } = await recordTwo();
    expect(seen).toEqual(["progress 1", "progress 2", "progress -2", "done 2"]);
    expect(body(text).filter(({ n }) => n === 1)).toMatchObject([
      { kind: "outside" },
      { kind: "caused" },
      { kind: "settled", error: { name: "AbortError", code: "ERR_CANCELLED" } },
    ]);
  });

  test.each([
    ["is cancelled again", () => superseding([2])],
    ["gets to its end", () => superseding([1, 2], false)],
  ])("gives the bus the same events in a replay where it %s", async (_, make) => {
    const { text, seen } = await recordTwo();
    const again = make();
    expect(await messages(again.bus, text, { events })).toEqual([]);
    expect(again.seen).toEqual(seen);
  });

  test("excuses no other: one that is cancelled only in the replay is a difference", async () => {
    const drive = (bus) => Promise.all([1, 2].map((value) => bus.publishAsync(new Job(value))));
    const text = await recorded(superseding([1, 2], false).bus, drive, { events });
    expect((await messages(superseding([1, 2]).bus, text, { events })).join()).toContain(
      "now rejects with the AbortError",
    );
  });
});
