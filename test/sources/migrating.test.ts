// Holds docs/reference/migrating.md to the real packages: its table of calls is run, and each row of its table of differences
// has a case here.
import { readFileSync } from "node:fs";
import { EventEmitter } from "eventemitter3";
import { ANY, Bus, Data, next } from "eventfall";
import mitt from "mitt";
import { describe, expect, test, vi } from "vitest";
import { collect } from "../support/memory.js";

const page = readFileSync("docs/reference/migrating.md", "utf8");

class Hit {}
class Critical extends Hit {}

function named(emitter) {
  return {
    raw: emitter,
    on: (f) => emitter.on("hit", f),
    off: (f) => emitter.off("hit", f),
    send: (...values) => emitter.emit("hit", ...values),
  };
}

/** The three libraries, in the order of the page's columns, behind the same calls. */
function libraries(options?) {
  const bus = new Bus(options);
  const ours = {
    raw: bus,
    on: (f) => bus.on(Hit, f),
    off: (action) => bus.unregister({ type: Hit, action }),
    send: (event = new Hit()) => bus.publish(event),
  };
  return [named(new EventEmitter()), named(mitt()), ours];
}

/** What each library gives in `scenario`, or throws. */
const outcomes = (scenario) =>
  libraries().map((library) => {
    try {
      return scenario(library, vi.fn());
    } catch (error) {
      return error;
    }
  });
const runs = (f) => f.mock.calls.length;
const throwing = (error) => () => {
  throw error;
};

const differences = {
  "What sending returns"() {
    const results = outcomes(({ on, send }, f) => [send(), [on(f), send()][1]]);
    expect(results.flat()).toEqual([false, true, undefined, undefined, false, false]);
    const { raw, on, send } = libraries()[2];
    on(raw.consume);
    expect(send()).toBe(true);
  },
  "What you can send"() {
    const results = outcomes(({ on, send }, f) => {
      on(f);
      send(1, 2);
      return f.mock.lastCall;
    });
    expect(results).toEqual([[1, 2], [1], expect.any(TypeError)]);
  },
  "Which listeners are called"() {
    const [three, small, ours] = libraries();
    const [star, wild, superclass, any] = [vi.fn(), vi.fn(), vi.fn(), vi.fn()];
    three.raw.on("*", star).emit("hit");
    small.raw.on("*", wild);
    small.send();
    ours.on(superclass);
    ours.raw.on(Hit, ANY, any);
    ours.send(new Critical());
    ours.raw.publish(new Hit(), "elsewhere");
    expect([star, wild, superclass, any].map(runs)).toEqual([0, 1, 1, 2]);
    const ofClass = vi.fn();
    ours.raw.on(Hit, Map, ofClass);
    ours.raw.publish(new Hit(), new Map());
    expect(runs(ofClass)).toBe(1);
  },
  "You add the same function twice"() {
    const results = outcomes(({ on, send }, f) => {
      on(f);
      on(f);
      send();
      return runs(f);
    });
    expect(results).toEqual([2, 2, 1]);
  },
  "You add a function with `on`, and then with `once`"() {
    const [three, , ours] = libraries();
    const f = vi.fn();
    three.raw.on("hit", f).once("hit", f);
    expect(three.raw.listenerCount("hit")).toBe(2);
    ours.on(f);
    expect(() => ours.raw.on(Hit, f, { once: true })).toThrow(TypeError);
    ours.raw.on(Hit, (hit) => f(hit), { once: true });
    for (const _ of [1, 2]) ours.send();
    expect(runs(f)).toBe(3);
  },
  "You add a function twice and remove it once"() {
    const results = outcomes(({ on, off, send }, f) => {
      on(f);
      on(f);
      off(f);
      send();
      return runs(f);
    });
    expect(results).toEqual([0, 1, 0]);
    const { raw, on } = libraries()[2];
    const f = vi.fn();
    const counts = [on(f), on(f)].map((unsubscribe) => [unsubscribe(), raw.count()][1]);
    expect(counts).toEqual([1, 0]);
  },
  "An earlier listener removes a later one during an event"() {
    const results = outcomes(({ on, off, send }, f) => {
      on(() => off(f));
      on(f);
      send();
      return runs(f);
    });
    expect(results).toEqual([1, 1, 0]);
  },
  "A listener throws"() {
    const results = outcomes(({ on, send }, f) => {
      on(throwing(new Error("oops")));
      on(f);
      expect(() => send()).toThrow("oops");
      return runs(f);
    });
    expect(results).toEqual([0, 0, 1]);
    const onError = vi.fn();
    const { on, send } = libraries({ onError })[2];
    on(throwing("oops"));
    send();
    expect(onError.mock.lastCall[0]).toBe("oops");
  },
  async "A listener is async"() {
    const onError = vi.fn();
    const all = libraries({ onError });
    const followed = all.map(({ on, send }) => {
      const promise = Promise.reject("oops");
      promise.catch(() => {});
      const then = vi.spyOn(promise, "then");
      on(() => promise);
      send();
      return runs(then) > 0;
    });
    expect(followed).toEqual([false, false, true]);
    await expect(all[2].raw.publishAsync(new Hit())).rejects.toBe("oops");
    expect(onError.mock.calls.map(([error]) => error)).toEqual(["oops"]);
  },
  "The order of listeners"() {
    const [three, small, ours] = libraries();
    let order = "";
    const note = (letter) => () => {
      order += letter;
    };
    small.raw.on("*", note("*"));
    ours.raw.on(Object, ANY, note("*"));
    ours.raw.on(Hit, note("!"), { priority: 1 });
    for (const { on, send } of [three, small, ours]) {
      on(note("a"));
      on(note("b "));
      send();
    }
    expect(order).toBe("ab " + "ab *" + "!*ab ");
  },
  "What a wildcard listener receives"() {
    const [, small, ours] = libraries();
    const got = [];
    small.raw.on("*", (...args) => got.push(args));
    ours.raw.on(Object, ANY, (...args) => got.push(args, ours.raw.currentId));
    small.send(3);
    ours.raw.publish(new Hit(), "orc");
    expect(got).toEqual([["hit", 3], [new Hit()], "orc"]);
  },
  "`this` in a listener"() {
    const [three, small, ours] = libraries();
    const [f, context] = [vi.fn(), {}];
    three.raw.on("hit", f, context);
    for (const { on, send } of [three, small, ours]) {
      on(f);
      send();
    }
    expect(f.mock.contexts).toEqual([context, three.raw, undefined, undefined]);
  },
  "What `on` returns"() {
    expect(outcomes(({ on }, f) => on(f))).toEqual([expect.any(EventEmitter), undefined, expect.any(Function)]);
  },
};

