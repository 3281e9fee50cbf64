// Rules 5 to 7: dedupe, unsubscribe, and changes in a delivery.
import { getEventListeners } from "node:events";
import { ANY } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { journal, Ping, Pong } from "../support/events.js";

onBothBuses((newBus) => {
  test("one EventAction built twice is stored, counted and run once, in its first place", () => {
    const bus = newBus();
    const { log, note } = journal();
    const [action, condition, shared] = [note("twice"), () => true, {}];
    const build = () =>
      ({ type: Ping, condition, conditionArgs: [Number.NaN], action, actionArgs: [shared, 2] }) as any;
    bus.register(build());
    bus.on(Ping, note("between"));
    bus.register(build());
    bus.publish(new Ping());
    expect([bus.count(), log]).toEqual([2, ["twice", "between"]]);
  });

  test("EventActions that differ in any one part are different", () => {
    const bus = newBus();
    const base = { type: Ping, id: "a", condition: () => true, conditionArgs: [1], action: () => {}, actionArgs: [2] };
    const changes = [
      {},
      { type: Pong },
      { id: "b" },
      { condition: () => true },
      { condition: undefined },
      { action: () => {} },
      { conditionArgs: ["1"] },
      { actionArgs: [{}] },
      { actionArgs: [{}] },
      { actionArgs: [] },
      { actionArgs: [2, undefined] },
      { conditionArgs: [1, 2], actionArgs: [] },
      { conditionArgs: [], actionArgs: [1, 2] },
    ];
    const all = changes.map((change) => ({ ...base, ...change }) as any);
    for (const each of [...all, ...all]) bus.register(each);
    expect(bus.count()).toBe(all.length);
    for (const each of all) expect([bus.unregister({ ...each }), bus.unregister(each)]).toEqual([true, false]);
  });

  test("argument lists are copied on registration", () => {
    const bus = newBus();
    const [condition, action, args] = [vi.fn((..._: unknown[]) => true), vi.fn(), [1, 2]];
    bus.register({ type: Ping, condition, conditionArgs: args, action, actionArgs: args });
    args.fill(0);
    bus.publish(new Ping());
    expect([condition.mock.calls, action.mock.calls]).toEqual(Array(2).fill([[new Ping(), 1, 2]]));
  });

  test.each(["priority", "once"])("registering again with another %s is a mistake that changes nothing", (key) => {
    const bus = newBus();
    const action = () => {};
    const off = bus.on(Ping, action);
    expect(() => bus.on(Ping, action, { [key]: 1 })).toThrow(new RegExp(`^${key} must be`));
    off();
    expect(bus.count()).toBe(0);
  });

  test("an EventAction stays until every registration has ended, and a second call does nothing", () => {
    const bus = newBus();
    const [action, scene] = [() => {}, new AbortController()];
    const [first, second] = [bus.on(Ping, action), bus.on(Ping, action)];
    const third = bus.on(Ping, action, { signal: scene.signal });
    first();
    first();
    scene.abort();
    third();
    expect(bus.count()).toBe(1);
    second();
    expect(bus.count()).toBe(0);
  });

  test("`using` unsubscribes", () => {
    const bus = newBus();
    {
      using _ = bus.on(Ping, () => {});
      expect(bus.count()).toBe(1);
    }
    expect(bus.count()).toBe(0);
  });

  test("unregister and clear remove outright, and old registrations do not touch a new one", () => {
    for (const remove of ["unregister", "clear"] as const) {
      const bus = newBus();
      const scene = new AbortController();
      const eventAction = { type: Ping, action: () => {} };
      const old = [bus.register(eventAction), bus.register({ ...eventAction, signal: scene.signal })];
      if (remove === "clear") bus.clear({ type: Ping });
      else bus.unregister(eventAction);
      expect(bus.count()).toBe(0);
      bus.register(eventAction);
      scene.abort();
      for (const off of old) off();
      expect(bus.count()).toBe(1);
    }
  });

  test("removing what was never registered changes nothing", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, note("kept"));
    expect([Ping, Pong].map((type) => bus.unregister({ type, action: () => {} }))).toEqual([false, false]);
    bus.publish(new Ping());
    expect(log).toEqual(["kept"]);
  });

  test("with a signal that is already aborted, nothing is registered or released", () => {
    const bus = newBus();
    const action = () => {};
    bus.on(Ping, action, { signal: AbortSignal.abort() })[Symbol.dispose]();
    expect(bus.count()).toBe(0);
    bus.on(Ping, action);
    bus.on(Ping, action, { signal: AbortSignal.abort() })();
    expect(bus.count()).toBe(1);
  });

  test("one abort removes a scene's thousands of actions and no others, through one listener", () => {
    const bus = newBus();
    const scene = new AbortController();
    for (let id = 0; id < 5000; id++) bus.on(Ping, id % 50, () => {}, id % 5 ? { signal: scene.signal } : {});
    expect(getEventListeners(scene.signal, "abort")).toHaveLength(1);
    scene.abort();
    expect([bus.count(), getEventListeners(scene.signal, "abort")]).toEqual([1000, []]);
  });

  test("a signal is let go of, however its registrations end, and can be used again", () => {
    const bus = newBus();
    const scene = new AbortController();
    const { signal } = scene;
    bus.on(Ping, () => {}, { signal })();
    bus.on(Ping, () => {}, { signal, once: true });
    bus.on(Pong, () => {}, { signal });
    bus.publish(new Ping());
    bus.clear();
    expect(getEventListeners(signal, "abort")).toEqual([]);
    bus.on(Ping, () => {}, { signal });
    scene.abort();
    expect(bus.count()).toBe(0);
  });

  test("a removed action does not run later in the same delivery", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, () => offB());
    const offB = bus.on(Ping, note("B"));
    bus.on(Ping, note("C"));
    bus.publish(new Ping());
    expect(log).toEqual(["C"]);
  });

  test("an action that removes itself does not make the next be skipped", () => {
    const bus = newBus();
    const { log, note } = journal();
    const off = bus.on(Ping, () => off());
    bus.on(Ping, note("B"));
    bus.publish(new Ping());
    expect([log, bus.count()]).toEqual([["B"], 1]);
  });

  test("an action does not run when its own condition has removed it or consumed the event", () => {
    const bus = newBus();
    const { log, note } = journal();
    const off = bus.on(Ping, note("removed"), { condition: () => [off()] });
    bus.on(Ping, note("consumed"), { condition: () => [bus.consume()], once: true });
    expect([bus.publish(new Ping()), log, bus.count()]).toEqual([true, [], 1]);
  });

  test("one that is removed and added again in a delivery waits for the next visit", () => {
    const bus = newBus();
    const { log, note } = journal();
    const late = { type: Ping, action: note("late") };
    bus.on(Ping, () => bus.unregister(late) && bus.register(late), { once: true });
    bus.register(late);
    bus.publish(new Ping());
    expect(log).toEqual([]);
    bus.publish(new Ping());
    expect(log).toEqual(["late"]);
  });

  test("one added at the present ID waits, and one added at an ID not yet reached runs", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, "a", () => {
      bus.on(Ping, "a", note("here"), { priority: -1 });
      bus.on(Ping, "b", note("ahead"));
      bus.on(Object, ANY, () => log.push(`any at ${String(bus.currentId)}`));
    });
    bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.publish(new Ping(), "a");
    expect(log).toEqual(["ahead", "any at b"]);
  });

  test("once is not spent while its condition is false", () => {
    const bus = newBus();
    const seen: number[] = [];
    bus.on(Ping, ({ n }) => seen.push(n), { once: true, condition: ({ n }) => n > 1 });
    for (const n of [0, 1, 2, 3]) bus.publish(new Ping(n));
    expect(seen).toEqual([2]);
  });

  test("once is spent before the action is called, for all its registrations", () => {
    const bus = newBus();
    const action = vi.fn((event: Ping, _: string) => bus.publish(event));
    for (const _ of [1, 2]) bus.register({ type: Ping, action, actionArgs: ["x"], once: true });
    bus.publish(new Ping());
    expect([action.mock.calls, bus.count()]).toEqual([[[new Ping(), "x"]], 0]);
  });
});
