import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { ANY, Bus, ROOT } from "eventfall";
import { bridge } from "eventfall/bridge";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as events from "../events.js";
import { coded, errorsOf, everything, ODD_IDS, range, until, watchedBus } from "../support.js";

const { Note, Point, Reply, Urgent } = events;

function side(port, options = {}, watched = watchedBus()) {
  const link = bridge(watched.bus, port, { events, send: everything, ...options });
  onTestFinished(() => port.close?.());
  return { ...watched, ...errorsOf(link), link, port };
}

function pair(optionsA = {}, optionsB = {}, watchedA?, watchedB?) {
  const { port1, port2 } = new MessageChannel();
  return [side(port1, optionsA, watchedA), side(port2, optionsB, watchedB)];
}

/** Order is kept, so once a last event has crossed, all that would cross before it has. */
async function settle(from, to, id: any = ROOT) {
  const count = () => to.values().filter((value) => value === "end").length;
  const before = count();
  from.bus.publish(new Note("end"), id);
  await until(() => count() > before);
}

describe("sending", () => {
  test("events cross in order, as instances, nested ones too", async () => {
    const [a, b] = pair();
    for (const n of range(3000)) a.bus.publish(new Note(new Point(n, 0)), n % 7);
    await until(() => b.seen.length === 3000);
    expect(b.seen).toStrictEqual(range(3000).map((n) => [new Note(new Point(n, 0)), n % 7]));
  });

  test("only the chosen classes and IDs cross, and a missing ID is ROOT", async () => {
    const [a, b] = pair({ send: [{ type: Note }, { type: Reply, id: "out" }] });
    a.bus.publish(new Note(1), "out");
    a.bus.publish(new Reply(2));
    a.bus.publish(new Reply(3), "out");
    a.bus.publish(new Urgent(4));
    await settle(a, b);
    expect(b.seen.slice(0, -1)).toStrictEqual([
      [new Reply(3), "out"],
      [new Urgent(4), ROOT],
    ]);
  });

  test("any string, number or bigint arrives as the same ID", async () => {
    const [a, b] = pair();
    for (const id of ODD_IDS) a.bus.publish(new Note(0), id);
    await until(() => b.seen.length === ODD_IDS.length);
    expect(b.seen.map(([, id]) => id)).toEqual(ODD_IDS);
  });

  test("a platform object is copied, or moved if it cannot be copied", async () => {
    const [a, b] = pair();
    const { port1, port2 } = new MessageChannel();
    const file = new File(["abc"], "a.txt");
    a.bus.publish(new Note({ file, port: port2 }));
    await until(() => b.seen.length === 1);
    const [arrived] = b.values();
    expect([arrived.file.name, await arrived.file.text(), await file.text()]).toEqual(["a.txt", "abc", "abc"]);
    port1.postMessage("hello");
    expect(await once(arrived.port, "message")).toEqual(["hello"]);
    port1.close();
  });

  test("an event is copied when it is published", async () => {
    const [a, b] = pair();
    const note = new Note(0);
    for (; note.value < 50; note.value++) a.bus.publish(note);
    await until(() => b.seen.length === 50);
    expect(b.values()).toEqual(range(50));
  });

  test("a link on ANY sends once per delivery, under the first ID", async () => {
    const [a, b] = pair();
    a.bus.register({ type: Note, id: "window", action: a.bus.republish, actionArgs: ["panel"], priority: -1 });
    a.bus.register({ type: Note, id: "panel", action: a.bus.branch, actionArgs: [{}] });
    const note = new Note(1);
    a.bus.publish(note, "window");
    a.bus.publish(note, "window");
    await settle(a, b);
    expect(b.seen.map(([, id]) => id)).toEqual(["window", "window", ROOT]);
  });

  test("a route that was registered before the link does not change the ID that is sent", async () => {
    const watched = watchedBus();
    watched.bus.register({ type: Note, id: "window", action: watched.bus.republish, actionArgs: ["panel"] });
    const [a, b] = pair({}, {}, watched);
    a.bus.publish(new Note(1), "window");
    await settle(a, b);
    expect(b.seen.map(([, id]) => id)).toEqual(["window", ROOT]);
  });

  test("an event crosses before those that its actions publish", async () => {
    const watched = watchedBus();
    watched.bus.on(Note, "ask", () => watched.bus.publish(new Reply("effect")));
    const [a, b] = pair({}, {}, watched);
    a.bus.publish(new Note("cause"), "ask");
    await settle(a, b);
    expect(b.values()).toEqual(["cause", "effect", "end"]);
  });

  test("a link with a low priority sends only what nothing consumed", async () => {
    const [a, b] = pair({ send: [{ type: Note, priority: -1 }] });
    a.bus.on(Note, a.bus.consume, { condition: ({ value }) => value === "mine" });
    a.bus.publish(new Note("mine"));
    await settle(a, b);
    expect(b.values()).toEqual(["end"]);
  });

  test("entries that overlap send an event once, and entries for two IDs send it under each", async () => {
    const send = [{ type: Note }, { type: Urgent }, { type: Note }, { type: Note, id: 1 }, { type: Urgent, id: ANY }];
    const [a, b] = pair({ send });
    a.bus.register({ type: Note, id: 1, action: a.bus.republish, actionArgs: [ROOT] });
    a.bus.publish(new Urgent("u"), 1);
    a.bus.publish(new Note("n"), 1);
    await settle(a, b);
    expect(b.values()).toEqual(["u", "n", "n", "end"]);
  });

  test("what cannot cross is an error of that publish, and the rest goes on", async () => {
    const [a, b] = pair();
    a.bus.publish(new Note("before"));
    expect(() => a.bus.publish(new Note(0), { name: "goblin" })).toThrow(/Object\(goblin\) means nothing/);
    expect(() => a.bus.publish(new Note(0), Symbol("s"))).toThrow(coded("ERR_LOCAL_ID"));
    expect(() => a.bus.publish(new (class Stranger {})())).toThrow(coded("ERR_NOT_IN_CATALOG"));
    expect(() => a.bus.publish({})).toThrow(coded("ERR_NOT_IN_CATALOG"));
    expect(() => a.bus.publish(new Note(() => {}))).toThrow(coded("ERR_UNENCODABLE"));
    await settle(a, b);
    expect(b.values()).toEqual(["before", "end"]);
  });

  test("a port that refuses a message is reported", async () => {
    const channel = new BroadcastChannel("eventfall-closed");
    const { bus, codes } = side(channel);
    channel.close();
    bus.publish(new Note(1));
    await until(() => codes().length);
    expect(codes()).toEqual(["ERR_NOT_SENT"]);
  });
});

