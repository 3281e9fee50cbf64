import { ANY, Bus, FrameQueue, LoopError, ROOT } from "eventfall";
import fc from "fast-check";
import { expect, test } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { collect, heapUsed } from "../support/memory.js";

class Move {
  constructor(readonly label: unknown) {}
}
class Press extends Move {}
class Tick {}
const latest = { coalesce: true };

onBothBuses((newBus) => {
  function queue(options?, busOptions?) {
    const bus = newBus(busOptions);
    const frame = new FrameQueue(bus, options);
    const log: unknown[] = [];
    bus.on(Move, ANY, ({ label }) => log.push(label));
    const flushed = () => {
      expect(frame.flush()).toBe(log.length);
      return log.splice(0);
    };
    return { bus, frame, log, flushed };
  }

  test("events wait for the flush, and come first in, first out, each under its ID", () => {
    const { bus, frame, log, flushed } = queue();
    const ids: unknown[] = [];
    bus.on(Move, ANY, () => ids.push(bus.currentId));
    frame.post(new Move(1));
    frame.post(new Move(2), "unit");
    expect([log, frame.size]).toEqual([[], 2]);
    expect(flushed()).toEqual([1, 2]);
    expect([ids, frame.size, frame.flush()]).toEqual([[ROOT, "unit"], 0, 0]);
  });

  test("what is posted during a flush waits for the next, and replaces nothing that is due", () => {
    const { bus, frame, flushed } = queue();
    bus.on(Move, "first", () => frame.post(new Move("late"), "second", latest));
    frame.post(new Move(1), "first", latest);
    frame.post(new Move(2), "second", latest);
    expect(flushed()).toEqual([1, 2]);
    expect(flushed()).toEqual(["late"]);
  });

  test("coalescing keeps the latest of each class, ID and key", () => {
    const { frame, flushed } = queue();
    for (const round of [1, 2]) {
      frame.post(new Move(`finger 0/${round}`), "a", { coalesce: 0 });
      frame.post(new Move(`finger 1/${round}`), "a", { coalesce: 1 });
      frame.post(new Move(`other ID/${round}`), "b", { coalesce: 0 });
      frame.post(new Press(`subclass/${round}`), "a", { coalesce: 0 });
    }
    expect(flushed()).toEqual(["finger 0/2", "finger 1/2", "other ID/2", "subclass/2"]);
  });

  test("a move stays before its click", () => {
    const { frame, flushed } = queue();
    for (const label of [1, 2, "click", 3, 4]) frame.post(new Move(label), ROOT, { coalesce: label !== "click" });
    expect(flushed()).toEqual([2, "click", 4]);
  });

  test("any posts and flushes give what a plain list gives", () => {
    const entity = {};
    const post = fc.record({
      type: fc.constantFrom(Move, Press),
      id: fc.constantFrom<any>("a", 1, entity),
      coalesce: fc.constantFrom<any>(false, true, true, 0, entity),
    });
    const frames = fc.array(fc.array(post, { maxLength: 8 }), { maxLength: 12 });
    const property = fc.property(frames, (each) => {
      const { frame, flushed } = queue({ capacity: 8 });
      for (const posts of each) {
        const isReplaced = ({ type, id, coalesce }, index) => {
          const later = posts.slice(index + 1);
          const same = later.findIndex((next) => next.type === type && next.id === id && next.coalesce === coalesce);
          return same >= 0 && later.slice(0, same + 1).every((next) => next.coalesce !== false);
        };
        for (const [index, { type, id, coalesce }] of posts.entries()) frame.post(new type(index), id, { coalesce });
        expect(flushed()).toEqual(posts.flatMap((one, index) => (isReplaced(one, index) ? [] : index)));
      }
    });
    fc.assert(property, { seed: 4, numRuns: 200 });
  });

  test("an error loses no other event, and is thrown when the flush is over", () => {
    const { bus, frame, log } = queue();
    bus.on(Press, ({ label }) => {
      throw label;
    });
    for (const event of [new Press("a"), new Move("b"), new Press("c")]) frame.post(event);
    expect(frame.flush).toThrow(expect.objectContaining({ errors: ["a", "c"] }));
    expect(log).toEqual(["a", "b", "c"]);
    const alone = new Error("alone");
    frame.post(new Press(alone));
    expect(frame.flush).toThrow(alone);
    expect(frame.flush()).toBe(0);
  });

  test("a loop that ends the delivery around a flush leaves the later events waiting", () => {
    const { bus, frame, log, flushed } = queue();
    bus.on(Tick, frame.flush);
    bus.register({ type: Tick, id: "loop", action: bus.republish, actionArgs: ["loop"] });
    frame.post(new Tick(), "loop");
    frame.post(new Move("kept"));
    expect(() => bus.publish(new Tick())).toThrow(LoopError);
    expect(log).toEqual([]);
    expect(flushed()).toEqual(["kept"]);
  });

  test("a consume ends one event's delivery, not the flush or the delivery around it", () => {
    const { bus, frame, log } = queue();
    bus.on(Tick, frame.flush);
    bus.on(Move, bus.consume);
    frame.post(new Move(1));
    frame.post(new Move(2));
    expect([bus.publish(new Tick()), log]).toEqual([false, [1, 2]]);
  });

  test("a full queue refuses a new event, keeps its own, and still coalesces", () => {
    const { frame, flushed } = queue({ capacity: 2 });
    frame.post(new Move(1));
    frame.post(new Move(2), ROOT, latest);
    const full = expect.objectContaining({ code: "ERR_QUEUE_FULL", message: expect.stringMatching(/2 events.*Press/) });
    expect(() => frame.post(new Press(0))).toThrow(full);
    expect(() => frame.post(new Press(0), ROOT, latest)).toThrow(full);
    frame.post(new Move(3), ROOT, latest);
    expect(flushed()).toEqual([1, 3]);
  });

  test("a flush inside a flush is a mistake, and loses nothing", () => {
    const { bus, frame, log } = queue();
    bus.on(Move, frame.flush, { once: true });
    frame.post(new Move(1));
    frame.post(new Move(2));
    expect(frame.flush).toThrow(/during a flush/);
    expect(log).toEqual([1, 2]);
  });
});

