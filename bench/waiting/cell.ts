// One cell: nanoseconds per event for one workload at one size, the best of a few rounds.
import { EventEmitter, on } from "node:events";
import { Bus, type Inbox, inbox, select } from "eventfall";
import { report } from "../support/cell.js";

class Job {
  constructor(readonly amount: number) {}
}

/** Passes `size` events through, each of amount 1, and resolves with the sum of what was taken. */
type Batch = (size: number) => Promise<number>;

const job = new Job(1);
const total = (jobs: Job[]): number => jobs.reduce((sum, { amount }) => sum + amount, 0);

/** Fills a queue with `size` events, then takes them one by one. */
function backlog<T>(put: () => void, take: () => Promise<T>, jobOf: (taken: T) => Job): Batch {
  return async (size) => {
    let sum = 0;
    for (let index = 0; index < size; index++) put();
    for (let index = 0; index < size; index++) sum += jobOf(await take()).amount;
    return sum;
  };
}

function setUp(workload: string, capacity: number): Batch {
  const bus = new Bus();
  const busy: Inbox<Job> = inbox(bus, Job, { capacity });
  const idle: Inbox<Job> = inbox(bus, Job, { id: "idle" });
  const publish = (): boolean => bus.publish(job);
  switch (workload) {
    case "take":
      return backlog(
        publish,
        () => busy.take(),
        (taken) => taken,
      );
    case "select":
      return backlog(
        publish,
        () => select({ idle, busy }),
        ({ event }) => event,
      );
    case "takers":
      return async (size) => {
        const takes = Array.from({ length: size }, () => busy.take());
        for (let index = 0; index < size; index++) publish();
        return total(await Promise.all(takes));
      };
    case "events.on": {
      const emitter = new EventEmitter();
      const jobs = on(emitter, "job");
      return backlog(
        () => emitter.emit("job", job),
        () => jobs.next(),
        ({ value }) => value[0],
      );
    }
    case "array": {
      const jobs: Job[] = [];
      bus.on(Job, "array", (each) => jobs.push(each));
      return backlog(
        () => bus.publish(job, "array"),
        async () => jobs.shift() as Job,
        (taken) => taken,
      );
    }
    default:
      throw new Error(`There is no workload "${workload}".`);
  }
}

const ROUNDS = 5;
const ROUND_MS = 100;
const [workload = "", sizeText] = process.argv.slice(2);
const size = Number(sizeText);
const batch: Batch = setUp(workload, size);
let best = Infinity;
for (let round = 0; round < ROUNDS; round++) {
  const start = performance.now();
  let events = 0;
  do {
    if ((await batch(size)) !== size) throw new Error("An event was lost.");
    events += size;
  } while (performance.now() - start < ROUND_MS);
  best = Math.min(best, ((performance.now() - start) * 1e6) / events);
}
report(best);
