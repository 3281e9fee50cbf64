import { execFile } from "node:child_process";
import { getEventListeners } from "node:events";
import { PassThrough } from "node:stream";
import { promisify } from "node:util";
import { connectStream, StreamError, StreamLine } from "eventfall/node";
import { describe, expect, test } from "vitest";
import { collect } from "../../support/memory.js";
import { Job } from "../fixtures/events.js";
import { setup, until } from "../setup.js";
import { actions, fixture } from "./platform.js";

test("keeps nothing of a task that has settled", async () => {
  const { bus, pool } = setup();
  const refs = await (async () => {
    const [id, arg] = [{}, {}];
    const end = bus.register({
      type: Job,
      id,
      action: pool.action(actions, "echo", { ordered: true }),
      actionArgs: [arg],
    });
    await Promise.all([bus.publishAsync(new Job(1), id), bus.publishAsync(new Job(2), id)]);
    end();
    return [new WeakRef(id), new WeakRef(arg)];
  })();
  await collect();
  expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined]);
});

test("a cancelled task leaves the queue at once, and a signal that lives on keeps no task", async () => {
  const { bus, pool, action, step, cells } = setup();
  const { signal } = new AbortController();
  step("hold", 1).catch(() => {});
  await until(() => cells[1] === 1);
  const refs = (() => {
    const [id, arg] = [{}, {}];
    const echo = action("echo", { signal, supersede: true, ordered: true });
    const end = bus.register({ type: Job, id, action: echo, actionArgs: [arg] });
    for (const n of [1, 2]) bus.publish(new Job(n), id);
    pool.cancel({ id });
    end();
    return [new WeakRef(id), new WeakRef(arg)];
  })();
  await collect();
  expect([...refs.map((ref) => ref.deref()), getEventListeners(signal, "abort")]).toEqual([undefined, undefined, []]);
});

test("aborting the signal of a kept everyThread call frees the call at once", async () => {
  const { bus, action } = setup();
  const controller = new AbortController();
  const ref = await (async () => {
    const id = {};
    bus.on(Job, id, action("echo", { everyThread: true, signal: controller.signal }), { once: true });
    await bus.publishAsync(new Job(1), id);
    return new WeakRef(id);
  })();
  await collect();
  expect(ref.deref()).toBeDefined();
  controller.abort();
  await collect();
  expect(ref.deref()).toBeUndefined();
});

test("a closed pool no longer listens to the signal of a kept call", async () => {
  const { pool, step } = setup();
  const { signal } = new AbortController();
  await step("pass", 0, { everyThread: true, signal });
  await pool.close();
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test("a cancelled task does not end the stream whose line started it", async () => {
  const { bus, pool, action } = setup();
  const stream = new PassThrough();
  const link = connectStream(bus, stream, { lines: true });
  const errors: unknown[] = [];
  bus.on(StreamError, (error) => errors.push(error));
  bus.on(StreamLine, () => action("currentId", { signal: AbortSignal.abort() })({}));
  stream.write("one\ntwo\nthree\n");
  await until(() => pool.counts.failed === 3 || errors.length > 0);
  expect([pool.counts.failed, errors, stream.destroyed]).toEqual([3, [], false]);
  link.close();
});

async function output(body: string, threads = 2) {
  const program = `
    import { Bus } from "eventfall";
    import { Pool } from "eventfall/parallel";
    import * as events from "${fixture("events.js")}";
    const pool = new Pool(new Bus(), { events, eventsModule: "${fixture("events.js")}", threads: ${threads} });
    const step = (name, options) => pool.action("${actions}", "step", options)(new events.Job([name]));
    ${body}`;
  const run = promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { timeout: 50_000 });
  const { stdout, stderr } = await run;
  return stdout + stderr;
}

describe("a process that never closes its pool", () => {
  test("exits if the pool was never used", async () => {
    expect(await output("")).toBe("");
  });

  test("lives until its work is done, through a crash and a timeout, and then exits", async () => {
    const body = `
      pool.status.on("error", () => {});
      for (const [name, timeout] of [["exit"], ["never", 30], ["nap", 1e9]])
        step(name, { ordered: true, timeout }).then(() => "done", (error) => error.code).then(console.log);`;
    expect(await output(body)).toBe("ERR_OUTCOME_UNKNOWN\nERR_TIMEOUT\ndone\n");
  });

  test("exits although tasks with streams were superseded and interrupted", async () => {
    const body = `
      const action = pool.action("${actions}", "step", { transfer: true, supersede: true, interrupt: true });
      const cells = new Int32Array(new SharedArrayBuffer(8));
      const send = () => action(new events.Job(["spin", 1, new ReadableStream(), new WritableStream()]), cells);
      send();
      send();
      while (cells[1] === 0) await new Promise((resolve) => setTimeout(resolve, 5));
      pool.cancel();`;
    expect(await output(body)).toBe("");
  });

  test("exits although nobody reads a stream that a task has returned", async () => {
    const body = `await pool.action("${actions}", "sendStream", { transfer: true })(new events.Job("result"));`;
    expect(await output(body)).toBe("");
  });

  test("prints all that its tasks printed", async () => {
    const module = "data:text/javascript,export function say() { for (const n of [1, 2, 3]) console.log(String(n)); }";
    expect(await output(`pool.action("${module}", "say")({});`)).toBe("1\n2\n3\n");
  });
});

test("close passes on all that was printed by a batch in which a task was cancelled", async () => {
  const module = `data:text/javascript,export function say({ gate }) {
    if (gate) Atomics.wait(gate, 0, 0);
    if (gate) for (const n of [1, 2, 3]) console.log(String(n));
  }`;
  const body = `
    const controller = new AbortController();
    const [say, doomed] = [{}, { signal: controller.signal }].map((each) => pool.action(${JSON.stringify(module)}, "say", each));
    for (let round = 0; round < 600; round++) await Promise.all([say({}), doomed({})]);
    const gate = new Int32Array(new SharedArrayBuffer(4));
    say({ gate });
    doomed({});
    await null;
    controller.abort();
    pool.close();
    // While this thread is held up, the batch ends. It is then looked at before its thread is heard.
    setImmediate(() => {
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);
      Atomics.wait(gate, 0, 1, 200);
    });`;
  expect(await output(body, 1)).toBe("1\n2\n3\n");
});

test("the time in which a process is suspended does not count against a timeout", async () => {
  const body = `
    const { spawn } = await import("node:child_process");
    const cells = new Int32Array(new SharedArrayBuffer(8));
    const task = pool.action("${actions}", "step", { timeout: 3000 })(new events.Job(["hold", 1]), cells);
    while (cells[1] === 0) await new Promise((resolve) => setTimeout(resolve, 5));
    const script = "sleep 0.2; kill -STOP $0; sleep 4; kill -CONT $0; sleep 0.2";
    spawn("sh", ["-c", script, process.pid]).on("exit", () => {
      Atomics.store(cells, 0, 1);
      Atomics.notify(cells, 0);
    });
    console.log(await task.then(() => "done", (error) => error.code));`;
  expect(await output(body, 1)).toBe("done\n");
});
