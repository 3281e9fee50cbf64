import { spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { getEventListeners, once } from "node:events";
import { createReadStream } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Bus, next } from "eventfall";
import { connectStream, StreamData, StreamEnd, StreamError, StreamLine } from "eventfall/node";
import { describe, expect, test } from "vitest";
import { END, program, scratchFile, socketPair, watch } from "./support.js";

const numbers = (count) => Array.from({ length: count }, (_, n) => String(n));
const lines = { lines: true };

/** A promise for an action to wait on, and the function that resolves it. */
function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { opened, open };
}

test("a file arrives as its bytes and then its end, and the link lets go of everything", async () => {
  const content = randomBytes(300_000);
  const stream = createReadStream(scratchFile(content));
  const { signal } = new AbortController();
  const { link, log } = watch(stream, { signal });
  await link.done;
  expect(log.pop()).toBe(END);
  expect(Buffer.concat(log).equals(content)).toBe(true);
  expect([stream.closed, getEventListeners(signal, "abort")]).toEqual([true, []]);
});

test("a stream that gives strings arrives as bytes too", async () => {
  const { link, log } = watch(createReadStream(scratchFile("é"), "hex"));
  await link.done;
  expect(log).toEqual([Buffer.from("é"), END]);
});

test("none of a child's output is lost when it exits while actions are behind", async () => {
  const child = spawn(process.execPath, ["--eval", "for (let n = 0; n < 2000; n++) console.log(n + '')"]);
  const { bus, link, log } = watch(child.stdout, lines);
  const exited = once(child, "exit");
  bus.on(StreamLine, "io", () => exited.then(() => setImmediate()), { once: true });
  await link.done;
  expect(log).toEqual([...numbers(2000), END]);
});

test("a program reads its piped standard input, writes its output, and exits", () => {
  const code = `const out = connectStream(bus, process.stdout, { id: "out" });
    bus.on(StreamLine, ({ text }) => out.write(text.toUpperCase() + ";"));
    await connectStream(bus, process.stdin, { lines: true }).done;
    await out.write("done");`;
  const { stdout, stderr, status } = spawnSync(process.execPath, program(code), { input: "a\r\nb", encoding: "utf8" });
  expect({ stdout, stderr, status }).toEqual({ stdout: "A;B;done", stderr: "", status: 0 });
});

test("a terminal's output is not read, which would take keystrokes from its input", () => {
  const code = `const output = new (await import("node:tty")).WriteStream(1);
    await connectStream(bus, output).write("claims: " + output.readable + ", read: ");
    output.write(String(output.listenerCount("readable") > 0), () => process.exit());`;
  const { stdout, stderr } = spawnSync(process.execPath, program(code), { encoding: "utf8" });
  expect({ stdout, stderr }).toEqual({ stdout: "claims: true, read: false", stderr: "" });
});

describe("backpressure", () => {
  test.each([undefined, 3])(
    "with concurrency %s that many lines are at work, behind a hop too",
    async (concurrency) => {
      const { bus, link, log } = watch(createReadStream(scratchFile(numbers(20).join("\n"))), {
        ...lines,
        concurrency,
      });
      let [working, most, atEnd] = [0, 0, -1];
      bus.register({ type: StreamLine, id: "io", action: bus.republish, actionArgs: ["slow"] });
      bus.on(StreamLine, "slow", async () => {
        most = Math.max(most, ++working);
        await setTimeout(1);
        working--;
      });
      bus.on(StreamEnd, "io", async () => {
        const found = working;
        await setTimeout(1);
        atEnd = found;
      });
      await link.done;
      expect([most, atEnd]).toEqual([concurrency ?? 1, 0]);
      expect(log).toEqual([...numbers(20), END]);
    },
  );

  test.each([
    ["a file", async (content) => createReadStream(scratchFile(content))],
    ["a socket", (content) => socketPair().then(([near, far]) => far.end(content) && near)],
  ])("%s is not read on while an action is behind", async (_, open) => {
    const content = Buffer.alloc(8_000_000);
    const stream = await open(content);
    const { bus, link, log } = watch(stream);
    const { opened, open: release } = gate();
    bus.on(StreamData, "io", () => opened);
    await next(bus, StreamData, { id: "io" });
    await setTimeout(100);
    expect(log).toHaveLength(1);
    expect(stream.bytesRead).toBeLessThan(500_000);
    release();
    await link.done;
    expect(Buffer.concat(log.slice(0, -1)).length).toBe(content.length);
  });
});

