import { Bus, inbox, select } from "eventfall";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { runs } from "../support/search.js";

class Job {
  constructor(readonly n: number) {}
}

const range = (length) => Array.from({ length }, (_, n) => n);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

async function drain(box) {
  box.close();
  const numbers = [];
  for await (const { n } of box) numbers.push(n);
  return numbers;
}

afterEach(() => void vi.useRealTimers());

test("workers filter one inbox into another until enough have passed, and lose no event", async () => {
  const passes = (n) => n % 3 === 0;
  const total = 300;
  const setting = fc.record({
    workers: fc.integer({ min: 2, max: 6 }),
    capacities: fc.tuple(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 3 })),
    enough: fc.integer({ min: 1, max: 20 }),
    pauses: fc.infiniteStream(fc.noBias(fc.nat(9))),
  });
  const placesUsed = new Set();
  const property = fc.asyncProperty(setting, async ({ workers, capacities, enough, pauses }) => {
    const bus = new Bus();
    const [input, output] = capacities.map((capacity, id) => inbox(bus, Job, { id, capacity }));
    const places = { received: [], refused: [], inHand: [], unsent: [] };
    let finish: () => void;
    const done = new Promise<void>((resolve) => {
      finish = resolve;
    });
    const pause = async () => {
      const ticks = pauses.next().value;
      if (ticks === 9) await new Promise((resolve) => setImmediate(resolve));
      else for (const _ of range(ticks)) await null;
    };

    const produce = async () => {
      for (const n of range(total)) {
        await pause();
        const { key } = await select({ sent: input.putting(new Job(n)), done });
        if (key === "done") return places.unsent.push(...range(total).slice(n));
      }
    };
    const work = async () => {
      for (;;) {
        const { key, event } = await select({ job: input, done });
        if (key === "done") return;
        await pause();
        if (!passes(event.n)) places.refused.push(event.n);
        else if ((await select({ sent: output.putting(event), done })).key === "done")
          return places.inHand.push(event.n);
      }
    };
    const consume = async () => {
      while (places.received.length < enough) {
        await pause();
        places.received.push((await output.take()).n);
      }
      finish();
    };
    await Promise.all([produce(), consume(), ...range(workers).map(work)]);

    const all = { ...places, input: await drain(input), output: await drain(output) };
    expect(sorted(Object.values(all).flat())).toEqual(range(total));
    expect(all.received).toHaveLength(enough);
    expect([...all.received, ...all.output, ...all.inHand].every(passes)).toBe(true);
    for (const [name, numbers] of Object.entries(all)) if (numbers.length > 0) placesUsed.add(name);
  });
  await fc.assert(property, { seed: 11, numRuns: runs(75) });
  expect([...placesUsed].sort()).toEqual(["inHand", "input", "output", "received", "refused", "unsent"]);
});

/** The rules, done the slow way: after each step, the oldest call that has a ready case does the one whose turn it is. */
class Model {
  boxes = [1, 1, 2].map((capacity) => ({ capacity, events: [], closed: false }));
  promises = range(2).map(() => undefined);
  turns = {};
  waiting = [];
  outcomes = {};

  end(call, outcome) {
    this.outcomes[call.n] = outcome;
    this.waiting = this.waiting.filter((each) => each !== call);
  }

  isReady([kind, index]) {
    if (kind === "promise") return this.promises[index] !== undefined;
    const { events, capacity, closed } = this.boxes[index];
    return kind === "take" ? events.length > 0 : !closed && events.length < capacity;
  }

  perform([kind, index], n) {
    if (kind === "promise") return this.promises[index];
    if (kind === "take") return this.boxes[index].events.shift();
    this.boxes[index].events.push(n);
    return n;
  }

  run() {
    const turnOf = (each) => this.turns[each] ?? 0;
    for (;;) {
      const call = this.waiting.find(({ cases }) => cases.some((each) => this.isReady(each)));
      if (!call) break;
      const [chosen] = call.cases.filter((each) => this.isReady(each)).sort((a, b) => turnOf(a) - turnOf(b));
      if (!call.isPlain) this.turns[chosen] = Math.max(...call.cases.map(turnOf)) + 1;
      const event = this.perform(chosen, call.n);
      this.end(call, event === "rejected" ? event : `${chosen} ${event}`);
    }
    const isClosed = ([kind, index]) => kind !== "promise" && this.boxes[index].closed;
    for (const call of this.waiting) if (call.cases.every(isClosed)) this.end(call, "ERR_CLOSED");
  }
}

