import { setTimeout as sleep } from "node:timers/promises";
import { inbox } from "eventfall";
import { record } from "eventfall/inspect";
import { describe, expect, test, vi } from "vitest";
import { events, messages, Ping, Pong, raise, recorded, wired } from "./support.js";

const never = () => new Promise(() => {});

test("a replay waits for async actions, those of nested publishes too, before it feeds what came after", async () => {
  const wire = (bus) => {
    let loaded = 0;
    bus.on(Ping, "start", () => bus.publish(new Ping(), "load"));
    bus.on(Ping, "load", () => sleep(5).then(() => loaded++));
    bus.on(Ping, "ask", () => bus.publish(new Pong(loaded)));
  };
  const text = await recorded(wired(wire), async (bus) => {
    bus.publish(new Ping(), "start");
    await sleep(30);
    bus.publish(new Ping(), "ask");
  });
  expect(text).toContain('"Pong","value":1');
  expect(await messages(wired(wire), text)).toEqual([]);
});

test("an action that waited for a later event gets it", async () => {
  const wire = (bus) =>
    bus.on(Ping, "ask", async () => {
      const answer: any = await new Promise((resolve) => bus.on(Ping, "answer", resolve, { once: true }));
      bus.publish(new Pong(answer.value));
    });
  const text = await recorded(wired(wire), async (bus) => {
    const asked = bus.publishAsync(new Ping(), "ask");
    await sleep(1);
    bus.publish(new Ping(42), "answer");
    await asked;
  });
  const seen = vi.fn();
  const bus = wired(wire);
  bus.on(Pong, seen);
  expect(await messages(bus, text)).toEqual([]);
  expect(seen.mock.calls).toEqual([[new Pong(42)]]);
});

test("promise callbacks run between two events exactly if they did", async () => {
  const wire = (bus) => {
    let isBusy = false;
    bus.on(Ping, () => {
      bus.publish(new Pong(isBusy));
      isBusy = true;
      queueMicrotask(() => (isBusy = false));
    });
  };
  const text = await recorded(wired(wire), async (bus) => {
    bus.publish(new Ping());
    bus.publish(new Ping());
    await sleep(1);
    bus.publish(new Ping());
  });
  expect(text.match(/(?<="Pong","value":)\w+/g)).toEqual(["false", "true", "false"]);
  expect(await messages(wired(wire), text)).toEqual([]);
});

describe.each([
  ["at once", () => undefined],
  ["after a timer", () => sleep(5)],
])("a publish after an await that ends %s", (_, wait) => {
  const wire = (factor, seen: unknown[] = []) =>
    wired((bus) => {
      bus.on(Ping, async ({ value }) => {
        await wait();
        seen.push(bus.publish(new Pong(value * factor)));
      });
      bus.on(Pong, ({ value }) => [seen.push(value), bus.consume()]);
    });
  const drive = async (bus) => {
    for (const value of [1, 1, 2]) await bus.publishAsync(new Ping(value));
  };

  test("is delivered once in a replay", async () => {
    const seen = [];
    expect(await messages(wire(10, seen), await recorded(wire(10), drive))).toEqual([]);
    expect(seen).toEqual([10, true, 10, true, 20, true]);
  });

  test("gives its publisher the errors and results that it had", async () => {
    const make = (got: unknown[]) =>
      wired((bus) => {
        bus.on(Pong, "results", async () => 7);
        bus.on(Pong, "errors", () => raise(new Error("no")));
        bus.on(Ping, async () => {
          await wait();
          got.push((await bus.publishAsync(new Pong(), "results")).results);
          got.push(await bus.publishAsync(new Pong(), "errors").catch(({ message }) => message));
          bus.publish(new Pong(1), "errors");
        });
      });
    const text = await recorded(make([]), (bus) => bus.publishAsync(new Ping()).catch(() => {}));
    const got = [];
    expect(await messages(make(got), text)).toEqual([]);
    expect(got).toEqual([[7], "no"]);
  });

  test("is a difference when it has changed", async () => {
    const found = await messages(wire(7), await recorded(wire(10), drive));
    expect(found).toHaveLength(3);
    expect(found[2]).toContain('The bus published Pong {"value":14} at ROOT by itself');
  });

  test("is no difference when the recording was stopped before it, and is waited for", async () => {
    const bus = wire(10);
    const recorder = record(bus, { events });
    bus.publish(new Ping(1));
    const seen = [];
    expect(await messages(wire(10, seen), recorder.stop())).toEqual([]);
    expect(seen).toEqual([10, true]);
  });

  test("is no difference when a range leaves it out", async () => {
    const range = { to: 1 };
    expect(await messages(wire(10), await recorded(wire(10), drive, { range }))).toEqual([]);
    expect(await messages(wire(10), await recorded(wire(10), drive), { range })).toEqual([]);
  });
});

