import { ANY } from "eventfall";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { kill, LOSS_PER_DEATH, range, setup, until, watchThreads } from "../setup.js";

const [TASKS, IDS, EXITS, KILLS, VERSIONS, STALLS] = [8000, 40, 4, 12, 30, 10];
const [UNKNOWN, CANCELLED] = ["ERR_OUTCOME_UNKNOWN", "ERR_CANCELLED"];

// The seed decides each task's action and fate, and when a thread is killed from outside or an ID is cancelled. What
// the threads are doing at that moment is up to the machine, and the rules hold whatever it is.
test.each([1, 2, 3])("every task is accounted for under random kills and cancels, with seed %i", async (seed) => {
  let salt = 0;
  const draw = (count, below) => fc.sample(fc.noBias(fc.nat(below - 1)), { seed: seed * 100 + salt++, numRuns: count });
  const alive = watchThreads();
  const { bus, pool, action, wire, cells, counted, crashes } = setup({ threads: 3, maxQueue: 500 });

  let scene = new AbortController();
  const optionsOf = {
    plain: () => ({}),
    urgent: () => ({ priority: 1 }),
    ordered: () => ({ ordered: true }),
    orderedAndUrgent: () => ({ ordered: true, priority: 2 }),
    superseding: () => ({ supersede: true }),
    signalled: () => ({ signal: scene.signal }),
    interrupting: () => ({ interrupt: true }),
    timed: () => ({ timeout: 300 }),
  };
  const kinds = draw(TASKS, 7).map((kind) => Object.keys(optionsOf)[kind]);
  const fates: string[] = [];
  for (const number of draw(200, TASKS)) fates[number] = "throws";
  for (const number of draw(EXITS, TASKS)) fates[number] = "exits";
  for (const number of draw(3, TASKS)) [fates[number], kinds[number]] = ["hangs", "timed"];
  // Nothing but an interrupt frees the thread of such a task, and there are more of them than threads.
  for (const number of draw(STALLS, TASKS)) [fates[number], kinds[number]] = ["stalls", "interrupting"];
  const victims = draw(KILLS, 3);
  const [killAfter, cancelAfter, abortAfter, cancelAtOnce] = [KILLS, 40, 5, 40].map((n) => new Set(draw(n, TASKS)));

  const outcomes: string[] = [];
  const published: number[] = [];
  const progressed: number[] = [];
  /** The tasks that the test has cancelled, with what of theirs was published after that. */
  const doomed = new Set<number>();
  const late: number[] = [];
  const note = (list: number[]) => (event: Note) => {
    const number = Number(event.value);
    list.push(number);
    if (doomed.has(number) || outcomes[number]) late.push(number);
  };
  bus.on(Note, note(published));
  bus.on(Note, "progress", note(progressed));

  const started: number[] = [];
  const doom = (matches: (number: number) => boolean) => {
    for (const number of started) if (matches(number)) doomed.add(number);
  };
  function cancel(id: number) {
    doom((number) => number % IDS === id);
    pool.cancel({ id });
  }
  let interrupted = 0;
  bus.on(Note, "stalled", ({ value: number }) => {
    interrupted++;
    cancel(number % IDS);
  });
  let settled = 0;
  function afterTask() {
    if (killAfter.has(settled)) kill([...alive][(victims.pop() as number) % alive.size]);
    if (cancelAfter.has(settled)) cancel(settled % IDS);
    if (abortAfter.has(settled)) {
      doom((number) => kinds[number] === "signalled");
      scene.abort();
      scene = new AbortController();
    }
    settled++;
  }
  bus.on(Job, ANY, (job) => {
    const [number] = job.value;
    if (kinds[number] === "superseding")
      doom((older) => older % IDS === number % IDS && kinds[older] === "superseding");
    started.push(number);
    return action("account", optionsOf[kinds[number]]())(job, wire);
  });

  // A task gives a wrong result if its thread lacks the last version that was set before the task was called.
  const setVersionAt = new Set(draw(VERSIONS, TASKS));
  const versions: Promise<unknown>[] = [];

  for (const number of range(TASKS)) {
    if (setVersionAt.has(number)) {
      await pool.room();
      versions.push(action("setVersion", { everyThread: true })(new Job(versions.length + 1)));
    }
    await pool.room();
    bus
      .publishAsync(new Job([number, fates[number], versions.length]), number % IDS)
      .then(
        ({ results }) => (results[0] === number ? "done" : "wrong result"),
        (error) => error.code ?? error.name,
      )
      .then((outcome) => {
        outcomes[number] = outcome;
        afterTask();
      });
    if (cancelAtOnce.has(number)) cancel(number % IDS);
  }
  await until(() => settled === TASKS);
  await Promise.all(versions);
  await pool.close();
  await counted();

  const runsOf = (number) => cells[number + 1];
  const having = (outcome) => range(TASKS).filter((number) => outcomes[number] === outcome);
  const [done, threw, unknown, cancelled, timedOut] = ["done", "Jammed", UNKNOWN, CANCELLED, "ERR_TIMEOUT"].map(having);
  const failed = threw.length + unknown.length + cancelled.length + timedOut.length;
  expect(done.length + failed).toBe(TASKS);
  expect([done, threw, unknown, cancelled].filter((numbers) => numbers.length === 0)).toEqual([]);
  expect(pool.counts).toEqual({ queued: 0, running: 0, done: done.length + versions.length, failed });
  expect(range(TASKS).filter((number) => runsOf(number) > 1)).toEqual([]);
  expect(done.filter((number) => fates[number])).toEqual([]);
  expect(threw.filter((number) => fates[number] !== "throws")).toEqual([]);
  expect(timedOut.filter((number) => kinds[number] !== "timed")).toEqual([]);

  expect(cancelled.filter((number) => !doomed.has(number))).toEqual([]);
  expect([...cancelAtOnce].filter((number) => outcomes[number] !== CANCELLED || runsOf(number) > 0)).toEqual([]);
  expect(late).toEqual([]);
  expect(published.toSorted((a, b) => a - b)).toEqual(done);
  expect(new Set(progressed).size).toBe(progressed.length);
  expect(done.filter((number) => number % 7 === 0 && !progressed.includes(number))).toEqual([]);
  for (const id of range(IDS)) {
    const line = published.filter((number) => kinds[number].startsWith("ordered") && number % IDS === id);
    expect(line).toEqual(line.toSorted((a, b) => a - b));
  }
  expect(interrupted).toBeGreaterThan(3);
  // Some of the deaths came from outside.
  expect(crashes.length).toBeGreaterThan(EXITS);
  expect(unknown.length).toBeLessThanOrEqual(crashes.length * LOSS_PER_DEATH);
  expect(alive.size).toBe(0);
});
