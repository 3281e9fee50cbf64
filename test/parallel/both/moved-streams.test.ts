// A stream stands for all that can be moved, since its source can tell in every browser that it was cancelled.
import { ROOT } from "eventfall";
import { describe, expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { fates, range, setup, until } from "../setup.js";

const transfer = true;

function endlessStream() {
  const source = {
    isCancelled: false,
    pull: (out) => out.enqueue("more"),
    cancel() {
      source.isCancelled = true;
    },
  };
  return { source, stream: new ReadableStream(source) };
}

describe("a stream that was moved is cancelled", () => {
  test.each(["cancelled", "superseded", "closed by force"])("if its task is %s in the queue", async (way) => {
    const { pool, action } = setup();
    const { source, stream } = endlessStream();
    const echo = action("echo", { transfer, supersede: true });
    const task = fates([echo(new Job({ deep: [stream] }))]);
    if (way === "cancelled") pool.cancel();
    else if (way === "superseded") await echo(new Job(0));
    else await pool.close({ force: true });
    await until(() => source.isCancelled);
    expect(await task).toEqual([way === "closed by force" ? "ERR_CLOSED" : "ERR_CANCELLED"]);
  });

  test("if there is no function to receive it", async () => {
    const { source, stream } = endlessStream();
    expect(await fates([setup().action("missing", { transfer })(new Job(stream))])).toEqual(["ERR_NO_EXPORT"]);
    await until(() => source.isCancelled);
  });

  test.each(["result", "publish", "progress"])("if a cancelled task sends it back by %s", async (way) => {
    const { pool, action, wire, cells, open } = setup();
    const { source, stream } = endlessStream();
    action("holdThenSend", { transfer })(new Job([way, stream]), wire);
    await until(() => cells[1] === 1);
    pool.cancel();
    open();
    await until(() => source.isCancelled);
  });

  test("if its task publishes it and then throws", async () => {
    const { action, wire, open } = setup();
    const { source, stream } = endlessStream();
    open();
    await expect(action("holdThenSend", { transfer })(new Job(["throw", stream]), wire)).rejects.toThrow("after");
    await until(() => source.isCancelled);
  });

  test("if it is the result of a task that fails because of an action on its event", async () => {
    const { bus, action, wire, open } = setup();
    const { source, stream } = endlessStream();
    bus.on(Note, () => JSON.parse("{"));
    open();
    await expect(action("holdThenSend", { transfer })(new Job(["result", stream]), wire)).rejects.toThrow(SyntaxError);
    await until(() => source.isCancelled);
  });

  test("and a writable one is aborted, when their task is interrupted", async () => {
    const { pool, action, wire, cells } = setup();
    const { source, stream } = endlessStream();
    const reasons: Error[] = [];
    const output = new WritableStream({ abort: (reason) => void reasons.push(reason) });
    action("holdThenSend", { transfer, interrupt: true })(new Job(["result", [stream, output]]), wire);
    await until(() => cells[1] === 1);
    pool.cancel();
    await until(() => source.isCancelled && reasons.length > 0);
    expect(reasons[0].message).toContain("thread that had this stream has ended");
  });

  test("when the pool closes, if a function has left it open", async () => {
    const { pool, action } = setup();
    const { source, stream } = endlessStream();
    await action("countCalls", { transfer })(new Job(stream));
    expect(source.isCancelled).toBe(false);
    await pool.close();
    await until(() => source.isCancelled);
  });
});

describe("a stream stays open", () => {
  test("for a function that has received it, though its task is cancelled", async () => {
    const { pool, action, wire, cells, open } = setup();
    const written: string[] = [];
    const output = new WritableStream({
      write: (chunk) => void written.push(chunk),
      close: () => void written.push("end"),
    });
    const input = new TransformStream();
    action("holdThenPipe", { transfer })(new Job([input.readable, output]), wire);
    await until(() => cells[1] === 1);
    pool.cancel();
    open();
    const writer = input.writable.getWriter();
    await Promise.all([writer.write("one"), writer.write("two"), writer.close()]);
    await until(() => written.includes("end"));
    expect(written).toEqual(["one", "two", "end"]);
  });

  test("until a slow sink has all that a finished task wrote, though the pool has closed", async () => {
    const { pool, action, wire, open } = setup();
    const written: unknown[] = [];
    const output = new WritableStream({
      write: (chunk) => new Promise((resolve) => setTimeout(resolve, 100)).then(() => void written.push(chunk)),
      close: () => void written.push("closed"),
      abort: () => void written.push("aborted"),
    });
    const input = new ReadableStream({
      start(out) {
        for (const chunk of range(8)) out.enqueue(chunk);
        out.close();
      },
    });
    open();
    await action("holdThenPipe", { transfer })(new Job([input, output]), wire);
    await pool.close();
    await until(() => typeof written.at(-1) === "string");
    expect(written).toEqual([...range(8), "closed"]);
  });

  test("for its caller, if the call is refused or it is an argument that was never sent", async () => {
    const { pool, action } = setup({ maxQueue: 1 });
    const { source, stream } = endlessStream();
    const echo = action("echo", { transfer });
    const tasks = [echo(new Job(0), stream), echo(new Job(stream))];
    pool.cancel();
    tasks.push(action("echo", { transfer, signal: AbortSignal.abort() })(new Job(stream)));
    tasks.push(echo(new Job([stream, () => {}])));
    expect(await fates(tasks)).toEqual(["ERR_CANCELLED", "ERR_QUEUE_FULL", "ERR_CANCELLED", "ERR_UNENCODABLE"]);
    await pool.close();
    expect([(await stream.getReader().read()).value, source.isCancelled]).toEqual(["more", false]);
  });
});

test("a stream that fails on the main thread fails for the function too", async () => {
  const { action, wire, open } = setup();
  open();
  const pipe = (...streams) => action("holdThenPipe", { transfer })(new Job(streams), wire);
  const failing = new ReadableStream({ pull: (out) => out.error(new Error("no input")) });
  await expect(pipe(failing, new WritableStream())).rejects.toThrow("no input");
  const full = new WritableStream({ write: () => Promise.reject(new Error("no room")) });
  await expect(pipe(endlessStream().stream, full)).rejects.toThrow("no room");
});

describe("a stream that a task has sent back", () => {
  const readAll = (stream) => stream.pipeTo(new WritableStream());

  test.each(["result", "publish", "progress"])("by %s fails when another task is interrupted", async (way) => {
    const { pool, action, cells, step, listen } = setup();
    const notes = listen(ROOT);
    const result = await action("sendStream", { transfer })(new Job(way));
    const reading = readAll(result ?? notes[0][0]).catch((error) => error);
    step("spin", 1, { interrupt: true });
    await until(() => cells[1] === 1);
    pool.cancel();
    expect((await reading).message).toContain("thread that had this stream has ended");
  });

  test("fails if it is first read after the pool has closed", async () => {
    const { pool, action } = setup();
    const stream = await action("sendStream", { transfer })(new Job("result"));
    await pool.close();
    await expect(readAll(stream)).rejects.toThrow("thread that had this stream has ended");
  });

  test("is cancelled at its source when its reader cancels it", async () => {
    const { source, stream } = endlessStream();
    const [one, same] = await setup().action("echo", { transfer })(new Job([stream, stream]));
    expect(same).toBe(one);
    await one.cancel();
    await until(() => source.isCancelled);
  });
});
