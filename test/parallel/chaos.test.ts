import type { Worker } from "node:worker_threads";
import { ANY } from "eventfall";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Job, Note } from "./fixtures/events.js";
import { actions, range, setup, sharedCells, until } from "./setup.js";

const TASKS = 8000;
const [EXITS, THROWS] = [1, 2];

// The seed decides which tasks exit or throw, and after which results which thread is killed from outside. What that
// thread is doing at that moment is up to the machine, and the rules hold whatever it is.
test.each([1, 2, 3])("every task is accounted for while threads are killed at random, with seed %i", async (seed) => {
  const draw = (count, below, salt) =>
    fc.sample(fc.noBias(fc.nat(below - 1)), { seed: seed * 10 + salt, numRuns: count });
  const alive = new Set<Worker>();
  const track = (worker: Worker) => alive.add(worker.once("exit", () => alive.delete(worker)));
  process.on("worker", track);
  onTestFinished(() => void process.off("worker", track));

  const { bus, pool, crashes } = setup({ threads: 3, maxQueue: 2000 });
  const [runs, fates] = [sharedCells(TASKS), sharedCells(TASKS)];
  for (const number of draw(200, TASKS, 0)) fates[number] = THROWS;
  for (const number of draw(4, TASKS, 1)) fates[number] = EXITS;
  const victims = draw(12, 3, 2);
  const killAfter = new Set(draw(12, TASKS, 3));

  const published: number[] = [];
  bus.on(Note, ({ value }) => published.push(Number(value)));
  const isOrdered = (number) => number % 4 === 0;
  for (const ordered of [true, false]) {
    const action = pool.action(actions, "account", { ordered });
    bus.register({
      type: Job,
      id: ANY,
      condition: (job) => isOrdered(job.value) === ordered,
      action,
      actionArgs: [runs, fates],
    });
  }

  const outcomes: string[] = [];
  let settled = 0;
  for (const number of range(TASKS)) {
    await pool.room();
    bus
      .publishAsync(new Job(number), number % 40)
      .then(
        ({ results }) => (results[0] === number ? "done" : "wrong result"),
        (error) => error.code ?? error.name,
      )
      .then((outcome) => {
        outcomes[number] = outcome;
        if (killAfter.has(settled++)) [...alive][(victims.pop() as number) % alive.size]?.terminate();
      });
  }
  await until(() => settled === TASKS);
  await pool.close();

  const having = (outcome) => range(TASKS).filter((number) => outcomes[number] === outcome);
  const [done, threw, unknown] = ["done", "Jammed", "ERR_OUTCOME_UNKNOWN"].map(having);
  expect(new Set(outcomes)).toEqual(new Set(["done", "Jammed", "ERR_OUTCOME_UNKNOWN"]));
  expect(pool.counts).toEqual({ queued: 0, running: 0, done: done.length, failed: threw.length + unknown.length });
  expect(range(TASKS).filter((number) => runs[number] > 1)).toEqual([]);
  expect(done.filter((number) => runs[number] !== 1 || fates[number] !== 0)).toEqual([]);
  expect(threw.filter((number) => fates[number] !== THROWS)).toEqual([]);
  expect(published.toSorted((a, b) => a - b)).toEqual(done);
  for (const id of range(40)) {
    const line = published.filter((number) => isOrdered(number) && number % 40 === id);
    expect(line).toEqual(line.toSorted((a, b) => a - b));
  }
  // A death costs at most one task, and some of the deaths came from outside.
  expect(unknown.length).toBeLessThanOrEqual(4 + killAfter.size);
  expect(crashes.length).toBeGreaterThan(4);
  expect(alive.size).toBe(0);
});
