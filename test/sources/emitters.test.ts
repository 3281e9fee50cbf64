import { EventEmitter as NodeEmitter, once } from "node:events";
import { EventEmitter } from "eventemitter3";
import { ANY, Bus, fromEmitter, toEmitter } from "eventfall";
import mitt from "mitt";
import { describe, expect, test, vi } from "vitest";

// PixiJS reads `navigator` as it loads, and Node 20 has none.
vi.stubGlobal("navigator", { userAgent: "" });
const { Container, EventBoundary, FederatedPointerEvent, Rectangle } = await import("pixi.js");
await import("pixi.js/events");

class Hit {
  constructor(
    readonly damage: number,
    readonly by?: string,
  ) {}
}
class Died {}

function logged(bus = new Bus()) {
  const log = [];
  bus.on(Object, ANY, (event) => log.push([bus.currentId, event]));
  return { bus, log, events: () => log.map(([, event]) => event) };
}

describe.each([
  ["eventemitter3", () => new EventEmitter()],
  ["node:events", () => new NodeEmitter()],
  ["a PixiJS container", () => new Container()],
])("fromEmitter on %s", (_, newEmitter) => {
  test("the named events become class events under the ID, before emit returns", () => {
    const { bus, log } = logged();
    const emitter = newEmitter();
    const died = Symbol("died");
    function old(damage) {
      return new Hit(damage, "old");
    }
    fromEmitter(bus, emitter, { hit: Hit, crit: (n) => new Hit(2 * n), old, [died]: Died }, { id: "orc" });
    emitter.emit("hit", 3, "elf");
    emitter.emit("crit", 4);
    emitter.emit("old", 1);
    emitter.emit("other");
    emitter.emit(died);
    const events = [new Hit(3, "elf"), new Hit(8), new Hit(1, "old"), new Died()];
    expect(log).toStrictEqual(events.map((event) => ["orc", event]));
  });

  test("what is already an instance of the class is published as it is", () => {
    const { bus, events } = logged();
    const emitter = newEmitter();
    fromEmitter(bus, emitter, { error: Error });
    const error = new RangeError("far");
    emitter.emit("error", error);
    expect(events()[0]).toBe(error);
  });

  test("a call, using and a signal each remove its listeners, and no others", () => {
    const bus = new Bus();
    const emitter = newEmitter();
    const controller = new AbortController();
    emitter.on("hit", () => {});
    fromEmitter(bus, emitter, { hit: Hit })();
    {
      using _source = fromEmitter(bus, emitter, { hit: Hit });
      fromEmitter(bus, emitter, { hit: Hit }, { signal: controller.signal });
      expect(emitter.listenerCount("hit")).toBe(3);
    }
    controller.abort();
    fromEmitter(bus, emitter, { hit: Hit }, { signal: controller.signal });
    expect(emitter.listenerCount("hit")).toBe(1);
  });

  test("once ended it publishes nothing, even in the emit that ended it", () => {
    const { bus, log } = logged();
    const emitter = newEmitter();
    emitter.on("hit", () => stop());
    const stop = fromEmitter(bus, emitter, { hit: Hit });
    emitter.emit("hit", 1);
    expect(log).toEqual([]);
  });
});

test("fromEmitter takes a mitt", () => {
  const { bus, events } = logged();
  const emitter = mitt();
  const stop = fromEmitter(bus, emitter, { hit: Hit });
  emitter.emit("hit", 1);
  stop();
  emitter.emit("hit", 2);
  expect(events()).toEqual([new Hit(1)]);
});

test("what PixiJS itself emits arrives under the object as its ID", () => {
  const bus = new Bus();
  const stage = new Container({ isRenderGroup: true });
  const button = new Container({ eventMode: "static", hitArea: new Rectangle(0, 0, 10, 10) });
  fromEmitter(bus, button, { pointerdown: FederatedPointerEvent, destroyed: Died }, { id: button });
  const log = [];
  bus.on(FederatedPointerEvent, button, (event) => log.push(event.global.x));
  bus.on(Died, button, () => log.push("died"));
  stage.addChild(button);
  const boundary = new EventBoundary(stage);
  for (const x of [5, 50]) {
    const press = Object.assign(new FederatedPointerEvent(boundary), { type: "pointerdown", pointerId: 1 });
    press.global.set(x, 5);
    boundary.mapEvent(press);
  }
  button.destroy();
  expect(log).toEqual([5, "died"]);
});

