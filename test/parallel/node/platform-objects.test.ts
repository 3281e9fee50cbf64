// The platform objects that only Node has.
import { once } from "node:events";
import { fstatSync, openAsBlob, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { BlockList } from "node:net";
import { createHistogram } from "node:perf_hooks";
import { expect, test } from "vitest";
import { Job } from "../fixtures/events.js";
import { coded, fates, setup, until } from "../setup.js";

test("a Blob that is read from disk is refused with Node's reason, whether or not it is the first Blob", async () => {
  const { call } = setup();
  const onDisk = await openAsBlob("package.json");
  await expect(call("echo", onDisk)).rejects.toMatchObject(coded("ERR_UNENCODABLE", "File-backed"));
  expect(await (await call("echo", new Blob(["abc"]))).text()).toBe("abc");
  await expect(call("echo", onDisk)).rejects.toMatchObject(coded("ERR_UNENCODABLE", "File-backed"));
});

test("Node's own classes travel with their state", async () => {
  const [blocked, histogram] = [new BlockList(), createHistogram()];
  blocked.addAddress("127.0.0.2");
  histogram.record(7);
  const back = await setup().call("echo", { blocked, histogram });
  expect([back.blocked.check("127.0.0.2"), back.histogram.max]).toEqual([true, 7]);
});

test("a FileHandle is moved with transfer, and a user's class of that name is not taken for one", async () => {
  const { action, call } = setup();
  const handle = await open("package.json");
  await expect(call("echo", handle)).rejects.toMatchObject(coded("ERR_UNENCODABLE", "transfer: true"));
  const back = await action("echo", { transfer: true })(new Job(handle));
  expect([handle.fd, await back.readFile("utf8")]).toEqual([-1, readFileSync("package.json", "utf8")]);
  await back.close();

  class FileHandle {}
  await expect(call("echo", new FileHandle())).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "FileHandle"));
});

test.each(["in the queue", "while its module loads", "while it runs", "and interrupted"])(
  "the port and the file of a task that is cancelled %s are closed",
  async (when) => {
    const { pool, action, wire, cells, open: openGate } = setup();
    const { port1, port2 } = new MessageChannel();
    const closed = once(
      port1.on("message", () => {}),
      "close",
    );
    const handle = await open("package.json");
    const { fd } = handle;
    const { ino } = fstatSync(fd);
    const options = { transfer: true, interrupt: when === "and interrupted" };
    const task = action("holdThenSend", options)(new Job(["result", [port2, handle]]), wire);
    if (when === "while its module loads") await null;
    else if (when !== "in the queue") await until(() => cells[1] === 1);
    pool.cancel();
    if (!options.interrupt) openGate();
    expect(await fates([task])).toEqual(["ERR_CANCELLED"]);
    await closed;
    await until(() => {
      try {
        // The number may have been given to another file by now.
        return fstatSync(fd).ino !== ino;
      } catch ({ code }: any) {
        return code === "EBADF";
      }
    });
  },
);
