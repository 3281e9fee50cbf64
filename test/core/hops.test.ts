// Rules 8, 9 and 11: republish, consume and loops.
import { type Bus, LoopError } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { journal, Ping, Pong, thrower, thrownBy } from "../support/events.js";

const route = (bus: Bus, id: any, to: any, action = bus.republish) =>
  bus.register({ type: Ping, id, action, actionArgs: [to] });

onBothBuses((newBus) => {
  test("hops are synchronous and depth first, and the IDs follow them", () => {
    const bus = newBus();
    const seen: string[] = [];
    const where = () => seen.push(`${String(bus.originId)}>${String(bus.currentId)}`);
    route(bus, "a", "b");
    route(bus, "b", "c");
    route(bus, "a", "d");
    for (const id of "abcd") bus.on(Ping, id, where);
    bus.publish(new Ping(), "a");
    where();
    expect(seen).toEqual(["a>c", "a>b", "a>d", "a>a", "undefined>undefined"]);
  });

  test("a forwarded native event can have its default prevented before publish returns", () => {
    const bus = newBus();
    const event = new Event("input", { cancelable: true });
    bus.register({ type: Event, id: "form", action: bus.republish, actionArgs: ["field"] });
    bus.on(Event, "field", (each) => each.preventDefault());
    bus.publish(event, "form");
    expect(event.defaultPrevented).toBe(true);
  });

  test("republish continues with the event that it is given, and tells whether it is consumed", () => {
    const bus = newBus();
    const answers: boolean[] = [];
    bus.on(Ping, () => answers.push(bus.republish(new Pong(), "free"), bus.republish(new Pong(), "taken")));
    bus.on(Pong, "taken", bus.consume);
    expect([bus.publish(new Ping()), answers]).toEqual([true, [false, true]]);
  });

  test.each(["republish", "branch"] as const)("outside a delivery %s starts one", (method) => {
    const bus = newBus();
    const origins: unknown[] = [];
    bus.on(Ping, "a", () => origins.push(bus.originId) && bus.consume());
    const hop = bus[method];
    expect([hop(new Ping(), "a"), hop(new Ping(), "b"), origins]).toEqual([true, false, ["a"]]);
  });

  test("a publish inside an action is a delivery of its own, before or after a consume", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Pong, "inner", () => log.push(bus.originId) && bus.consume());
    bus.on(Ping, "outer", () => log.push(bus.publish(new Pong(), "inner"), bus.originId));
    bus.on(Ping, "outer", () => {
      bus.consume();
      log.push(bus.publish(new Pong(), "nobody"), bus.publish(new Pong(), "inner"));
    });
    bus.on(Ping, "outer", note("skipped"));
    expect([bus.publish(new Ping(), "outer"), log]).toEqual([true, ["inner", true, "outer", "inner", false, true]]);
  });

  test("consume skips what is left at every enclosing ID, and later hops deliver nothing", () => {
    const bus = newBus();
    const { log, note } = journal();
    route(bus, "a", "b");
    bus.on(Ping, "b", (event) => {
      bus.consume();
      log.push(bus.republish(event, "c"), bus.branch(event, "c"));
    });
    for (const id of "abc") bus.on(Ping, id, note(id));
    expect([bus.publish(new Ping(), "a"), log]).toEqual([true, [true, false]]);
    expect(bus.publish(new Ping(), "c")).toBe(false);
  });

  test("consume throws outside a delivery, as after an await", async () => {
    const bus = newBus();
    bus.on(Ping, async () => {
      await Promise.resolve();
      bus.consume();
    });
    await expect(bus.publishAsync(new Ping())).rejects.toMatchObject({
      name: "TypeError",
      message: expect.stringContaining("await"),
    });
  });

  test("a shield stops the explosion for its own unit only", () => {
    const bus = newBus();
    const { log, note } = journal();
    for (const unit of ["first", "shielded", "last"]) {
      route(bus, "world", unit, bus.branch);
      bus.on(Ping, unit, note(unit));
    }
    bus.on(Ping, "shielded", bus.consume, { priority: 1 });
    bus.on(Ping, "world", (event) => log.push(bus.branch(event, "shielded"), bus.branch(event, "none")));
    expect([bus.publish(new Ping(), "world"), log]).toEqual([false, ["first", "last", true, false]]);
  });

  test("another bus's republish is an ordinary action, and starts a delivery there", () => {
    const [here, there] = [newBus(), newBus()];
    const { log, note } = journal();
    route(here, "a", "b", there.republish);
    here.on(Ping, "a", note("goes on"));
    here.on(Ping, "b", note("wrong bus"));
    there.on(Ping, "b", () => log.push("there") && there.consume());
    expect([here.publish(new Ping(), "a"), log]).toEqual([false, ["there", "goes on"]]);
  });

  test("a loop ends the delivery with one error that names it, and the bus still works", () => {
    const bus = newBus();
    const { log, note } = journal();
    route(bus, "a", "b");
    const off = route(bus, "b", "a");
    for (const id of "ab") bus.on(Ping, id, note(id));
    const error = thrownBy(() => bus.publish(new Ping(), "a"));
    expect(error).toBeInstanceOf(LoopError);
    expect(error).toMatchObject({ name: "LoopError", code: "ERR_LOOP" });
    expect(error.message).toContain('Ping at "a" → Ping at "b" → Ping at "a": break');
    expect([log, bus.currentId]).toEqual([[], undefined]);
    off();
    bus.publish(new Ping(), "a");
    expect(log).toEqual(["b", "a"]);
  });

  test("a loop of publishes that fan out, catch or are async still ends at once, with one error", async () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    const unit = new (class Unit {
      name = "goblin";
    })();
    const fanOut = vi.fn(async () => {
      for (const _ of [1, 2, 3]) bus.publish(new Pong(), unit);
    });
    bus.on(Ping, fanOut);
    bus.on(Pong, unit, () => {
      try {
        bus.publish(new Ping());
      } catch {}
    });
    expect(bus.publish(new Ping())).toBe(false);
    await new Promise(setImmediate);
    expect(fanOut).toHaveBeenCalledTimes(129);
    expect(onError.mock.calls).toMatchObject([
      [
        { message: expect.stringContaining("Pong at Unit(goblin)") },
        { event: new Ping(), eventAction: { type: Ping } },
      ],
    ]);
  });

  test.each([0, 1, 5])("exactly maxDepth nested hops are allowed: %i", (maxDepth) => {
    const bus = newBus({ maxDepth });
    for (let id = 0; id <= maxDepth; id++) route(bus, id, id + 1);
    expect(bus.publish(new Ping(), 1)).toBe(false);
    expect(() => bus.publish(new Ping(), 0)).toThrow(LoopError);
  });

  test("two ways to one ID, or a thousand hops in a row, are no loop", () => {
    const bus = newBus({ maxDepth: 2 });
    const action = vi.fn();
    for (let id = 0; id < 1000; id++) {
      route(bus, "top", id);
      route(bus, id, "bottom");
    }
    bus.on(Ping, "bottom", action);
    bus.publish(new Ping(), "top");
    expect(action).toHaveBeenCalledTimes(1000);
  });

  test("a branch does not hold a loop in", () => {
    const bus = newBus();
    route(bus, "a", "a", bus.branch);
    route(bus, "a", "a");
    expect(() => bus.publish(new Ping(), "a")).toThrow(LoopError);
  });

  test("an error before a loop is not lost", () => {
    const bus = newBus();
    bus.on(Ping, "top", thrower("early"));
    route(bus, "top", "a");
    route(bus, "a", "a");
    expect(thrownBy(() => bus.publish(new Ping(), "top")).errors).toEqual(["early", expect.any(LoopError)]);
  });

  test("onError can publish a LoopError, and if that loops too, publish throws", () => {
    const { log, note } = journal();
    const bus: Bus = newBus({ onError: () => bus.publish(new Pong()) });
    route(bus, "a", "a");
    bus.on(Pong, note("reported"));
    bus.publish(new Ping(), "a");
    expect(log).toEqual(["reported"]);
    bus.on(Pong, thrower("again"));
    expect(() => bus.publish(new Ping(), "a")).toThrow(LoopError);
  });

  test("the bus survives a loop at an ID whose name cannot be read", () => {
    const bus = newBus();
    const id = Object.defineProperty({}, "name", { get: thrower("gone") });
    route(bus, id, id);
    bus.on(Pong, bus.consume);
    expect(() => bus.publish(new Ping(), id)).toThrow();
    expect(bus.publish(new Pong())).toBe(true);
  });

  test("the bus survives a maxDepth that is more than the stack holds", () => {
    const bus = newBus({ maxDepth: 1e9 });
    const { log, note } = journal();
    route(bus, "a", "b");
    route(bus, "b", "a");
    expect(() => bus.publish(new Ping(), "a")).toThrow();
    bus.on(Pong, note("fine"));
    bus.publish(new Pong());
    expect([log, bus.currentId, bus.originId]).toEqual([["fine"], undefined, undefined]);
  });
});
