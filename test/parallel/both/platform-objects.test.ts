import { ROOT } from "eventfall";
import { describe, expect, onTestFinished, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { POISON, refusePoison } from "../fixtures/poison.js";
import { allOk, coded, fates, range, setup } from "../setup.js";

const firstMessage = (port: MessagePort) =>
  new Promise((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
  }).finally(() => port.close());

describe("a platform object", () => {
  test.each(["an event", "an argument"])(
    "travels deep in %s, and back in a result and through mainBus",
    async (way) => {
      const { call, listen } = setup();
      const notes = listen(ROOT);
      const file = new File(["abc"], "a.txt", { type: "text/plain", lastModified: 5 });
      const module = new WebAssembly.Module(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]));
      const value = new Map([["all", new Note([file, new Blob(["xyz"]), module, file])]]);
      const result = await (way === "an event" ? call("returnThreeWays", value) : call("returnThreeWays", 0, value));
      expect(notes).toHaveLength(2);
      for (const back of [result, ...notes.map(([each]) => each)]) {
        const [file, blob, module, again] = back.get("all").value;
        expect([file instanceof File, file === again, module instanceof WebAssembly.Module]).toEqual([
          true,
          true,
          true,
        ]);
        expect([file.name, file.type, file.lastModified]).toEqual(["a.txt", "text/plain", 5]);
        expect([await file.text(), await blob.text()]).toEqual(["abc", "xyz"]);
      }
    },
  );

  test("gets to its own task in a burst", async () => {
    const { call } = setup({ threads: 2 });
    const make = (n) => (n % 10 ? `${n}` : new Blob([`${n}`]));
    const results = await Promise.all(range(600).map((n) => call("everything", make(n), make(n + 5))));
    const texts = results.flatMap(([event, arg]) => [event.value, arg]).map((each) => each.text?.() ?? each);
    expect(await Promise.all(texts)).toEqual(range(600).flatMap((n) => [`${n}`, `${n + 5}`]));
  });

  test("is moved with transfer, in an event or an argument", async () => {
    const answerOn = setup().action("answerOn", { transfer: true });
    const channels = range(20).map(() => new MessageChannel());
    await Promise.all(channels.map(({ port2 }, n) => (n % 3 ? answerOn(new Job(0), port2) : answerOn(new Job(port2)))));
    expect(await Promise.all(channels.map(({ port1 }) => firstMessage(port1)))).toEqual(channels.map(() => "hello"));
  });

  test.each(["result", "publish", "progress"])("is moved back with transfer, by %s", async (way) => {
    const { action, listen } = setup();
    const notes = listen(ROOT);
    const result = await action("makePort", { transfer: true })(new Job(way));
    expect(await firstMessage(result ?? notes[0][0])).toBe("hello");
  });

  test("can be a stream, which goes on flowing", async () => {
    const echo = setup().action("echo", { transfer: true });
    const stream = await echo(new Job(new Blob(["abc"]).stream()));
    expect(await new Response(stream).text()).toBe("abc");
  });

  test("that must be moved and is not fails its own task, names transfer, and stays usable", async () => {
    const { call, step, warm, crashes } = setup();
    await warm();
    const { port1, port2 } = new MessageChannel();
    const faulty = [call("echo", [port2]), call("echo", 0, port2)];
    faulty.push(...["result", "publish", "progress"].map((way) => call("makePort", way)));
    expect(await fates([step("pass"), ...faulty])).toEqual(["ok", ...faulty.map(() => "ERR_UNENCODABLE")]);
    for (const task of faulty) await expect(task).rejects.toThrow("transfer: true");
    port2.postMessage("still here");
    expect([await firstMessage(port1), crashes]).toEqual(["still here", []]);
  });

  test("that was moved before fails its own task", async () => {
    const { action, call, crashes } = setup();
    const answerOn = action("answerOn", { transfer: true });
    const { port2 } = new MessageChannel();
    const tasks = [answerOn(new Job(0), port2), answerOn(new Job(0), port2)];
    expect(await fates(tasks)).toEqual(["ok", "ERR_UNENCODABLE"]);
    expect([await call("echo", 1), crashes]).toEqual([1, []]);
  });
});

describe("a message that the platform refuses fails only the task that caused it", () => {
  test.each(["event", "argument"])("on the way there, in an %s", async (place) => {
    const { action, call, wire, warm, cells, counted, crashes } = setup();
    await warm();
    await call("countCalls");
    onTestFinished(refusePoison());
    const tasks = range(21).map((n) => {
      const extra = (where) => (n === 10 && place === where ? POISON : 0);
      return action("step")(new Job(["pass", n + 1, extra("event")]), wire, extra("argument"));
    });
    expect(await fates(tasks)).toEqual([...allOk(10), "ERR_UNENCODABLE", ...allOk(10)]);
    await expect(tasks[10]).rejects.toThrow("it is poison");
    await counted();
    expect([...cells.subarray(1, 22)]).toEqual(range(21).map((n) => (n === 10 ? 0 : 1)));
    expect([await call("countCalls"), crashes]).toEqual([1, []]);
  });

  test("and the next task of that action still calls the right function", async () => {
    const { call } = setup();
    await call("doubled", 1);
    onTestFinished(refusePoison());
    await expect(call("echo", POISON)).rejects.toMatchObject(coded("ERR_UNENCODABLE"));
    expect(await call("echo", 4)).toBe(4);
  });

  test.each([
    ["returnPoison", "ERR_UNENCODABLE"],
    ["sendPoison", "ERR_UNENCODABLE"],
    ["progressPoison", "ERR_UNENCODABLE"],
    ["throwPoison", "E_OWN"],
  ])("on the way back, by %s", async (name, code) => {
    const { call, step, warm, listen, crashes } = setup();
    const notes = listen(ROOT);
    await call("refuseFromNowOn");
    await warm();
    const tasks = range(21).map((n) => step(n === 10 ? name : "returnDate"));
    expect(await fates(tasks)).toEqual([...allOk(10), code, ...allOk(10)]);
    expect([await tasks[9], await tasks[11], notes, crashes]).toEqual([new Date(5), new Date(5), [], []]);
  });
});
