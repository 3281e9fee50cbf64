import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { Worker } from "node:worker_threads";
import { Bus } from "eventfall";
import { fromSignals } from "eventfall/node";
import { expect, onTestFinished, test } from "vitest";
import { program } from "./support.js";

test("real signals arrive once each under the ID, and end the process again when the source has ended", async () => {
  const child = spawn(
    process.execPath,
    program(`const stop = fromSignals(bus, ["SIGINT", "SIGTERM", "SIGINT"], { id: "os" });
      bus.on(ProcessSignal, "os", ({ name }) => {
        if (name === "SIGTERM") stop();
        console.log(name);
      });
      process.stdin.resume();
      console.log("ready");`),
  );
  onTestFinished(() => void child.kill("SIGKILL"));
  const exited = once(child, "exit");
  const toSend = ["SIGINT", "SIGINT", "SIGTERM", "SIGINT"];
  const heard = [];
  for await (const line of createInterface(child.stdout)) {
    heard.push(line);
    child.kill(toSend.shift());
  }
  expect(heard).toEqual(["ready", "SIGINT", "SIGINT", "SIGTERM"]);
  expect(await exited).toEqual([null, "SIGINT"]);
});

test("using and a signal option remove the listeners too", () => {
  const before = process.listenerCount("SIGHUP");
  const controller = new AbortController();
  {
    using _source = fromSignals(new Bus(), ["SIGHUP"]);
    fromSignals(new Bus(), ["SIGHUP"], { signal: controller.signal });
    expect(process.listenerCount("SIGHUP")).toBe(before + 2);
  }
  controller.abort();
  expect(process.listenerCount("SIGHUP")).toBe(before);
});

test("a name that cannot be caught throws at the call, with nothing changed", () => {
  const before = process.listenerCount("SIGHUP");
  for (const name of ["SIGKILL", "SIGSTOP", "sigint", "exit", "toString", 2]) {
    expect(() => fromSignals(new Bus(), ["SIGHUP", name])).toThrow(/^names\[1\] must be a signal/);
  }
  for (const names of ["SIGINT", []]) expect(() => fromSignals(new Bus(), names)).toThrow(/^names must be an array/);
  expect(process.listenerCount("SIGHUP")).toBe(before);
});

test("a worker thread is told that it gets no signals", async () => {
  const code = `Promise.all([import("eventfall"), import("eventfall/node")])
    .then(([{ Bus }, { fromSignals }]) => fromSignals(new Bus(), ["SIGINT"]));`;
  const [error] = await once(new Worker(code, { eval: true, execArgv: [] }), "error");
  expect(error.message).toMatch(/main thread/);
});