describe("echoes", () => {
  test("nothing echoes in a two-way link, even after a hop", async () => {
    const [a, b] = pair();
    b.bus.register({ type: Note, id: "in", action: b.bus.republish, actionArgs: ["on"] });
    a.bus.publish(new Note(1), "in");
    await until(() => b.seen.length === 2);
    await settle(b, a);
    expect(a.values()).toEqual([1, "end"]);
  });

  test("an answer is no echo: a new event at a hop, or the same one published again", async () => {
    const [a, b] = pair();
    b.bus.on(Note, "ask", (note) => {
      b.bus.republish(new Reply(2), "hop");
      b.bus.publish(note, "done");
    });
    a.bus.publish(new Note(1), "ask");
    await until(() => a.seen.length === 3);
    expect(a.seen.map(([, id]) => id)).toEqual(["ask", "hop", "done"]);
  });

  test("each of three buses on a BroadcastChannel sees each event once", async () => {
    const tabs = range(3).map(() => side(new BroadcastChannel("eventfall-tabs")));
    for (const [n, { bus }] of tabs.entries()) bus.publish(new Note(n));
    await until(() => tabs.every(({ seen }) => seen.length >= 3));
    for (const [n, tab] of tabs.entries()) await settle(tab, tabs[(n + 1) % 3]);
    for (const tab of tabs) expect(tab.values().filter(Number.isInteger).sort()).toEqual([0, 1, 2]);
  });

  test("a bus passes events from one link to another, and a ring ends where it began", async () => {
    const [x, y, z] = range(3).map(() => watchedBus());
    const sides = [...pair({}, { send: [] }, x, y), ...pair({}, { send: [] }, y, z), ...pair({}, { send: [] }, z, x)];
    x.bus.publish(new Note(1));
    await until(() => z.seen.length);
    await settle(z, x);
    expect([x, y, z].map(({ values }) => values().filter((value) => value === 1))).toEqual([[1], [1], [1]]);
    expect(sides.flatMap(({ errors }) => errors)).toEqual([]);
  });
});

