import { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { expect, onTestFinished, vi } from "vitest";
import * as events from "./fixtures/events.js";

export const fixture = (name: string) => new URL(`./fixtures/${name}`, import.meta.url);
export const actions = fixture("actions.js");
export const sharedCells = (count: number) => new Int32Array(new SharedArrayBuffer(count * 4));
export const coded = (code: string, text = "") => ({ code, message: expect.stringContaining(text) });
export const until = (isSo: () => unknown) => vi.waitUntil(isSo, { timeout: 30_000, interval: 2 });
export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A bus and a pool that last for one test. */
export function setup(options = {}, bus = new Bus()) {
  const pool = new Pool(bus, { events, eventsModule: fixture("events.js"), threads: 1, ...options });
  onTestFinished(() => pool.close({ force: true }));
  const cells = sharedCells(4096);
  const notes: [unknown, unknown][] = [];
  const crashes: any[] = [];
  pool.status.on("error", (error) => crashes.push(error));

  /** Runs one of the fixture's steps. `cell` counts how often it began. */
  const step = (name: string, cell = 0, actionOptions = {}): Promise<any> =>
    pool.action(actions, "step", actionOptions)(new events.Job([name, cell]), cells);

  return {
    bus,
    pool,
    cells,
    crashes,
    step,
    call: (name: string, value?: unknown, ...args: unknown[]): Promise<any> =>
      pool.action(actions, name)(new events.Job(value), ...args),
    /** Lists each Note that is published under `ids` from now on. */
    listen(...ids: any[]) {
      for (const id of ids) bus.on(events.Note, id, (note) => notes.push([note.value, id]));
      return notes;
    },
    open() {
      Atomics.store(cells, 0, 1);
      Atomics.notify(cells, 0);
    },
    /** Shows the pool that steps are quick, until it puts a burst of them in one batch for each thread. */
    async warm(actionOptions = {}) {
      for (let round = 0; round < 3; round++) await Promise.all(range(300).map(() => step("pass", 0, actionOptions)));
    },
  };
}

/** "ok" or the error's code, for each promise. */
export const fates = async (promises: Promise<unknown>[]) =>
  (await Promise.allSettled(promises)).map((each) => (each.status === "fulfilled" ? "ok" : each.reason.code));