test.each(Object.entries(differences))("the page is right about: %s", (_, check) => check());

test("every difference on the page has a case", () => {
  const table = page.slice(page.indexOf("## What behaves differently"));
  const cases = [...table.matchAll(/^\| (.*?) \|/gm)].map(([, first]) => first).slice(1);
  expect(cases).toEqual(Object.keys(differences));
});

test("all three deliver depth first, and a listener added meanwhile waits for the next event", () => {
  const results = outcomes(({ on, send }, late) => {
    const [outer, inner] = [new Hit(), new Hit()];
    const order = [];
    on((event) => event === outer && send(inner));
    on((event) => order.push(event === outer ? "outer" : "inner"));
    on((event) => event === outer && on(late));
    send(outer);
    return [...order, runs(late)];
  });
  expect(results).toEqual(Array(3).fill(["inner", "outer", 0]));
});

test("all three drop an error that nobody listens to", () => {
  const error = new Error("unheard");
  const results = [new EventEmitter().emit("error", error), mitt().emit("error", error), new Bus().publish(error)];
  expect(results).toEqual([false, undefined, false]);
});

test("a shared bus keeps an object until its ID is cleared, and a bus of the object's own does not", async () => {
  const bus = new Bus();
  const refs = [
    (orc) => orc.ee3.on("hit", () => orc),
    (orc) => orc.mitt.on("hit", () => orc),
    (orc) => bus.on(Hit, orc, () => {}),
    (orc) => orc.bus.on(Hit, () => orc),
  ].map((listen) => {
    const orc = { ee3: new EventEmitter(), mitt: mitt(), bus: new Bus() };
    listen(orc);
    return new WeakRef(orc);
  });
  await collect();
  expect(refs.map((ref) => !!ref.deref())).toEqual([false, false, true, false]);
  bus.clear({ id: refs[2].deref() });
  await collect();
  expect(refs[2].deref()).toBeUndefined();
});

describe.each([
  ["eventemitter3", 1, () => new EventEmitter()],
  ["mitt", 2, () => mitt()],
  ["eventfall", 3, () => undefined],
])("the table of calls, for %s", (_, column, makeEmitter) => {
  class Hit extends Data<{ damage: number }> {}
  const rows = page
    .slice(page.indexOf("## The calls"), page.indexOf("## What behaves"))
    .match(/^\| .*`.*/gm) as string[];
  const cells = rows.map((row) => row.split("|").slice(1));
  const calls = Object.fromEntries(cells.map((row) => [row[0].trim(), /`(.*)`/.exec(row[column])?.[1]]));

  /** Two objects, each with a function that runs the page's call for a task on that object. They share `f`. */
  function twoObjects() {
    const [bus, f] = [new Bus(), vi.fn()];
    const [orc, elf] = [1, 2].map(() => {
      const scope = { e: makeEmitter(), id: {}, bus, f, Hit, next };
      return (task: string) => new Function(...Object.keys(scope), `return ${calls[task]}`)(...Object.values(scope));
    });
    const runsAtSend = (object) => {
      f.mockClear();
      object("Send an event");
      return runs(f);
    };
    return { orc, elf, runsAtSend };
  }

  const checks = {
    listens(task: string, second: number) {
      const { orc, elf, runsAtSend } = twoObjects();
      orc(task);
      expect([elf, orc, orc].map(runsAtSend)).toEqual([0, 1, second]);
    },
    removes(task: string) {
      const { orc, elf, runsAtSend } = twoObjects();
      for (const object of [orc, elf]) object("Listen");
      orc(task);
      expect([orc, elf].map(runsAtSend)).toEqual([0, 1]);
    },
  };
  const tasks = {
    Listen: (task) => checks.listens(task, 1),
    "Listen once": (task) => checks.listens(task, 0),
    "Listen to every event": (task) => checks.listens(task, 1),
    "Send an event": () => checks.listens("Listen", 1),
    "Stop listening": checks.removes,
    "Remove the listeners of one event": checks.removes,
    "Remove all listeners": checks.removes,
    "Count listeners"(task) {
      const { orc, elf } = twoObjects();
      for (const object of [orc, elf]) object("Listen");
      expect(orc(task)).toBe(1);
    },
    async "Await an event"(task) {
      const { orc } = twoObjects();
      const event = orc(task);
      orc("Send an event");
      expect([3, new Hit({ damage: 3 })]).toContainEqual(await event);
    },
  };

  test.each(Object.keys(calls).filter((task) => calls[task]))("%s works on one object alone", (task) =>
    tasks[task](task),
  );
});