describe("errors", () => {
  test("a missing file is a StreamError, with no end, and done rejects with it", async () => {
    const { link, log } = watch(createReadStream(scratchFile()));
    const error = await link.done.catch((error) => error);
    expect([error.code, log]).toEqual(["ENOENT", [error]]);
  });

  test("the whole lines that came before a reset are published before its error", async () => {
    const [near, far] = await socketPair();
    const { bus, link, log } = watch(near, lines);
    const closed = new Promise((resolve) => near.on("close", resolve));
    bus.on(StreamLine, "io", () => closed);
    far.write("a\nb\n");
    await next(bus, StreamLine, { id: "io" });
    far.write("c\ncut");
    await expect.poll(() => near.readableLength, { timeout: 20_000 }).toBe(5);
    far.resetAndDestroy();
    await expect(link.done).rejects.toMatchObject({ code: "ECONNRESET" });
    expect(log).toMatchObject(["a", "b", "c", { code: "ECONNRESET" }]);
  });

  test("a stream that someone else destroys has not ended, but failed", async () => {
    const stream = new PassThrough();
    const { link, log } = watch(stream);
    stream.destroy();
    await expect(link.done).rejects.toThrow("destroyed before its end");
    expect(log).toMatchObject([{ code: "ERR_CLOSED" }]);
  });

  test("a chunk that is no bytes is a clear error", async () => {
    await expect(watch(Readable.from([{}])).link.done).rejects.toThrow("must be bytes or a string");
  });

  const oops = new Error("oops");
  const throws = () => {
    throw oops;
  };
  describe.each([
    ["throws", throws],
    ["rejects", async () => throws()],
  ])("an action that %s", (_, action) => {
    test("ends the link, which is its publisher", async () => {
      const stream = createReadStream(scratchFile("a\nb\n"));
      const { bus, link, log } = watch(stream, lines);
      bus.on(StreamLine, "io", action);
      await expect(link.done).rejects.toBe(oops);
      expect([log, stream.destroyed]).toEqual([["a", oops], true]);
    });

    test("goes to onError where there is one, and reading goes on", async () => {
      const errors = [];
      const bus = new Bus({ onError: (error) => errors.push(error) });
      const { link, log } = watch(createReadStream(scratchFile("a\nb\n")), lines, bus);
      bus.on(StreamLine, "io", action);
      await link.done;
      expect({ log, errors }).toEqual({ log: ["a", "b", END], errors: [oops, oops] });
    });

    test("at the end still rejects done", async () => {
      const { bus, link } = watch(Readable.from([]));
      bus.on(StreamEnd, "io", action);
      await expect(link.done).rejects.toBe(oops);
    });
  });

  test("of several actions that fail, no error is lost", async () => {
    const { bus, link } = watch(Readable.from(["a\nb\nc\n"]), { ...lines, concurrency: 2 });
    bus.on(StreamLine, "io", ({ text }) => setImmediate().then(() => Promise.reject(text)));
    bus.on(StreamError, "io", () => Promise.reject("again"));
    await expect(link.done).rejects.toMatchObject({ errors: ["a", "b", "again"] });
  });

  test.each([
    ["nobody hears", "", 1],
    ["an action hears", "bus.on(StreamError, () => {});", 0],
    ["done is asked for", "link.done.catch(() => {});", 0],
    ["an action hears and throws", "bus.on(StreamError, () => { throw 1; });", 1],
  ])("when a stream fails and %s, the process exits with the right status", (_, listen, status) => {
    const code = `const { createReadStream } = await import("node:fs");
      const link = connectStream(bus, createReadStream(process.argv[1]));`;
    const result = spawnSync(process.execPath, [...program(code + listen), scratchFile()], { encoding: "utf8" });
    expect([result.status, result.stderr.includes("ENOENT")]).toEqual([status, status === 1]);
  });
});

describe("closing", () => {
  test("an action that closes the link gets no later line of the same chunk, and no end", async () => {
    const stream = createReadStream(scratchFile("a\nb\n"));
    const { bus, link, log } = watch(stream, lines);
    bus.on(StreamLine, "io", () => link.close());
    await link.done;
    expect([log, stream.destroyed]).toEqual([["a"], true]);
  });

  test("done waits for the action that is at work", async () => {
    const { bus, link } = watch(Readable.from(["a\n"]), lines);
    let finished = false;
    bus.on(StreamLine, "io", async () => {
      link.close();
      await setTimeout(5);
      finished = true;
    });
    await link.done;
    expect(finished).toBe(true);
  });

  test("using closes it, even before a file has failed to open", async () => {
    const stream = createReadStream(scratchFile());
    const { link, log } = watch(stream);
    {
      using _link = link;
    }
    await Promise.all([link.done, new Promise((resolve) => stream.on("close", resolve))]);
    expect(log).toEqual([]);
  });

  test.each(["before", "after"])("an abort %s connecting closes it, and done rejects with the reason", async (when) => {
    const stream = new PassThrough();
    const controller = new AbortController();
    if (when === "before") controller.abort("stop");
    const { link, log } = watch(stream, { signal: controller.signal });
    await setImmediate();
    controller.abort("stop");
    // Nobody handles `done` yet, and that must be no unhandled rejection.
    await setImmediate();
    await expect(link.done).rejects.toBe("stop");
    expect([log, stream.destroyed]).toEqual([[], true]);
  });
});

test("a wrong argument throws at the call, and leaves the stream as it was", () => {
  const [bus, stream] = [new Bus(), new PassThrough()];
  for (const wrong of ["file.txt", undefined, new ReadableStream()]) {
    expect(() => connectStream(bus, wrong)).toThrow(/^stream must be a Node stream/);
  }
  for (const option of ["lines", "maxLineLength", "concurrency", "capacity", "signal"]) {
    expect(() => connectStream(bus, stream, { [option]: 0 })).toThrow(new RegExp(`^${option} must be`));
  }
  expect([stream.destroyed, stream.listenerCount("readable")]).toEqual([false, 0]);
  expect(() => connectStream(bus, stream.destroy())).toThrow("The stream is already over.");
});