test("mistakes are refused at the post, not at the flush", () => {
  const frame: any = new FrameQueue(new Bus());
  expect(() => frame.post(Move)).toThrow(/^event must/);
  expect(() => frame.post(new Tick(), ANY)).toThrow(/^id must/);
  expect(() => frame.post(new Tick(), ROOT, true)).toThrow(/^options must/);
  expect(() => frame.post(new Tick(), ROOT, { coalesce: () => 1 })).toThrow(/^coalesce/);
  expect(() => new FrameQueue(new Bus(), { capacity: 0 })).toThrow(/^capacity must/);
  expect(frame.size).toBe(0);
});

test("options in the place of the ID are a mistake, not an ID that nobody hears", () => {
  const frame = new FrameQueue(new Bus());
  expect(() => frame.post(new Tick(), latest)).toThrow("post(event, ROOT, { coalesce })");
  expect(frame.size).toBe(0);
});

test("nothing is kept of a flushed event, its ID or its key", async () => {
  const frame = new FrameQueue(new Bus());
  const post = (event = new Tick(), id = {}, coalesce = {}) => {
    frame.post(event, id, { coalesce });
    return [event, id, coalesce].map((each) => new WeakRef(each));
  };
  const refs = post();
  frame.flush();
  await collect();
  expect([...refs.map((ref) => ref.deref()), frame.size]).toEqual([undefined, undefined, undefined, 0]);
});

test("keys that never come again do not pile up", async () => {
  const frame = new FrameQueue(new Bus(), { capacity: 100 });
  const before = await heapUsed();
  for (let key = 0; key < 100_000; key++) {
    frame.post(new Tick(), ROOT, { coalesce: key });
    frame.flush();
  }
  expect((await heapUsed()) - before).toBeLessThan(2_000_000);
  expect(frame.size).toBe(0);
});