describe("what arrives", () => {
  const message = (list) => ["eventfall", 1, "peer", ...list];
  const good = ["Note", "value", "good"];
  const deep = range(1001).reduce<unknown>((inner) => [2, inner], 0);

  test("version 1 of the format is read", async () => {
    const [a, b] = pair();
    a.port.postMessage(message([null, good, 7n, ["Point", "x", 3, "y", 4]]));
    await until(() => b.seen.length === 2);
    expect(b.seen).toStrictEqual([
      [new Note("good"), ROOT],
      [new Point(3, 4), 7n],
    ]);
  });

  test.each([
    ["text", "hello", "ERR_BAD_DATA"],
    ["null", null, "ERR_BAD_DATA"],
    ["another version", ["eventfall", 2, "peer", null, good], "ERR_UNKNOWN_VERSION"],
    ["another array", ["other", 1, "peer", null, good], "ERR_BAD_DATA"],
    ["no sender", ["eventfall", 1, "", null, good], "ERR_BAD_DATA"],
    ["half a pair", message([null]), "ERR_BAD_DATA"],
    ["too many events", message(new Array(2002)), "ERR_TOO_LARGE"],
    ["an object as an ID", message([{}, good]), "ERR_BAD_DATA"],
    ["a plain object as an event", message([null, [0]]), "ERR_BAD_DATA"],
    ["a class outside the catalog", message([null, ["constructor"]]), "ERR_NOT_IN_CATALOG"],
    ["too deep a value", message([null, ["Note", "value", deep]]), "ERR_TOO_DEEP"],
  ])("%s is reported and skipped, and the link goes on", async (_, data, code) => {
    const [a, b] = pair();
    a.port.postMessage(data);
    await settle(a, b);
    expect([b.codes(), b.values()]).toEqual([[code], ["end"]]);
  });

  test("arbitrary data is never published unless it is of a catalog class", async () => {
    const [a, b] = pair();
    const anything = fc.anything({ withMap: true, withBigInt: true, withSparseArray: true });
    const samples = fc.sample(anything, { seed: 7, numRuns: 300 });
    for (const sample of samples) a.port.postMessage(message([null, sample]));
    await settle(a, b);
    expect([b.errors.length, b.values()]).toEqual([300, ["end"]]);
  });

  test("accept limits the classes and IDs, event by event", async () => {
    const [a, b] = pair({}, { accept: [{ type: Note }, { type: Reply, id: ANY }] });
    a.bus.publish(new Point(1, 1));
    a.bus.publish(new Note(1), "admin");
    a.bus.publish(new Urgent(2));
    a.bus.publish(new Reply(3), 5);
    await settle(a, b);
    expect(b.values()).toEqual([2, 3, "end"]);
    expect(b.codes()).toEqual(["ERR_NOT_ACCEPTED", "ERR_NOT_ACCEPTED"]);
  });

  test("an action's error goes to onError, or else to the status", async () => {
    const onError = vi.fn();
    const [a, b] = pair({}, {}, watchedBus({ onError }));
    const error = new Error("no");
    for (const { bus } of [a, b])
      bus.on(Point, ({ x }) => {
        if (x === (bus === a.bus ? 1 : 2)) throw error;
      });
    b.bus.publish(new Point(1, 0));
    a.bus.publish(new Point(2, 0));
    await until(() => onError.mock.calls.length && b.errors.length);
    expect([onError.mock.calls[0][0], a.errors, b.errors]).toEqual([error, [], [error]]);
  });

  test("with no listener, an error goes to the console", async () => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const [a, b] = pair();
    b.link.status.removeAllListeners();
    a.port.postMessage("hello");
    await settle(a, b);
    expect(log.mock.calls).toEqual([[expect.any(String), coded("ERR_BAD_DATA")]]);
  });
});