test("what the reader of an inbox publishes is delivered once", async () => {
  const make = (seen: unknown[]) => {
    const bus = wired((bus) => bus.on(Pong, ({ value }) => seen.push(value)));
    (async () => {
      for await (const { value } of inbox(bus, Ping)) bus.publish(new Pong(value));
    })();
    return bus;
  };
  const text = await recorded(make([]), async (bus) => {
    for (const value of [1, 2, 3]) bus.publish(new Ping(value));
    await sleep(1);
  });
  const seen = [];
  expect(await messages(make(seen), text)).toEqual([]);
  expect(seen).toEqual([1, 2, 3]);
});

describe("an internal class", () => {
  const internal = [Pong];
  /** What its Pong leads to depends on what the action did before it. */
  const wire = (answer: (bus: any) => unknown = (bus) => bus.publish(new Pong())) =>
    wired((bus) => {
      let loaded = 0;
      bus.on(Ping, async () => {
        await sleep(5);
        loaded++;
        answer(bus);
      });
      bus.on(Pong, () => bus.publish(new Ping(loaded), "view"));
    });
  const recording = () => recorded(wire(), (bus) => bus.publishAsync(new Ping()));

  test("is waited for and not fed, so it meets the state that it met", async () => {
    expect(await messages(wire(), await recording(), { internal })).toEqual([]);
  });

  test("is a difference when it changes or no longer comes", async () => {
    expect(
      await messages(
        wire((bus) => bus.publish(new Pong(1))),
        await recording(),
        { internal },
      ),
    ).toEqual([
      'Event 2 (Pong at ROOT, line 3): the bus no longer publishes Pong {"value":0} at ROOT.',
      expect.stringContaining('The bus published Pong {"value":1}'),
    ]);
    expect(
      await messages(
        wire(() => {}),
        await recording(),
        { internal, timeout: 20 },
      ),
    ).toEqual([expect.stringContaining("Event 2 (Pong at ROOT, line 3): the bus has not published it after 20 ms")]);
  });
});

describe("rejections", () => {
  const rejecting = (...delays) =>
    wired((bus) =>
      delays.map((delay, index) => bus.on(Ping, () => sleep(delay).then(() => raise(new Error(`e${index}`))))),
    );
  const drive = (bus) => bus.publishAsync(new Ping()).catch(() => {});

  test("are compared in any order", async () => {
    expect(await messages(rejecting(10, 1), await recorded(rejecting(1, 10), drive))).toEqual([]);
  });

  test("that come or go are differences, and are not left unhandled", async () => {
    expect(await messages(rejecting(1), await recorded(rejecting(), (bus) => bus.publish(new Ping())))).toEqual([
      'Event 1 (Ping at ROOT, line 2): an action now rejects with the Error "e0".',
    ]);
    expect(await messages(rejecting(1), await recorded(rejecting(1, 1), drive))).toEqual([
      'Event 1 (Ping at ROOT, line 2): an action no longer rejects with the Error "e1".',
    ]);
  });
});

describe("an action that never ends", () => {
  const hanging = () => wired((bus) => bus.on(Ping, never));
  const drive = (bus) => bus.publish(new Ping());

  test("is a difference after the timeout", async () => {
    expect(await messages(hanging(), await recorded(wired(), drive), { timeout: 20 })).toEqual([
      expect.stringContaining("an async action has not ended after 20 ms"),
    ]);
  });

  test("is none if it had not ended in the recording either", async () => {
    expect(await messages(hanging(), await recorded(hanging(), drive), { timeout: 20 })).toEqual([]);
  });

  test("is given up on abort, as is a replay that has not begun", async () => {
    const text = await recorded(wired(), drive);
    const signal = AbortSignal.timeout(10);
    await expect(messages(hanging(), text, { signal, timeout: Infinity })).rejects.toMatchObject({
      name: "TimeoutError",
    });
    const seen = vi.fn();
    await expect(
      messages(
        wired((bus) => bus.on(Ping, seen)),
        text,
        { signal },
      ),
    ).rejects.toBe(signal.reason);
    expect(seen).not.toHaveBeenCalled();
  });
});

test("a replay needs no timer to go on, so fake timers do not stop it", async () => {
  const wire = (bus) => bus.on(Ping, async () => {});
  const text = await recorded(wired(wire), (bus) => bus.publishAsync(new Ping()));
  vi.useFakeTimers();
  try {
    expect(await messages(wired(wire), text)).toEqual([]);
  } finally {
    vi.useRealTimers();
  }
});
