// Rule 11: what a LoopError says, and loops that fill the stack before they reach maxDepth.
import { type Bus, LoopError, Tree } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { journal, Ping, Pong, thrownBy } from "../support/events.js";

/** Calls `callback` from this many nested callbacks, as frameworks do. */
const via = (calls: number, callback: () => unknown): unknown =>
  calls ? [0].map(() => via(calls - 1, callback)) : callback();
const recurse = (): number => recurse() + 1;

onBothBuses((newBus) => {
  const ways: Record<string, (bus: Bus) => (event: Ping) => unknown> = {
    publish: (bus) => (event) => bus.publish(event),
    republish: (bus) => (event) => bus.republish(event, "a"),
    "a tree": (bus) => {
      const tree = new Tree<string>(bus, { parentOf: () => undefined });
      return (event) => tree.dispatch(event, "a");
    },
  };
  const manners: Record<string, (again: () => unknown) => unknown> = {
    directly: (again) => again(),
    "through callbacks": (again) => via(10, again),
    "through many callbacks": (again) => via(80, again),
    "catching errors": (again) => {
      try {
        via(10, again);
      } catch {}
    },
    "in an async action": async (again) => via(10, again),
  };
  const cases = Object.keys(ways).flatMap((way) => Object.keys(manners).map((manner) => [way, manner]));

  test.each(cases)("a loop that forks by %s %s ends at a full stack with one error", async (way, manner) => {
    const onError = vi.fn();
    const bus = newBus({ maxDepth: Infinity, onError });
    const again = ways[way](bus);
    let calls = 0;
    for (const id of ["a", undefined]) {
      for (const _ of [1, 2]) {
        // The count is what fails this test, in place of a hang.
        bus.on(Ping, id as string, (event) => ++calls < 50_000 && manners[manner](() => again(event)));
      }
    }
    bus.publish(new Ping(), "a");
    await new Promise(setImmediate);
    expect(calls).toBeLessThan(10_000);
    expect(onError.mock.calls).toMatchObject([[{ code: "ERR_LOOP", message: expect.stringContaining("stack") }, {}]]);

    bus.on(Pong, bus.consume);
    expect([bus.publish(new Pong()), bus.currentId, bus.originId]).toEqual([true, undefined, undefined]);
  });

  test("routes that fork end at a full stack with one error", () => {
    const bus = newBus({ maxDepth: 1e9 });
    for (const action of [bus.republish, bus.branch]) bus.register({ type: Ping, id: 1, action, actionArgs: [1] });
    const error = thrownBy(() => bus.publish(new Ping(), 1));
    expect(error).toBeInstanceOf(LoopError);
    expect(error.message).toBe("Ping at 1 → Ping at 1: break this loop. It has filled the stack.");
  });

  test("an action that overflows the stack by itself stops no other", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.on(Ping, "b", recurse);
    for (const id of "ba") bus.on(Ping, id, note(id));
    expect(thrownBy(() => bus.publish(new Ping(), "a"))).toBeInstanceOf(RangeError);
    expect(log).toEqual(["b", "a"]);
  });

  test("publishes that nest deeply, and fit the stack, are no loop", () => {
    const bus = newBus({ maxDepth: 500 });
    const seen: number[] = [];
    bus.on(Ping, ({ n }) => seen.push(n) && n < 500 && bus.publish(new Ping(n + 1)));
    bus.publish(new Ping(0));
    expect(seen).toHaveLength(501);
  });

  test("a LoopError says ROOT", () => {
    const bus = newBus();
    bus.on(Ping, (event) => bus.publish(event));
    expect(() => bus.publish(new Ping())).toThrow(/^Ping at ROOT → Ping at ROOT: break/);
  });

  test("a LoopError goes on to the loop past IDs that print alike", () => {
    const bus = newBus();
    const way = [{}, {}, "armour", "shield", "armour"];
    for (const [index, id] of way.slice(0, -1).entries())
      bus.register({ type: Ping, id, action: bus.republish, actionArgs: [way[index + 1]] });
    expect(() => bus.publish(new Ping(), way[0])).toThrow(
      /^Ping at Object → Ping at Object → Ping at "armour" → Ping at "shield" → Ping at "armour": break/,
    );
  });

  test("a LoopError goes on to the loop past classes that print alike, and knows NaN when it comes again", () => {
    const bus = newBus();
    const OtherPing = (() => class Ping {})();
    bus.on(Ping, NaN, () => bus.publish(new OtherPing(), NaN));
    for (const type of [OtherPing, Pong]) bus.on(type, NaN, () => bus.publish(new Pong(), NaN));
    expect(() => bus.publish(new Ping(), NaN)).toThrow(/^(Ping at NaN → ){2}Pong at NaN → Pong at NaN: break/);
  });

  test("a LoopError shows a long way by its ends, and a long ID by its start", () => {
    const bus = newBus();
    const idOf = (n: number) => (n === 1 ? "x".repeat(5000) : n);
    for (let n = 0; n < 300; n++)
      bus.register({ type: Ping, id: idOf(n), action: bus.republish, actionArgs: [idOf(n + 1)] });
    const { message } = thrownBy(() => bus.publish(new Ping(), 0));
    expect(message).toMatch(/^Ping at 0 → Ping at "x+… → Ping at 2 → \(252 more\) → Ping at 255 → .* at 257: break/);
    expect(message.length).toBeLessThan(250);
  });
});