describe("a Node worker", () => {
  function thread() {
    const worker = new Worker(new URL("./echo-thread.js", import.meta.url));
    onTestFinished(() => void worker.terminate());
    return side(worker);
  }

  test("gets what was sent before it started, and ends once its link closes", async () => {
    const { bus, seen, link } = thread();
    const closed = once(link.status as never, "close");
    bus.publish(new Point(3, 4), "goblin");
    bus.publish(new Note(0), "quit");
    await closed;
    expect(seen.slice(2)).toStrictEqual([[new Reply(5), "goblin"]]);
    expect(bus.count()).toBe(1);
  });

  test("is heard from while it is busy", async () => {
    const { bus, values } = thread();
    const flag = new Int32Array(new SharedArrayBuffer(4));
    bus.publish(new Note(flag), "block");
    await until(() => values().includes("blocking"));
    await until(() => Atomics.notify(flag, 0) === 1);
  });
});

describe("a sender that ends in the step in which it published", () => {
  let published: Int32Array;
  const blockUntilPublished = () => expect(Atomics.wait(published, 0, 0, 30_000)).not.toBe("timed-out");

  function start(ending: string, port?) {
    published = new Int32Array(new SharedArrayBuffer(4));
    const workerData = { ending, port, published };
    const worker = new Worker(new URL("./ending-thread.js", import.meta.url), {
      workerData,
      transferList: port && [port],
    });
    onTestFinished(() => void worker.terminate());
    return worker.on("error", () => {});
  }

  describe.each(["parentPort", "a MessagePort"])("on %s", (kind) => {
    function join(ending: string) {
      if (kind === "parentPort") {
        const worker = start(ending);
        return { worker, ...side(worker) };
      }
      const { port1, port2 } = new MessageChannel();
      return { worker: start(ending, port2), ...side(port1) };
    }

    test.each(["exit", "close", "throw"])("loses nothing by %s, though nothing was read before", async (ending) => {
      const { link, values, errors } = join(ending);
      blockUntilPublished();
      await once(link.status as never, "close");
      expect([values(), errors]).toEqual([range(3000), []]);
    });

    test("loses nothing by terminate(), though nothing was read before", async () => {
      const { worker, link, values } = join("spin");
      blockUntilPublished();
      await Promise.all([once(link.status as never, "close"), worker.terminate()]);
      expect(values()).toEqual(range(3000));
    });

    test("is heard in full while it never yields", async () => {
      const { seen, values } = join("spin");
      await until(() => seen.length === 3000);
      expect(values()).toEqual(range(3000));
    });
  });
});

