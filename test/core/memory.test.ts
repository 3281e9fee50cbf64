// Rule 14: nothing is kept. What registering and removing cost is in the registration benchmark.
import { ANY, type Bus } from "eventfall";
import { expect, test } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { LoudPing, Ping, thrower } from "../support/events.js";
import { collect } from "../support/memory.js";

const alive = (refs: Record<string, WeakRef<object>>) => Object.keys(refs).filter((name) => refs[name].deref());
const weakly = (values: Record<string, object>) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, new WeakRef(value)]));
// Made out here, since closures that are made together keep each other's variables.
const newFunction = () => () => true;
const stay = () => {};

onBothBuses((newBus) => {
  const removals: Record<string, (bus: Bus, eventAction: any, off: () => void, scene: AbortController) => void> = {
    unsubscribe: (_, __, off) => off(),
    signal: (_, __, ___, scene) => scene.abort(),
    unregister: (bus, eventAction) => bus.unregister(eventAction),
    clear: (bus, { type, id }) => bus.clear({ type, id }),
  };

  test.each(Object.keys(removals))(
    "nothing is kept of an EventAction after %s, not by caches or its Unsubscribe",
    async (way) => {
      const bus = newBus();
      const scene = new AbortController();
      const offs: unknown[] = [];
      bus.on(Object, ANY, stay);
      bus.on(LoudPing, "shared", stay);
      bus.register({ type: Ping, id: "top", action: bus.republish, actionArgs: ["shared"] });
      const use = (id: object | string, conditional: boolean) => {
        const parts = { action: newFunction(), condition: newFunction(), first: {}, second: {} };
        const condition = conditional ? parts.condition : undefined;
        const eventAction = {
          type: Ping,
          id,
          condition,
          conditionArgs: [parts.first],
          action: parts.action,
          actionArgs: [parts.second],
        } as any;
        const off = bus.register({ ...eventAction, signal: way === "signal" ? own.signal : scene.signal });
        for (const at of [id, "top"]) for (const type of [Ping, LoudPing]) bus.publish(new type(), at);
        removals[way](bus, eventAction, off, own);
        offs.push(off);
        own = new AbortController();
        return weakly(typeof id === "object" ? { ...parts, id } : parts);
      };
      let own = new AbortController();
      const refs = [use({}, true), use({}, false), use("shared", true), use("shared", false)];
      await collect();
      expect([refs.flatMap(alive), offs.length, bus.count(), scene.signal.aborted]).toEqual([[], 4, 3, false]);
    },
  );

  test("nothing is kept of a removed EventAction among others of its key", async () => {
    const bus = newBus();
    const add = () => {
      const argument = {};
      return {
        off: bus.register({ type: Ping, action: stay as any, actionArgs: [argument] }),
        refs: weakly({ argument }),
      };
    };
    const all = Array.from({ length: 20 }, add);
    bus.publish(new Ping());
    all[7].off();
    await collect();
    expect([all.map(({ refs }) => alive(refs).length).indexOf(0), bus.count()]).toEqual([7, 19]);
  });

  test("nothing is kept of a delivered event, its ID or its errors", async () => {
    const bus = newBus({ onError: stay });
    bus.on(Ping, ANY, stay);
    bus.on(Ping, ANY, (event) => thrower(event)());
    bus.register({ type: Ping, id: "loop", action: bus.republish, actionArgs: ["loop"] });
    const publish = async () => {
      const values = { event: new Ping(), id: {}, awaited: new Ping(), looping: new Ping() };
      await bus.publishAsync(values.awaited).catch(stay);
      bus.publish(values.looping, "loop");
      bus.publish(values.event, values.id);
      return weakly(values);
    };
    const refs = await publish();
    await collect();
    expect([alive(refs), bus.count()]).toEqual([[], 3]);
  });

  test("an Unsubscribe that was called does not hold its bus", async () => {
    const use = () => {
      const [bus, id] = [newBus(), {}];
      bus.on(Ping, id, stay);
      return { off: bus.on(Ping, stay), refs: weakly({ id }) };
    };
    const { off, refs } = use();
    off();
    await collect();
    expect([alive(refs), off()]).toEqual([[], undefined]);
  });

  test("a class goes with its last EventAction", async () => {
    const bus = newBus();
    const use = () => {
      const type = class {};
      bus.on(type, stay);
      bus.on(type, newFunction());
      for (const _ of [1, 2, 3]) bus.publish(new type());
      bus.clear();
      return weakly({ type });
    };
    const refs = use();
    await collect();
    expect([alive(refs), bus.count()]).toEqual([[], 0]);
  });
});
