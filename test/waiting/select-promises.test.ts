import { spawnSync } from "node:child_process";
import { runInNewContext } from "node:vm";
import { Bus, inbox, select } from "eventfall";
import { expect, test, vi } from "vitest";

class Hit {}

function holding(count) {
  const box = inbox(new Bus(), Hit);
  for (let n = 0; n < count; n++) box.put(new Hit());
  return box;
}

function deferred() {
  const result: any = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

const thenable = (then) => ({ then });

async function keysOf(rounds, cases) {
  let keys = "";
  while (keys.length < rounds) keys += (await select(cases()).catch(() => ({ key: "!" }))).key;
  return keys;
}

test("a promise that comes first ends every select that waits for it, and they take and put nothing", async () => {
  const [empty, full] = [holding(0), holding(10_000)];
  const { promise: done, resolve } = deferred();
  const waits = [select({ empty, done }), select({ sent: full.putting(new Hit()), done })];
  resolve(undefined);
  expect(await Promise.all(waits)).toEqual(Array(2).fill({ key: "done", event: undefined }));
  await Promise.all([empty.put(new Hit()), full.take()]);
  expect([empty.size, full.size]).toEqual([1, 9_999]);
});

test("a rejection that comes first rejects the select, and takes nothing", async () => {
  const box = holding(0);
  const { promise: done, reject } = deferred();
  const waiting = select({ box, done });
  reject("no");
  await expect(waiting).rejects.toBe("no");
  await box.put(new Hit());
  const ready = holding(1);
  await expect(select({ done: Promise.reject("nor"), ready })).rejects.toBe("nor");
  expect([box.size, ready.size]).toEqual([1, 1]);
});

test("a rejection that loses is no unhandled rejection", () => {
  const program = `import { Bus, inbox, select } from "eventfall";
    const box = inbox(new Bus(), Object);
    const late = () => new Promise((_, reject) => setTimeout(reject, 20));
    await box.put({});
    console.log((await select({ box, early: Promise.reject(), late: late() })).key);
    await select({ late: late() }, { timeout: 0 }).catch(({ code }) => console.log(code));
    await select({ early: Promise.reject() }, { signal: AbortSignal.abort("no") }).catch(console.log);`;
  const { stdout, status } = spawnSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "box\nERR_TIMEOUT\nno\n", status: 0 });
});

test("takes, puts and settled promises all take turns, from the first key on", async () => {
  const [take, out, p, q, failed] = [holding(9), holding(0), Promise.resolve(), Promise.resolve(), Promise.reject()];
  const cases = () => ({ p, t: take, s: out.putting(new Hit()), failed, q });
  expect(await keysOf(15, cases)).toBe("pts!q".repeat(3));
  expect([take.size, out.size]).toEqual([6, 3]);
});

test.each([
  ["promise", () => Promise.resolve(7)],
  ["promise of another realm", () => runInNewContext("Promise.resolve(7)")],
  ["thenable", () => thenable((resolve) => resolve(7))],
  ["thenable around a promise", () => thenable((resolve) => Promise.resolve(7).then(resolve))],
  [
    "function with a then",
    () =>
      Object.assign(
        () => {},
        thenable((resolve) => resolve(7)),
      ),
  ],
])("a settled %s that is new in each round is not starved, and starves nothing", async (_, make) => {
  const [box, old] = [holding(9), Promise.resolve()];
  expect(await keysOf(9, () => ({ b: box, o: old, n: make() }))).toBe("bonbonbon");
  expect(await select({ n: make() })).toEqual({ key: "n", event: 7 });
});

test("a pending promise holds no ready inbox up", async () => {
  const box = holding(4);
  expect(await keysOf(4, () => ({ never: deferred().promise, b: box }))).toBe("bbbb");
});

test("a select that has to look at a new promise first still heeds an abort, a rival and its timeout", async () => {
  const box = holding(1);
  const controller = new AbortController();
  const aborted = select({ never: deferred().promise, box }, controller);
  controller.abort("no");
  await expect(aborted).rejects.toBe("no");
  const beaten = select({ never: deferred().promise, box }, { timeout: 1 });
  await box.take();
  await expect(beaten).rejects.toThrow('No result of the promise "never" or Hit at ROOT came within 1 ms.');
});

test("a thenable is asked once, is unwrapped, and may throw or answer twice", async () => {
  const then = vi.fn((resolve, reject) => [resolve(Promise.resolve(1)), resolve(2), reject(3)]);
  const odd = thenable(then);
  expect(() => select({ odd, wrong: 1 })).toThrow("inboxes.wrong must be");
  expect(then).toHaveBeenCalledTimes(0);
  for (const _ of [1, 2]) expect(await select({ odd, again: odd })).toEqual({ key: "odd", event: 1 });
  expect(then).toHaveBeenCalledTimes(1);
  const broken = thenable(() => JSON.parse("{"));
  await expect(select({ broken })).rejects.toThrow(SyntaxError);
});

test("beside closed inboxes, select waits for its promise", async () => {
  const [before, during] = [holding(0), holding(0)];
  const { promise: done, resolve } = deferred();
  before.close();
  const waiting = select({ before, sent: before.putting(new Hit()), during, done });
  during.close();
  setImmediate(resolve, 1);
  expect(await waiting).toEqual({ key: "done", event: 1 });
});