test("takes, puts, promises, publishes, timeouts, aborts and closes do as a simple model does", async () => {
  vi.useFakeTimers();
  const atBox = fc.tuple(fc.constantFrom("take", "put"), fc.nat(2));
  const anyCase = fc.oneof({ weight: 7, arbitrary: atBox }, fc.tuple(fc.constant("promise"), fc.nat(1)));
  const cases = fc.uniqueArray(anyCase, { minLength: 1, maxLength: 3, selector: String });
  const timeout = fc.option(fc.integer({ min: 1, max: 5 }), { nil: undefined, freq: 2 });
  const step = fc.oneof(
    { weight: 30, arbitrary: fc.record({ cases, timeout }) },
    { weight: 20, arbitrary: fc.record({ cases: fc.tuple(atBox), timeout, isPlain: fc.constant(true) }) },
    { weight: 6, arbitrary: fc.record({ publish: fc.nat(2) }) },
    { weight: 4, arbitrary: fc.record({ abort: fc.nat(3) }) },
    { weight: 4, arbitrary: fc.record({ advance: fc.nat(3) }) },
    { weight: 2, arbitrary: fc.record({ settle: fc.nat(1), as: fc.constantFrom("fulfilled", "rejected") }) },
    { weight: 1, arbitrary: fc.record({ close: fc.nat(2) }) },
  );
  const kinds = new Set();
  const property = fc.asyncProperty(fc.array(step, { maxLength: 80, size: "max" }), async (steps) => {
    const [bus, model, outcomes, settlers] = [new Bus(), new Model(), {}, []];
    const boxes = model.boxes.map(({ capacity }, id) => inbox(bus, Job, { id, capacity, overflow: "drop-newest" }));
    const promises = range(2).map(() => new Promise((fulfilled, rejected) => settlers.push({ fulfilled, rejected })));
    // The model has no rule for the first turn of a promise that comes late.
    await select({ ...promises }, { signal: AbortSignal.abort() }).catch(() => {});
    const toCase = ([kind, index], n) =>
      kind === "promise" ? promises[index] : kind === "take" ? boxes[index] : boxes[index].putting(new Job(n));
    const begin = async ({ cases, isPlain, n }, options) => {
      if (!isPlain) return select(Object.fromEntries(cases.map((each) => [each, toCase(each, n)])), options);
      const [kind, index] = cases[0];
      const event = kind === "take" ? boxes[index].take(options) : boxes[index].put(new Job(n), options).then(() => n);
      return { key: cases[0], event: await event };
    };

    let now = 0;
    for (const [n, each] of steps.entries()) {
      if (each.cases) {
        const call = { ...each, n, deadline: now + (each.timeout ?? Infinity), controller: new AbortController() };
        model.waiting.push(call);
        begin(call, { timeout: each.timeout, signal: call.controller.signal }).then(
          ({ key, event }) => Object.assign(outcomes, { [n]: `${key} ${event.n ?? event}` }),
          (error) => Object.assign(outcomes, { [n]: error.code ?? error }),
        );
      } else if ("publish" in each) {
        bus.publish(new Job(n), each.publish);
        if (model.isReady(["put", each.publish])) model.perform(["put", each.publish], n);
      } else if ("abort" in each) {
        const call = model.waiting[each.abort];
        call?.controller.abort("aborted");
        if (call) model.end(call, "aborted");
      } else if ("advance" in each) {
        vi.advanceTimersByTime(each.advance);
        now += each.advance;
        for (const call of model.waiting) if (call.deadline <= now) model.end(call, "ERR_TIMEOUT");
      } else if ("settle" in each) {
        settlers[each.settle][each.as](each.as);
        model.promises[each.settle] ??= each.as;
      } else {
        boxes[each.close].close();
        model.boxes[each.close].closed = true;
      }
      model.run();
      for (const _ of range(8)) await null;
      expect(outcomes).toEqual(model.outcomes);
    }
    for (const { controller } of model.waiting) controller.abort();
    expect(await Promise.all(boxes.map(drain))).toEqual(model.boxes.map(({ events }) => events));
    expect(vi.getTimerCount()).toBe(0);
    for (const outcome of Object.values<string>(model.outcomes)) kinds.add(outcome.split(",")[0]);
  });
  await fc.assert(property, { seed: 12, numRuns: runs(100) });
  expect([...kinds].sort()).toEqual(["ERR_CLOSED", "ERR_TIMEOUT", "aborted", "promise", "put", "rejected", "take"]);
});
