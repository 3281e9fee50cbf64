import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, createWriteStream, readFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { Bus, next } from "eventfall";
import { connectStream, StreamEnd, StreamLine } from "eventfall/node";
import { expect, onTestFinished, test } from "vitest";
import { END, scratchFile, socketPair, watch } from "./support.js";

/** More than a kernel buffers, so that the write stays pending while the peer does not read. */
const flood = Buffer.alloc(64_000_000);
const codesOf = async (writes) => (await Promise.allSettled(writes)).map(({ reason }) => reason?.code ?? "written");

async function writeMany(link) {
  const parts = Array.from({ length: 300 }, (_, n) => `${n}é,`.repeat(n % 50 ? n % 3 : 50_000));
  const completed = [];
  const calls = [...parts.map((part, n) => link.write(n % 2 ? part : Buffer.from(part))), link.end()];
  await Promise.all(calls.map((call, n) => call.then(() => completed.push(n))));
  expect(completed).toEqual([...calls.keys()]);
  return parts.join("");
}

test("writes to a file, large, small and empty, complete in the order of the calls", async () => {
  const path = scratchFile();
  const { link, log } = watch(createWriteStream(path));
  const written = await writeMany(link);
  expect(readFileSync(path, "utf8") === written).toBe(true);
  await link.done;
  expect(log).toEqual([]);
});

test("writes to a socket complete in the order of the calls", async () => {
  const [near, far] = await socketPair();
  const { link, log } = watch(near);
  const [written, read] = await Promise.all([writeMany(link), text(far)]);
  expect(read === written).toBe(true);
  await link.done;
  expect(log).toEqual([END]);
});

test("writes through a child's pipes come back in order", async () => {
  const child = spawn(process.execPath, ["--eval", "process.stdin.pipe(process.stdout)"]);
  const [input, output] = [watch(child.stdin), watch(child.stdout)];
  const written = await writeMany(input.link);
  await Promise.all([input.link.done, output.link.done]);
  expect(Buffer.concat(output.log.slice(0, -1)).toString() === written).toBe(true);
});

test("with allowHalfOpen, slow actions answer a peer that has already ended its side", async () => {
  const [near, far] = await socketPair({ allowHalfOpen: true });
  const { bus, link } = watch(near, { lines: true });
  bus.on(StreamLine, "io", (line) => setImmediate().then(() => link.write(`${line.text}!`)));
  bus.on(StreamEnd, "io", () => link.end());
  far.end("a\nb\nc");
  expect(await text(far)).toBe("a!b!c!");
  await link.done;
});

test("closing rejects the write in progress, those behind it and later ones, with a clear error", async () => {
  const [near] = await socketPair();
  const { link, log } = watch(near);
  await link.write("fits");
  const pending = [link.write(flood), link.write("behind"), link.end()];
  link.close();
  const late = link.write("late");
  expect(await codesOf([...pending, late])).toEqual(Array(4).fill("ERR_CLOSED"));
  await expect(late).rejects.toThrow("the link was closed. To let writes complete, await end() before close().");
  await link.done;
  expect([log, near.destroyed]).toEqual([[], true]);
});

test("closing under an action that awaits a write is no failure", async () => {
  const [near, far] = await socketPair();
  const { bus, link } = watch(near, { lines: true });
  bus.on(StreamLine, "io", () => link.write(flood));
  far.write("more\n");
  await next(bus, StreamLine, { id: "io" });
  link.close();
  await expect(link.done).resolves.toBeUndefined();
});

test("a write that a destroyed socket cut short does not count as complete", async () => {
  const [near] = await socketPair();
  const { link } = watch(near);
  const pending = [link.write(flood), link.write("behind")];
  await setImmediate();
  near.destroy();
  // Node 20 calls such a write back as if it had completed. Node 24 has an error of its own for it.
  expect(await codesOf(pending)).toEqual(Array(2).fill(expect.stringMatching(/^(ERR_CLOSED|ECANCELED)$/)));
});

test("a peer's reset rejects the pending writes, and is published once", async () => {
  const [near, far] = await socketPair();
  const { bus, link, log } = watch(near, { lines: true });
  bus.on(StreamLine, "io", () => link.write(flood));
  far.write("more\n");
  await next(bus, StreamLine, { id: "io" });
  const behind = link.write("behind").catch((error) => error);
  far.resetAndDestroy();
  const error = await link.done.catch((error) => error);
  expect(error.code).toMatch(/^(ECONNRESET|EPIPE)$/);
  expect([await behind, log]).toEqual([error, ["more", error]]);
});

test("a file that cannot be opened rejects its writes, and that is enough to have handled it", async () => {
  const stream = createWriteStream(join(scratchFile(), "missing"));
  const link = connectStream(new Bus(), stream);
  expect(await codesOf([link.write("a"), link.end()])).toEqual(["ENOENT", "ENOENT"]);
  await setImmediate();
  await expect(link.done).rejects.toMatchObject({ code: "ENOENT" });
});

test("a failed write that makes its caller close the link leaves no unhandled rejection", async () => {
  const link = connectStream(new Bus(), createWriteStream(join(scratchFile(), "missing")));
  await link.write("a").catch(() => link.close());
  await setImmediate();
  await expect(link.done).rejects.toMatchObject({ code: "ENOENT" });
});

test("a stream that only writes has failed if it is destroyed with writes pending", async () => {
  const stream = createWriteStream(scratchFile());
  const { link, log } = watch(stream);
  const pending = link.write("a");
  stream.destroy();
  const error = await pending.catch((error) => error);
  await expect(link.done).rejects.toBe(error);
  expect(log).toEqual([error]);
});

test("a link that came to a good end leaves an HTTP connection open for the next request", async () => {
  let connections = 0;
  const server = createServer(async (request, response) => {
    const { link, log } = watch(request, { lines: true });
    await link.done;
    using answer = connectStream(new Bus(), response);
    await Promise.all([answer.write(log[0]), answer.end(), answer.done]);
  });
  await once(server.on("connection", () => connections++).listen(0, "127.0.0.1"), "listening");
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => {
    agent.destroy();
    server.close();
  });
  for (const body of ["one", "two"]) {
    const sent = request({ host: "127.0.0.1", port: server.address().port, method: "POST", agent }).end(body);
    const [response] = await once(sent, "response");
    expect(await text(response)).toBe(body);
  }
  expect(connections).toBe(1);
});

test("a child that exits ends the link to its input quietly, and a later write is refused", async () => {
  const child = spawn(process.execPath, ["--eval", ""]);
  const { link, log } = watch(child.stdin);
  await Promise.all([link.done, once(child, "close")]);
  expect([await codesOf([link.write("late")]), log]).toEqual([["ERR_CLOSED"], []]);
});

test("a write past capacity or after end is refused, and harms no earlier one", async () => {
  const path = scratchFile();
  const { link } = watch(createWriteStream(path), { capacity: 2 });
  const calls = [link.write("a"), link.write("b"), link.write("c"), link.end(), link.write("d"), link.end()];
  expect(await codesOf(calls)).toEqual(["written", "written", "ERR_QUEUE_FULL", "written", "ERR_CLOSED", "written"]);
  expect(readFileSync(path, "utf8")).toBe("ab");
});

test("writing what is no data, or to a stream that only reads, is a mistake", () => {
  using writing = watch(createWriteStream(scratchFile(""))).link;
  using reading = watch(createReadStream(scratchFile(""))).link;
  expect(() => writing.write(5)).toThrow("data must be a string or a Uint8Array");
  expect(() => reading.write("a")).toThrow("can only be read");
});
