// What the console's `record` does with the promises that actions return.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Bus } from "eventfall";
import { record, replay } from "eventfall/inspect";
import { expect, onTestFinished, test, vi } from "vitest";
import { events, onStreams, Saved, scratch, until } from "./support.js";

/** Collects the unhandled rejections of this test, in place of the test runner. */
function unhandledRejections(): unknown[] {
  const errors: unknown[] = [];
  const listeners = process.listeners("unhandledRejection");
  process.removeAllListeners("unhandledRejection").on("unhandledRejection", (error) => errors.push(error));
  onTestFinished(() => {
    process.removeAllListeners("unhandledRejection");
    for (const listener of listeners) process.on("unhandledRejection", listener);
  });
  return errors;
}

const busy = new Error("disk busy");
const WARNING =
  "warning: The promise of save for Saved at ROOT rejected with Error: disk busy. " +
  "The program may or may not have caught it.";

function save() {
  const saving = Promise.reject(busy);
  saving.catch(() => {});
  return saving;
}

function busWith(action, options = {}) {
  const bus = new Bus(options);
  bus.on(Saved, action);
  return bus;
}

async function recording(bus) {
  const file = join(scratch(), "a.jsonl");
  const client = await onStreams(bus);
  client.send(`record ${file}\n`);
  await client.sees("Recording");
  return Object.assign(client, { file, warnings: () => client.lines().filter((line) => line.startsWith("warning")) });
}

test("a rejection that the program may catch is printed to each client that records, and is never thrown", async () => {
  const unhandled = unhandledRejections();
  const bus = busWith(save);
  const clients = [await recording(bus), await recording(bus)];
  bus.publish(new Saved());
  await nextTurn();
  for (const client of clients) {
    client.input.end();
    await client.done;
    expect(client.warnings()).toEqual([WARNING]);
    const text = readFileSync(client.file, "utf8");
    expect(text).toContain("disk busy");
    expect(await replay(busWith(save), text, { events })).toEqual({ differences: [], replayed: 1 });
  }
  expect(unhandled).toEqual([]);
});

test("a rejection whose fate is known goes where it would go without the console", async () => {
  const unhandled = unhandledRejections();
  const onError = vi.fn();
  const buses = [busWith(async () => save()), busWith(save, { onError })];
  for (const bus of buses) {
    const client = await recording(bus);
    bus.publish(new Saved());
    await nextTurn();
    client.input.end();
    await client.done;
    expect(client.warnings()).toEqual([]);
  }
  expect(unhandled).toEqual([busy]);
  expect(onError).toHaveBeenCalledOnce();
});

test("record() still throws a rejection again while the console records", async () => {
  const unhandled = unhandledRejections();
  const bus = busWith(() => Promise.reject(busy));
  await recording(bus);
  using _ = record(bus, { events });
  bus.publish(new Saved());
  await nextTurn();
  expect(unhandled).toEqual([busy]);
});

test("a rejection that comes after the client has left goes to console.error", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  let fail: any;
  const bus = busWith(() => new Promise((_, reject) => (fail = reject)));
  const client = await recording(bus);
  bus.publish(new Saved());
  client.input.end();
  await client.done;
  fail(busy);
  await nextTurn();
  expect(logged.mock.calls).toEqual([[expect.stringContaining("for Saved at ROOT rejected"), busy]]);
});

test("rejections that a slow client has no room for are counted, not kept", async () => {
  const bus = busWith(save);
  const client = await recording(bus);
  client.output.pause();
  for (let n = 0; n < 10_000; n++) bus.publish(new Saved());
  await nextTurn();
  client.output.resume();
  await until(() => expect(client.warnings().at(-1)).toMatch(/more rejections came too fast/));
  const unshown = Number(client.warnings().at(-1).replace(/\D/g, ""));
  expect(client.warnings().length - 1 + unshown).toBe(10_000);
});
