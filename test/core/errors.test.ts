// Rules 10, 12 and 13: errors, publishAsync and mistakes.
import { spawnSync } from "node:child_process";
import { setImmediate } from "node:timers/promises";
import { ANY, Bus, LoopError, ROOT } from "eventfall";
import { expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { journal, Ping, Pong, thrower, thrownBy } from "../support/events.js";

onBothBuses((newBus) => {
  test("a throwing action or condition stops no other, and all errors are thrown at the end", () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, thrower("A"));
    bus.register({ type: Ping, action: bus.republish, actionArgs: ["far"] });
    bus.on(Ping, "far", note("never"), { condition: thrower("C") });
    bus.on(Ping, note("B"));
    const error = thrownBy(() => bus.publish(new Ping()));
    expect(error).toBeInstanceOf(AggregateError);
    expect([error.errors, log]).toEqual([["A", "C"], ["B"]]);
  });

  const coded = (code, message = "failed") => Object.assign(new Error(message), { code });
  function thrownByAll(errors) {
    const bus = newBus();
    for (const error of errors) bus.on(Ping, thrower(error));
    return thrownBy(() => bus.publish(new Ping()));
  }

  test("the message of an AggregateError names each different failure, whatever was thrown", () => {
    const error = thrownByAll([new Error("no disk"), new Error("no disk"), new Error(), "late", null, 7]);
    expect(error.message).toBe('6 errors (no disk; Error(Error); "late"; null; 7). See .errors.');
    expect(error.stack).toContain("no disk");
  });

  test("an AggregateError has the code that all its errors share, and otherwise none", async () => {
    expect(thrownByAll([coded("ENOENT"), coded("ENOENT")]).code).toBe("ENOENT");
    for (const other of [coded("EACCES"), new Error("plain"), undefined]) {
      expect(thrownByAll([coded("ENOENT"), other])).not.toHaveProperty("code");
      expect(thrownByAll([other, new Error("plain")])).not.toHaveProperty("code");
    }
    const bus = newBus();
    bus.on(Ping, () => Promise.reject(coded("ERR_QUEUE_FULL")));
    bus.on(Ping, thrower(thrownByAll([coded("ERR_QUEUE_FULL"), coded("ERR_QUEUE_FULL")])));
    await expect(bus.publishAsync(new Ping())).rejects.toMatchObject({ code: "ERR_QUEUE_FULL" });
  });

  test("the message of an AggregateError stays short, however many errors it has", () => {
    const error = thrownByAll(Array.from({ length: 2000 }, (_, index) => new Error(`row ${index} is bad`)));
    expect(error.message).toMatch(/^2000 errors \(row 0 is bad; row 1 is bad; .{900,1000}See \.errors\.$/);
    expect(error.errors).toHaveLength(2000);
  });

  test("a thrown value that cannot be read loses no error", () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const { errors } = thrownByAll(["first", proxy]);
    expect([errors[0], errors[1] === proxy]).toEqual(["first", true]);
  });

  test.each([new Error("one"), null, undefined, 0])("a single error is thrown as it is: %s", (error) => {
    const bus = newBus();
    bus.on(Ping, thrower(error));
    expect(thrownBy(() => bus.publish(new Ping()))).toBe(error);
    expect(bus.publish(new Pong())).toBe(false);
  });

  test("an inner publish throws its own errors, and a hop throws none", () => {
    const bus = newBus();
    const { log } = journal();
    bus.on(Pong, thrower("inner"));
    bus.on(Ping, () =>
      log.push(
        thrownBy(() => bus.publish(new Pong())),
        bus.republish(new Pong(), ROOT),
      ),
    );
    expect([thrownBy(() => bus.publish(new Ping())), log]).toEqual(["inner", ["inner", false]]);
  });

  test("onError gets each error with its event, ID and EventAction, even one that is spent", () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    const [event, action] = [new Ping(), thrower("boom")];
    bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.on(Ping, "b", action, { once: true, name: "fragile" });
    expect(bus.publish(event, "a")).toBe(false);
    expect(onError.mock.calls).toMatchObject([["boom", { event, id: "b", eventAction: { action, name: "fragile" } }]]);
    expect(onError.mock.contexts).toEqual([undefined]);
  });

  test("an error from onError is thrown when the delivery is over, and the bus still works", () => {
    const bus = newBus({ onError: thrower("from onError") });
    const { log, note } = journal();
    bus.on(Ping, thrower("first"), { once: true });
    bus.on(Ping, note("ran"));
    expect(thrownBy(() => bus.publish(new Ping()))).toBe("from onError");
    bus.publish(new Ping());
    expect(log).toEqual(["ran", "ran"]);
  });

  test("a rejected promise goes to onError with the ID that it came from", async () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.on(Ping, "b", () => Promise.reject("late"));
    bus.publish(new Ping(), "a");
    await setImmediate();
    expect(onError.mock.calls).toMatchObject([["late", { id: "b" }]]);
  });

  test("publishAsync delivers at once, and waits for promises across hops, in the order of the calls", async () => {
    const bus = newBus();
    const { log, note } = journal();
    bus.on(Ping, async (event) => {
      bus.republish(event, "far");
      return "outer";
    });
    bus.on(Ping, "far", () => setImmediate("slow"));
    bus.on(Ping, () => "no promise");
    // biome-ignore lint/suspicious/noThenProperty: a thenable is what is tested
    bus.on(Ping, () => ({ then: (resolve: any) => resolve("thenable") }));
    bus.on(Ping, async () => bus.consume(), { condition: async () => "not a result" });
    bus.on(Ping, note("skipped"));
    bus.on(Ping, note("at once"), { priority: 1 });
    const promise = bus.publishAsync(new Ping());
    expect(log).toEqual(["at once"]);
    expect(await promise).toEqual({ consumed: true, results: ["outer", "slow", "thenable", undefined] });
  });

  test("publishAsync rejects with all errors once all have settled, and onError is not called", async () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    const { log, note } = journal();
    bus.on(Ping, () => Promise.reject("rejected"));
    bus.on(Ping, thrower("thrown"));
    bus.on(Ping, () => setImmediate().then(note("slow")));
    await expect(bus.publishAsync(new Ping())).rejects.toMatchObject({ errors: ["thrown", "rejected"] });
    bus.on(Pong, (event) => bus.republish(event, ROOT));
    await expect(bus.publishAsync(new Pong())).rejects.toBeInstanceOf(LoopError);
    expect([log, onError.mock.calls]).toEqual([["slow"], []]);
  });

  test("publishAsync neither waits for a publish inside an action nor takes its errors", async () => {
    const onError = vi.fn();
    const bus = newBus({ onError });
    bus.on(Ping, () => bus.publish(new Pong()));
    bus.on(Pong, () => new Promise(() => {}));
    bus.on(Pong, thrower("inner"));
    expect(await bus.publishAsync(new Ping())).toEqual({ consumed: false, results: [] });
    expect(onError).toHaveBeenCalledOnce();
  });

  const action = () => {};
  const mistakes: [argument: string, what: string, call: (bus: any) => unknown][] = [
    ...[1, "click", null, undefined, Symbol(), Ping, action].flatMap((event): typeof mistakes => [
      ["event", `publish(${String(event).slice(0, 10)})`, (bus) => bus.publish(event)],
      ["event", `republish(${String(event).slice(0, 10)})`, (bus) => bus.republish(event, "a")],
    ]),
    ["event", "publishAsync of a class", (bus) => bus.publishAsync(Ping)],
    ...["click", undefined, new Ping(), action].map((type): (typeof mistakes)[0] => [
      "type",
      `on(${type})`,
      (bus) => bus.on(type, action),
    ]),
    ["action", "a missing action", (bus) => bus.on(Ping, "a")],
    ["action", "text as an action", (bus) => bus.register({ type: Ping, action: "run" })],
    ["condition", "a value as a condition", (bus) => bus.on(Ping, action, { condition: true })],
    ["actionArgs", "a bare argument", (bus) => bus.register({ type: Ping, action, actionArgs: "ab" })],
    ["conditionArgs", "a bare argument", (bus) => bus.on(Ping, action, { condition: action, conditionArgs: 1 })],
    ...[null, action, true].flatMap((id): typeof mistakes => [
      ["id", `on under ${id}`, (bus) => bus.on(Ping, id, action)],
      ["id", `publish under ${id}`, (bus) => bus.publish(new Ping(), id)],
      ["newId", `republish under ${id}`, (bus) => bus.republish(new Ping(), id)],
    ]),
    ["id", "publishing to ANY", (bus) => bus.publish(new Ping(), ANY)],
    ["newId", "branching to ANY", (bus) => bus.branch(new Ping(), ANY)],
    ["newId", "a missing newId", (bus) => bus.republish(new Ping())],
    ["newId", "a route with no newId", (bus) => bus.on(Ping, "a", bus.branch)],
    ["newId", "a route to ANY", (bus) => bus.register({ type: Ping, action: bus.republish, actionArgs: [ANY] })],
    [
      "condition",
      "a bare route on ANY",
      (bus) => bus.register({ type: Ping, id: ANY, action: bus.republish, actionArgs: ["a"] }),
    ],
    ["priority", "NaN", (bus) => bus.on(Ping, action, { priority: Number.NaN })],
    ["priority", "text", (bus) => bus.on(Ping, action, { priority: "1" })],
    ["signal", "a controller", (bus) => bus.on(Ping, action, { signal: new AbortController() })],
    ["options", "a flag", (bus) => bus.on(Ping, action, true)],
    ["filter", "an entity in place of its key", (bus) => bus.clear({ name: "goblin" })],
    ["filter", "a misspelt key", (bus) => bus.clear({ type: Ping, ID: 1 })],
    ["options", "nothing", (bus) => bus.register()],
    ["id", "an undefined key", (bus) => bus.clear({ id: undefined })],
    ["type", "an undefined key", (bus) => bus.clear({ type: undefined, id: ROOT })],
    ["id", "an undefined key in count", (bus) => bus.count({ id: undefined })],
    ["id", "an entity whose id is not set", (bus) => bus.clear(Object.create({ id: undefined }))],
    ["filter", "a bare class", (bus) => bus.clear(Ping)],
    ["maxDepth", "a negative one", () => new Bus({ maxDepth: -1 })],
    ["onError", "text", () => new Bus({ onError: "log" as any })],
    ["compile", "a flag", () => new Bus({ compile: true as any })],
  ];
  test.each(mistakes)("a mistake names %s and changes nothing: %s", (argument, _, call) => {
    for (const everywhere of [false, true]) {
      const bus = newBus();
      const seen = vi.fn();
      bus.on(Object, everywhere ? ANY : ROOT, seen);
      bus.on(Ping, seen);
      bus.publish(new Ping());
      bus.publish({});
      seen.mockClear();
      const error = thrownBy(() => call(bus));
      expect(error).toBeInstanceOf(TypeError);
      expect(error).toMatchObject({ code: "ERR_MISTAKE", message: expect.stringMatching(new RegExp(`^${argument} `)) });
      expect([bus.count(), seen.mock.calls, bus.currentId]).toEqual([2, [], undefined]);
    }
  });
});

test("without onError, a rejected promise stays an unhandled rejection", () => {
  const program = `import { Bus } from "eventfall";
    const bus = new Bus();
    bus.on(Object, async () => { throw new Error("nobody caught this"); });
    bus.publish({});`;
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" });
  expect([status, stderr]).toEqual([1, expect.stringContaining("Error: nobody caught this")]);
});