describe("a slow receiver", () => {
  /** A link, and the bare port at its other side. `told` lists what its status says of room. */
  function sender(highWaterMark: number, { port1, port2 }: any = new MessageChannel()) {
    const near = side(port1, { highWaterMark });
    const told: unknown[] = [];
    near.link.status.on("behind", (count) => told.push(count)).on("drain", () => told.push("drain"));
    const publish = (count: number) => range(count).map((n) => near.bus.publish(new Note(n)));
    return { ...near, told, publish, far: port2 };
  }

  function stopTime() {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
  }

  /** Lets `far` answer the link's first ask, and no other. */
  async function answerOnce({ far, port }) {
    const [[mark, version, ask]] = await once(far, "message");
    far.postMessage([mark, version, ask.replace("ask", "receipt")]);
    await once(port, "message");
  }

  test("is told of at the mark, nothing is refused, and drain follows over a one-way link", async () => {
    stopTime();
    const { link, told, publish, far, errors } = sender(10);
    publish(9);
    expect(told).toEqual([]);
    publish(16);
    expect(told).toEqual([10]);
    const receiver = side(far, { send: [] });
    await link.room();
    expect([told, receiver.seen.length >= 20]).toEqual([[10, "drain"], true]);
    expect([errors, receiver.errors]).toEqual([[], []]);
  });

  test.each([1, 7, 500])("producers that await room stay within a mark of %i", async (mark) => {
    stopTime();
    const { bus, link, far } = sender(mark);
    const receiver = side(far, { send: [] });
    let sent = 0;
    let mostUnread = 0;
    async function produce() {
      for (const n of range(500)) {
        await link.room();
        bus.publish(new Note(n));
        mostUnread = Math.max(mostUnread, ++sent - receiver.seen.length);
      }
    }
    await Promise.all(range(3).map(produce));
    expect(mostUnread).toBe(mark);
  });

  test("that has given a receipt and falls silent is sent one more event every 5 seconds", async () => {
    stopTime();
    const near = sender(10);
    await answerOnce(near);
    near.publish(10);
    for (const _ of range(2)) {
      vi.advanceTimersByTime(4999);
      expect(near.told.at(-1)).not.toBe("drain");
      vi.advanceTimersByTime(1);
      near.publish(1);
    }
    expect(near.told).toEqual([10, "drain", 11, "drain", 12]);
  });

  test("that gives no receipts is waited for once, and counts again from its first receipt", async () => {
    stopTime();
    const near = sender(10);
    near.publish(10);
    const room = near.link.room();
    vi.advanceTimersByTime(5000);
    await room;
    near.publish(10);
    vi.advanceTimersByTime(1);
    expect([near.told, near.errors]).toEqual([[10, "drain", 20, "drain"], []]);
    await answerOnce(near);
    vi.advanceTimersByTime(4999);
    expect(near.told.slice(4)).toEqual([20]);
  });

  test("is asked in messages with no events, and only by a link with a mark", () => {
    function posted(options) {
      const port = { postMessage: vi.fn(), on() {}, off() {} };
      const { bus } = side(port, options);
      for (const n of range(2)) bus.publish(new Note(n));
      return port.postMessage.mock.calls.map(([message]) => message);
    }
    const event = (n) => ["eventfall", 1, expect.any(String), null, ["Note", "value", n]];
    const ask = (count) => ["eventfall", 1, expect.stringMatching(`^ask:\\w+:${count}$`)];
    expect(posted({})).toEqual([event(0), event(1)]);
    expect(posted({ highWaterMark: 4 })).toEqual([ask(0), event(0), event(1), ask(2)]);
  });

  test("a receipt for another link, or for more than was sent, makes no room", async () => {
    stopTime();
    const { told, publish, far, bus } = sender(10);
    publish(10);
    const [[, , ask]] = await once(far, "message");
    for (const text of ["receipt:other:10", `receipt:${ask.split(":")[1]}:11`]) far.postMessage(["eventfall", 1, text]);
    far.postMessage(["eventfall", 1, "peer", null, ["Reply"]]);
    await new Promise((resolve) => bus.on(Reply, resolve));
    expect(told).toEqual([10]);
  });

  test("on a BroadcastChannel, one that keeps up is enough, even if it joins late", async () => {
    stopTime();
    const open = () => new BroadcastChannel("eventfall-slow");
    const { link, publish, told } = sender(2, { port1: open() });
    const leaver = side(open());
    publish(2);
    await link.room();
    leaver.link.close();
    publish(5);
    const latecomer = side(open());
    vi.advanceTimersByTime(5000);
    for (const _ of range(20)) {
      await link.room();
      publish(1);
    }
    expect(latecomer.seen.length).toBeGreaterThanOrEqual(18);
    expect(told).toContain("drain");
  });

  test("a wait for room ends with its signal, and when the port closes", async () => {
    stopTime();
    const { link, publish, far } = sender(1);
    publish(1);
    const controller = new AbortController();
    const [aborted, waiting] = [link.room({ signal: controller.signal }), link.room()];
    controller.abort("enough");
    await expect(aborted).rejects.toBe("enough");
    far.close();
    await expect(waiting).rejects.toEqual(coded("ERR_CLOSED"));
    await expect(link.room()).rejects.toEqual(coded("ERR_CLOSED"));
    expect(vi.getTimerCount()).toBe(0);
  });

  test("a link that is behind does not keep the process alive", () => {
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
    const { publish, told } = sender(1);
    const before = timers();
    publish(1);
    expect([told, timers()]).toEqual([[1], before]);
  });

  test("room() with no mark is a mistake", () => {
    expect(() => pair()[0].link.room()).toThrow("highWaterMark must be given");
  });
});

