// A class as an ID. How it mixes with all the other rules is in model.test.ts.
import { ANY, Clock, FrameQueue, inbox, latest, next, publishAfter, Tree, toEmitter } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { LoudPing, Ping, Pong } from "../support/events.js";
import { collect } from "../support/memory.js";

class Unit {}
class Goblin extends Unit {}
class Knight extends Unit {}

onBothBuses((newBus) => {
  test("an action under a class runs at each instance, of a subclass too, and gets it", () => {
    const bus = newBus();
    const [goblin, knight] = [new Goblin(), new Knight()];
    const log: unknown[] = [];
    bus.on(Ping, Unit, (...args) => log.push(["unit", ...args.slice(1)]));
    bus.on(Ping, Goblin, (_, each) => log.push(["goblin", each]));
    for (const id of [goblin, knight, {}, "Goblin", 0]) bus.publish(new LoudPing(), id);
    expect(log).toEqual([
      ["unit", goblin],
      ["goblin", goblin],
      ["unit", knight],
    ]);
  });

  test("it runs in one order with the actions of the ID and of ANY", () => {
    const bus = newBus();
    const goblin = new Goblin();
    const log: string[] = [];
    bus.on(Ping, Unit, () => log.push("unit"));
    bus.on(Ping, goblin, () => log.push("own"));
    bus.on(Ping, ANY, () => log.push("any"));
    bus.on(Ping, Goblin, () => log.push("goblin"));
    bus.on(Ping, Unit, () => log.push("urgent"), { priority: 1 });
    bus.publish(new Ping(), goblin);
    expect(log).toEqual(["urgent", "unit", "own", "any", "goblin"]);
  });

  test("it matches however the event came: by a route, a tree, a frame queue or a timer", () => {
    const bus = newBus();
    const goblin = new Goblin();
    const action = vi.fn();
    const [frame, clock] = [new FrameQueue(bus), new Clock()];
    bus.register({ type: Ping, id: "top", action: bus.republish, actionArgs: [goblin] });
    bus.publish(new Ping(), "top");
    bus.on(Ping, Goblin, action);
    bus.publish(new Ping(), "top");
    new Tree(bus, { parentOf: (node) => (node === "leaf" ? goblin : undefined) }).dispatch(new Ping(), "leaf");
    frame.post(new Ping(), goblin);
    frame.flush();
    publishAfter(bus, new Ping(), 1, { id: goblin, clock });
    clock.advance(1);
    expect(action.mock.calls.map(([, each]) => each === goblin)).toEqual([true, true, true, true]);
  });

  test("arguments replace the instance, for the action and the condition apart", () => {
    const bus = newBus();
    const [goblin, ping] = [new Goblin(), new Ping()];
    const [condition, action] = [vi.fn(() => true), vi.fn()];
    bus.register({ type: Ping, id: Goblin, condition, conditionArgs: [1], action, actionArgs: [] });
    bus.register({ type: Ping, id: Goblin, condition, action, actionArgs: [2, 3] });
    bus.publish(ping, goblin);
    expect(condition.mock.calls).toEqual([
      [ping, 1],
      [ping, goblin],
    ]);
    expect(action.mock.calls).toEqual([
      [ping, goblin],
      [ping, 2, 3],
    ]);
  });

  test("once means once in all", () => {
    const bus = newBus();
    const action = vi.fn();
    bus.on(Ping, Unit, action, { once: true });
    for (const id of [new Goblin(), new Knight()]) bus.publish(new Ping(), id);
    expect([action.mock.calls.length, bus.count()]).toEqual([1, 0]);
  });

  test("count and clear match the class exactly", () => {
    const bus = newBus();
    const goblin = new Goblin();
    for (const id of [Unit, Goblin, goblin]) bus.on(Ping, id, () => {});
    bus.clear({ id: goblin });
    bus.clear({ id: Knight });
    expect([Unit, Goblin, goblin].map((id) => bus.count({ id }))).toEqual([1, 1, 0]);
    bus.clear({ id: Unit });
    expect(bus.count()).toBe(1);
  });

  test("publishing under a class is a mistake, and so is a function that is no class", () => {
    const bus = newBus();
    expect(() => bus.publish(new Ping(), Goblin)).toThrow(/^id must be.*Goblin/);
    for (const id of [() => {}, async () => {}, bus.consume]) {
      expect(() => bus.register({ type: Ping, id, action: () => {} })).toThrow(/^id must be/);
    }
    expect(() => bus.register({ type: Ping, id: "top", action: bus.republish, actionArgs: [Goblin] })).toThrow(
      TypeError,
    );
    expect(() => publishAfter(bus, new Ping(), 1, { id: Goblin })).toThrow(TypeError);
    expect(() => new FrameQueue(bus).post(new Ping(), Goblin)).toThrow(TypeError);
  });

  test("a route under a class needs its target", () => {
    const bus = newBus();
    for (const action of [bus.republish, bus.branch]) {
      expect(() => bus.register({ type: Ping, id: Goblin, action })).toThrow(TypeError);
    }
  });

  test("onError is told the instance, and the class of the EventAction", () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    const goblin = new Goblin();
    bus.on(Ping, Unit, () => JSON.parse("{"));
    bus.publish(new Ping(), goblin);
    const [[, { id, eventAction }]] = onError.mock.calls;
    expect([id === goblin, eventAction.id, eventAction.actionArgs]).toEqual([true, Unit, []]);
  });

  test("next, inbox, latest and toEmitter listen under a class", async () => {
    const bus = newBus();
    const ping = new Ping();
    const listener = vi.fn();
    const [first, box, last] = [next, inbox, latest].map((wait) => wait(bus, Ping, { id: Unit }));
    toEmitter(bus, { ping: Ping }, { id: Unit }).on("ping", listener);
    bus.publish(new Ping(), {});
    bus.publish(ping, new Goblin());
    expect([(await first) === ping, box.size, last.value === ping, listener.mock.calls]).toEqual([
      true,
      1,
      true,
      [[ping]],
    ]);
  });

  test("the bus keeps no instance that an event has reached, and no class whose actions are gone", async () => {
    const bus = newBus();
    const tree = new Tree(bus, { parentOf: () => undefined, childrenOf: () => undefined });
    bus.on(Ping, Unit, () => {});
    const refs = (() => {
      const Ghost = class extends Unit {};
      const ghost = new Ghost();
      const off = bus.on(Ping, Ghost, () => {});
      bus.publish(new Ping(), ghost);
      tree.publish(new Ping(), ghost);
      tree.broadcast(new Ping(), ghost);
      tree.signalOf(ghost);
      off();
      bus.publish(new Pong());
      return [new WeakRef(ghost), new WeakRef(Ghost)];
    })();
    await collect();
    expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined]);
  });
});
