import { Bus } from "eventfall";
import { expect, onTestFinished } from "vitest";
import * as events from "./fixtures/events.js";
import { actionOf, newPool, newWire } from "./node/platform.js";

export { kill, LOSS_PER_DEATH, watchThreads } from "./node/platform.js";

export const coded = (code: string, text = "") => ({ code, message: expect.stringContaining(text) });
export const range = (count: number) => Array.from({ length: count }, (_, index) => index);
export const allOk = (count: number) => range(count).map(() => "ok");

export async function until(isSo: () => unknown) {
  for (const end = Date.now() + 30_000; !isSo(); await new Promise((resolve) => setTimeout(resolve, 2)))
    if (Date.now() > end) throw new Error(`This never came true: ${isSo}`);
}

/** A bus and a pool that last for one test: a Pool in Node, and a WebPool in a browser. */
export function setup(options = {}, bus = new Bus()) {
  const pool = newPool(bus, { events, threads: 1, ...options });
  onTestFinished(() => pool.close({ force: true }));
  const { wire, cells, open, counted } = newWire(8192);
  const notes: [unknown, unknown][] = [];
  const crashes: any[] = [];
  pool.status.on("error", (error) => crashes.push(error));
  const action = (name: string, actionOptions?: object) => actionOf(pool, name, actionOptions);

  /** Runs one of the fixture's steps. `cell` counts how often it began. */
  const step = (name: string, cell = 0, actionOptions = {}): Promise<any> =>
    action("step", actionOptions)(new events.Job([name, cell]), wire);

  /** As `step`, in a delivery at `id`. */
  function stepAt(id: any, ...args: Parameters<typeof step>): Promise<any> {
    class Start {}
    let task;
    bus.on(Start, id, () => (task = step(...args)), { once: true });
    bus.publish(new Start(), id);
    return task;
  }

  return {
    bus,
    pool,
    wire,
    cells,
    open,
    counted,
    crashes,
    action,
    step,
    stepAt,
    call: (name: string, value?: unknown, ...args: unknown[]): Promise<any> =>
      action(name)(new events.Job(value), ...args),
    /** Lists each Note that is published under `ids` from now on. */
    listen(...ids: any[]) {
      for (const id of ids) bus.on(events.Note, id, (note) => notes.push([note.value, id]));
      return notes;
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