describe("ending", () => {
  test.each(["close", "using", "signal"])("%s posts what was published, and leaves nothing", async (way) => {
    const controller = new AbortController();
    const [a, b] = pair({ signal: controller.signal });
    const onClose = vi.fn();
    a.link.status.on("close", onClose);
    for (const n of range(5)) a.bus.publish(new Note(n));
    if (way === "close") a.link.close();
    else if (way === "using") a.link[Symbol.dispose]();
    else controller.abort();
    expect([a.bus.count(), a.port.listenerCount("message")]).toEqual([1, 0]);
    a.link.close();
    await until(() => b.seen.length === 5);
    expect(onClose).toHaveBeenCalledOnce();
  });

  test("a link that is closed by an action publishes no more of the same message", async () => {
    const [a, b] = pair();
    b.bus.on(Note, () => b.link.close());
    a.port.postMessage(["eventfall", 1, "peer", null, ["Note"], null, ["Note"]]);
    await until(() => b.seen.length);
    expect(b.seen).toHaveLength(1);
  });

  test("a signal that has aborted starts nothing", () => {
    const [a] = pair({ signal: AbortSignal.abort() });
    expect([a.bus.count(), a.port.listenerCount("message")]).toEqual([1, 0]);
  });

  test.each([
    ["port", { postMessage() {} }, { events }],
    ["options", undefined, undefined],
    ["events", undefined, {}],
    ["send", undefined, { events, send: Note }],
    ["send[1]", undefined, { events, send: [{ type: Note }, Note] }],
    ["send[0].id", undefined, { events, send: [{ type: Note, id: {} }] }],
    ["send[0].id", undefined, { events, send: [{ type: Note, id: class Goblin {} }] }],
    ["accept[0].id", undefined, { events, accept: [{ type: Note, id: class Goblin {} }] }],
    ["send[0].priority", undefined, { events, send: [{ type: Note, priority: Number.NaN }] }],
    ["accept[0].id", undefined, { events, accept: [{ type: Note, id: null }] }],
    ["highWaterMark", undefined, { events, highWaterMark: 0 }],
    ["signal", undefined, { events, signal: {} }],
  ])("a wrong %s is a mistake, and changes nothing", (argument, port, options) => {
    const bus = new Bus();
    const given = port ?? new MessageChannel().port1;
    expect(() => bridge(bus, given as never, options as never)).toThrow(`${argument} must be`);
    expect(bus.count()).toBe(0);
  });
});