test("an action's error, or a function that makes no event, is thrown by emit", () => {
  const bus = new Bus();
  const emitter = new EventEmitter();
  fromEmitter(bus, emitter, { hit: Hit, bad: () => {} });
  bus.on(Hit, () => JSON.parse("{"));
  expect(() => emitter.emit("hit")).toThrow(SyntaxError);
  expect(() => emitter.emit("bad")).toThrow("The result of events.bad must be an event, but it is undefined.");
});

describe("toEmitter", () => {
  test("it is a real eventemitter3, which emits the events of its ID", async () => {
    const bus = new Bus();
    const raw = { type: Hit, args: (hit) => [hit.damage, hit.by] };
    const emitter = toEmitter(bus, { hit: Hit, raw }, { id: "orc" });
    expect(emitter).toBeInstanceOf(EventEmitter);
    const [context, listener] = [{}, vi.fn()];
    emitter.once("raw", listener, context);
    const first = once(emitter, "hit");
    const hit = new Hit(3, "elf");
    bus.publish(new Hit(1));
    bus.publish(hit, "orc");
    bus.publish(new Hit(2), "orc");
    expect((await first)[0]).toBe(hit);
    expect(listener.mock.calls).toEqual([[3, "elf"]]);
    expect(listener.mock.contexts[0]).toBe(context);
  });

  test("a call, using and a signal each take it off the bus", () => {
    const bus = new Bus();
    const controller = new AbortController();
    const events = { hit: Hit, died: Died };
    toEmitter(bus, events).close();
    {
      using _emitter = toEmitter(bus, events);
      toEmitter(bus, events, { signal: controller.signal });
      expect(bus.count()).toBe(4);
    }
    controller.abort();
    toEmitter(bus, events, { signal: controller.signal });
    expect(bus.count()).toBe(0);
  });
});

