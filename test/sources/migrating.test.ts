// Holds docs/migrating.md to the real packages: each row of its table of differences has a case here.
import { readFileSync } from "node:fs";
import { EventEmitter } from "eventemitter3";
import { ANY, Bus, LoopError } from "eventfall";
import mitt from "mitt";
import { expect, test, vi } from "vitest";
import { collect } from "../support/memory.js";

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
  "You remove a listener, but pass `undefined` as the function"() {
    const results = outcomes(({ on, off, send }, f) => {
      on(f);
      off(undefined);
      send();
      return runs(f);
    });
    expect(results).toEqual([0, 0, expect.any(TypeError)]);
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
  "A listener sends the same event again, before a `once` listener has run"() {
    const [three, , ours] = libraries();
    const [theirs, mine] = [vi.fn(), vi.fn()];
    three.raw.once("hit", () => three.send()).once("hit", theirs);
    three.send();
    for (const f of [() => ours.send(), mine]) ours.raw.on(Hit, f, { once: true });
    ours.send();
    expect([theirs, mine].map(runs)).toEqual([2, 1]);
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
  "Several listeners would throw"() {
    const results = outcomes(({ on, send }) => {
      on(throwing("a"));
      on(throwing("b"));
      send();
    });
    expect(results).toEqual(["a", "a", expect.any(AggregateError)]);
    expect(results[2].errors).toEqual(["a", "b"]);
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
  "Listeners trigger each other endlessly"() {
    const results = outcomes(({ on, send }) => {
      on(() => send());
      send();
    });
    expect(results).toEqual([expect.any(RangeError), expect.any(RangeError), expect.any(LoopError)]);
    expect(results[2].message).toMatch(/Hit at \S+ → Hit at /);
  },
  "What `on` returns"() {
    expect(outcomes(({ on }, f) => on(f))).toEqual([expect.any(EventEmitter), undefined, expect.any(Function)]);
  },
  async "You drop an object that has listeners"() {
    const bus = new Bus();
    const refs = [
      (orc) => orc.ee3.on("hit", () => orc),
      (orc) => orc.mitt.on("hit", () => orc),
      (orc) => bus.on(Hit, orc, () => {}),
    ].map((listen) => {
      const orc = { ee3: new EventEmitter(), mitt: mitt() };
      listen(orc);
      return new WeakRef(orc);
    });
    await collect();
    expect(refs.map((ref) => !!ref.deref())).toEqual([false, false, true]);
    bus.clear({ id: refs[2].deref() });
    await collect();
    expect(refs[2].deref()).toBeUndefined();
  },
};

test.each(Object.entries(differences))("the page is right about: %s", (_, check) => check());

test("every difference on the page has a case", () => {
  const page = readFileSync("docs/migrating.md", "utf8");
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
