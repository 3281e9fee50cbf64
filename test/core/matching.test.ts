// Rules 1 to 4: keys, match, call and order.
import { runInNewContext } from "node:vm";
import { ANY, ROOT } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { journal, LoudPing, Ping, Pong } from "../support/events.js";

onBothBuses((newBus) => {
  test("a class is known by identity, never by name", () => {
    const [A, B] = [0, 1].map(() => class Same {});
    const bus = newBus();
    const { log, note } = journal();
    bus.on(A, note("A"));
    bus.on(B, note("B"));
    bus.publish(new B());
    expect(log).toEqual(["B"]);
  });

  test("IDs are compared as a Map compares them", () => {
    const ids = [
      1,
      "1",
      1n,
      0,
      -1,
      1.5,
      2 ** 32,
      2 ** 53,
      Number.NaN,
      "NaN",
      Infinity,
      "",
      "__proto__",
      "length",
      "constructor",
      Symbol("ROOT"),
      Symbol.for("a"),
      {},
      {},
      [],
      ROOT,
    ];
    const bus = newBus();
    const { log, note } = journal();
    for (const id of ids) bus.publish(new Ping(), id);
    for (const [index, id] of ids.entries()) bus.on(Ping, id, note(index));
    for (const id of ids) bus.publish(new Ping(), id);
    expect(log).toEqual([...ids.keys()]);
    bus.publish(new Ping(), -0);
    expect(log.at(-1)).toBe(ids.indexOf(0));
    for (const id of ids) bus.clear({ id });
    for (const id of ids) bus.publish(new Ping(), id);
    expect([bus.count(), log.length]).toEqual([0, ids.length + 1]);
  });

  test("an ID that is left out is ROOT", () => {
    const bus = newBus();
    const seen: unknown[] = [];
    bus.on(Ping, () => seen.push(bus.currentId));
    bus.register({ type: Ping, action: () => seen.push(bus.originId) });
    bus.publish(new Ping());
    bus.publish(new Ping(), ROOT);
    bus.publish(new Ping(), "elsewhere");
    expect(seen).toEqual([ROOT, ROOT, ROOT, ROOT]);
  });

  test("`on` also takes its ID as an option, as next and inbox do", () => {
    const bus = newBus();
    bus.on(Ping, () => {}, { id: "a" });
    expect(bus.count({ id: "a" })).toBe(1);
  });

  test("count and clear match keys exactly, and an absent key means all", () => {
    const bus = newBus();
    for (const type of [Ping, LoudPing]) for (const id of ["a", "b", ANY, ROOT]) bus.on(type, id, () => {});
    const counts = () =>
      [{}, { type: Ping }, { id: "a" }, { id: ANY }, { type: LoudPing, id: "a" }, { type: Object }].map((keys) =>
        bus.count(keys),
      );
    expect(counts()).toEqual([8, 4, 2, 2, 1, 0]);
    bus.clear({ type: LoudPing, id: "a" });
    expect(counts()).toEqual([7, 4, 1, 2, 0, 0]);
    bus.clear({ id: ANY });
    expect(counts()).toEqual([5, 3, 1, 0, 0, 0]);
    bus.clear({ type: Ping });
    expect(counts()).toEqual([2, 0, 0, 0, 0, 0]);
    bus.clear();
    expect(bus.count()).toBe(0);
  });

  test("an action gets its class's subclasses, and not its superclasses", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, note("ping"));
    bus.on(LoudPing, note("loud"));
    for (const event of [new Ping(), new LoudPing(), new (class extends LoudPing {})(), new Pong()]) bus.publish(event);
    expect(log).toEqual(["ping", "ping", "loud", "ping", "loud"]);
  });

  test("Object under ANY matches every event, even one with no prototype or from another realm", () => {
    const bus = newBus();
    const seen: object[] = [];
    const events = [
      new Ping(),
      {},
      [],
      Object.create(null),
      runInNewContext("new (class Far {})"),
      new Event("x"),
      new Error("e"),
    ];
    bus.on(Object, ANY, (event) => seen.push(event));
    for (const [id, event] of [...events, ...events].entries()) bus.publish(event, id);
    expect(seen).toEqual([...events, ...events]);
  });

  test("an ANY action runs at each ID that an event visits", () => {
    const bus = newBus();
    const seen: unknown[] = [];
    bus.on(Ping, ANY, () => seen.push(bus.currentId));
    bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.register({ type: Ping, id: "b", action: bus.republish, actionArgs: ["c"] });
    bus.publish(new Ping(), "a");
    expect(seen).toEqual(["a", "b", "c"]);
  });

  test("an event's prototype decides its class, whatever `constructor` says", () => {
    class Mixed extends Pong {}
    Object.defineProperty(Mixed.prototype, "constructor", { value: Ping });
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, note("ping"));
    bus.on(Pong, note("pong"));
    const liars = [Ping, "text", null, undefined, {}].map((value) => Object.assign(new Pong(), { constructor: value }));
    for (const event of [new Mixed(), ...liars]) {
      bus.publish(new Ping());
      bus.publish(event);
    }
    expect(log).toEqual(Array(6).fill(["ping", "pong"]).flat());
  });

  test("a class written as a function matches, though it never set `constructor`", () => {
    function Old() {}
    Old.prototype = Object.create(Ping.prototype);
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, note("ping"));
    bus.publish(new Ping());
    bus.publish(new Ping());
    bus.on(Old as any, note("old"));
    bus.publish(new Ping());
    bus.publish(new (Old as any)());
    expect(log).toEqual(["ping", "ping", "ping", "ping", "old"]);
  });

  test("an event is passed as it is: frozen, with private fields or an id of its own", () => {
    class Secret {
      id = "mine";
      #value = 7;
      read = () => this.#value;
    }
    const bus = newBus();
    const event = Object.freeze(new Secret());
    const action = vi.fn((each: Secret) => each.read());
    bus.register({ type: Secret, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.on(Secret, "b", action);
    bus.publish(event, "a");
    expect(action.mock.calls[0][0]).toBe(event);
    expect(action).toHaveReturnedWith(7);
  });

  const lists = [[], [1], [undefined], [null], [1, 2], [1, 2, 3], Array.from({ length: 40 }, (_, index) => index)];
  test.each(lists.map((args) => ({ args })))(
    "functions get exactly the event and their arguments, and no `this`: $args",
    ({ args }) => {
      for (const company of [0, 1]) {
        const bus = newBus();
        const [condition, action, bare] = [vi.fn((..._: unknown[]) => 1), vi.fn(), vi.fn()];
        const event = new Ping();
        bus.register({ type: Ping, id: 0, condition, conditionArgs: args, action, actionArgs: args });
        bus.register({ type: Ping, id: company, action: bare, actionArgs: args });
        for (const id of new Set([0, company])) bus.publish(event, id);
        for (const { mock } of [condition, action, bare])
          expect([mock.calls, mock.contexts]).toStrictEqual([[[event, ...args]], [undefined]]);
      }
    },
  );

  test("the action runs when the condition is truthy, and only then", () => {
    const bus = newBus();
    const { log, note } = journal();
    for (const value of [0, "", null, undefined, false, Number.NaN, 1, "yes", {}, true])
      bus.on(Ping, note(value), { condition: () => value });
    bus.publish(new Ping());
    expect(log).toEqual([1, "yes", {}, true]);
  });

  test("what an action returns neither consumes nor stops anything", () => {
    const bus = newBus();
    const { log, note } = journal();
    for (const value of [true, false, null, 0, {}, () => {}]) bus.on(Ping, () => value);
    bus.on(Ping, note("last"));
    expect([bus.publish(new Ping()), log]).toEqual([false, ["last"]]);
  });

  test("all matches run in one order: priority, then registration", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Object, ANY, note(4));
    bus.on(LoudPing, "a", note(8), { priority: -Infinity });
    bus.on(Ping, "a", note(5));
    bus.on(LoudPing, ANY, note(3), { priority: 0.5 });
    bus.on(LoudPing, "a", note(6));
    bus.on(Ping, "a", note(1), { priority: Infinity });
    bus.on(Object, "a", note(2), { priority: Infinity });
    bus.on(Ping, ANY, note(7));
    bus.publish(new LoudPing(), "a");
    expect(log).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });

  test("actions() lists copies in running order, which register and unregister accept", () => {
    const bus = newBus();
    const action = vi.fn();
    bus.register({ type: Pong, id: "z", action, actionArgs: [1], name: "first" });
    bus.on(Ping, action, { priority: -5, once: true });
    const listed = [...bus.actions()];
    expect(listed).toMatchObject([
      { type: Pong, id: "z", action, actionArgs: [1], conditionArgs: [], name: "first", priority: 0, once: false },
      { type: Ping, id: ROOT, priority: -5, once: true },
    ]);
    ([...bus.actions()][0].actionArgs as number[])[0] = 2;
    const other = newBus();
    for (const each of listed) other.register(each);
    expect([...other.actions()]).toEqual(listed);
    expect(listed.map((each) => bus.unregister(each))).toEqual([true, true]);
  });
});