describe("both ways at once", () => {
  function setUp() {
    const { bus, events } = logged();
    const emitter = toEmitter(bus, { hit: Hit, died: Died });
    fromEmitter(bus, emitter, { hit: Hit, died: Died, damage: Hit });
    const heard = [];
    emitter.on("hit", (first) => heard.push(first));
    return { bus, events, emitter, heard };
  }

  test("each side hears an event once, whichever side sent it, and however often", () => {
    const { bus, events, emitter, heard } = setUp();
    const hit = new Hit(1);
    bus.publish(hit);
    expect(emitter.emit("hit", hit)).toBe(true);
    bus.publish(hit);
    emitter.emit("hit", 2);
    expect(heard).toEqual([hit, hit, hit, 2]);
    expect(events()).toEqual([hit, hit, hit, new Hit(2)]);
  });

  test("a listener's reply is no echo, under the same name too, even ahead of the bus's own listener", () => {
    const { bus, events } = logged();
    const emitter = toEmitter(bus, { hit: Hit });
    emitter.once("hit", () => emitter.emit("hit", 2));
    fromEmitter(bus, emitter, { hit: Hit });
    bus.publish(new Hit(1));
    expect(events()).toEqual([new Hit(1), new Hit(2)]);
  });

  test("an action's reply is no echo, of the same class too", () => {
    const { bus, emitter, heard } = setUp();
    bus.on(Hit, () => bus.publish(new Hit(2)), { once: true, priority: 1 });
    emitter.emit("hit", 1);
    expect(heard).toEqual([new Hit(2), 1]);
  });

  test("an event that came in under one name goes out under another", () => {
    const { events, emitter, heard } = setUp();
    emitter.emit("damage", 5);
    expect([heard, events()]).toEqual([[new Hit(5)], [new Hit(5)]]);
  });

  test("the way back to the bus is no listener that can be seen", () => {
    const { emitter, events } = setUp();
    expect([emitter.eventNames(), emitter.listeners("hit").length]).toEqual([["hit"], 1]);
    expect([emitter.listeners("died"), emitter.listenerCount("died"), emitter.emit("died")]).toEqual([[], 0, false]);
    emitter.once("died", () => {});
    expect([emitter.emit("died"), events()]).toEqual([true, [new Died(), new Died()]]);
  });

  test.each([["removeAllListeners"], ["removeAllListeners", "hit"], ["removeListener", "hit"], ["off", "hit"]])(
    "%s(%s) removes the listeners, and leaves the way back",
    (method, ...args) => {
      const { emitter, events, heard } = setUp();
      expect(emitter[method](...args).emit("hit", 1)).toBe(false);
      expect([heard, events()]).toEqual([[], [new Hit(1)]]);
    },
  );

  test("the way back keeps its turn among the listeners, and ends with its source", () => {
    const [bus, order] = [new Bus(), []];
    const emitter = toEmitter(bus, { hit: Hit }).on("hit", () => order.push("before"));
    const end = fromEmitter(bus, emitter, { hit: Hit });
    bus.on(Hit, () => order.push("bus"));
    emitter.on("hit", () => order.push("after")).emit("hit", 1);
    end();
    emitter.emit("hit", 1);
    expect(order).toEqual(["before", "bus", "after", "before", "after"]);
  });

  test("a hop makes no echo", () => {
    const bus = new Bus();
    const emitter = toEmitter(bus, { hit: Hit }, { id: "out" });
    fromEmitter(bus, emitter, { hit: Hit }, { id: "in" });
    bus.register({ type: Hit, id: "in", action: bus.republish, actionArgs: ["out"] });
    const listener = vi.fn();
    emitter.on("hit", listener).emit("hit", 1);
    expect(listener.mock.calls).toEqual([[1]]);
  });

  test("another bus does get what the first one emits", () => {
    const { bus, emitter } = setUp();
    const other = logged();
    fromEmitter(other.bus, emitter, { hit: Hit });
    bus.publish(new Hit(1));
    expect(other.events()).toEqual([new Hit(1)]);
  });

  test("an error on either side leaves both ways open", () => {
    const { bus, events, emitter, heard } = setUp();
    const hit = new Hit(1);
    emitter.once("hit", () => JSON.parse("{"));
    expect(() => bus.publish(hit)).toThrow(SyntaxError);
    bus.on(Hit, () => JSON.parse("{"), { once: true });
    expect(() => emitter.emit("hit", hit)).toThrow(SyntaxError);
    bus.publish(hit);
    expect([events().length, heard.length]).toEqual([3, 2]);
  });
});

test.each([
  ["emitter", (bus) => fromEmitter(bus, new EventTarget(), { hit: Hit })],
  ["events", (bus, emitter) => fromEmitter(bus, emitter, ["hit"])],
  ["events", (bus, emitter) => fromEmitter(bus, emitter, Hit)],
  ["events.died", (bus, emitter) => fromEmitter(bus, emitter, { hit: Hit, died: new Died() })],
  ["id", (bus, emitter) => fromEmitter(bus, emitter, { hit: Hit }, { id: ANY })],
  ["events", (bus) => toEmitter(bus, {})],
  ["events.died", (bus) => toEmitter(bus, { hit: Hit, died: () => new Died() })],
  ["events.died", (bus) => toEmitter(bus, { hit: Hit, died: undefined })],
  ["events.died.args", (bus) => toEmitter(bus, { hit: Hit, died: { type: Died } })],
  ["id", (bus) => toEmitter(bus, { hit: Hit }, { id: null })],
])("a wrong %s throws at the call, with nothing changed", (argument, call) => {
  const [bus, emitter] = [new Bus(), new EventEmitter()];
  expect(() => call(bus, emitter)).toThrow(new RegExp(`^${argument} must be`));
  expect([bus.count(), emitter.eventNames()]).toEqual([0, []]);
});

test("the refusal of an EventTarget points to feed", () => {
  expect(() => fromEmitter(new Bus(), new EventTarget() as any, { hit: Hit })).toThrow("use feed()");
});
