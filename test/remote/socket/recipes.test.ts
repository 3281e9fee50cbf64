// Runs the recipes of docs/reference/server.md, as they are written there but for a shorter timeout.
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Bus } from "eventfall";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { range, until, watchedBus } from "../support.js";
import { join, listen } from "./support.js";

const recipes: any = {};
let folder: string;

beforeAll(async () => {
  mkdirSync(".scratch", { recursive: true });
  folder = mkdtempSync(resolve(".scratch/server-recipes-"));
  const blocks = [...readFileSync("docs/reference/server.md", "utf8").matchAll(/^```ts file=(\S+)\n([\s\S]*?)^```$/gm)];
  for (const [, name, code] of blocks) writeFileSync(`${folder}/${name}`, code.replaceAll("15_000", "400"));
  for (const [, name] of blocks) Object.assign(recipes, await import(`${folder}/${name}`));
  vi.stubGlobal("WebSocket", WebSocket);
});
afterAll(() => {
  vi.unstubAllGlobals();
  rmSync(folder, { recursive: true });
});

function openPage(url: string) {
  const page = watchedBus();
  const socket = recipes.connect(page.bus, url);
  onTestFinished(() => socket.close());
  const all = (type) => page.seen.map(([event]) => event).filter((event) => event instanceof type);
  return {
    ...page,
    socket,
    boards: () => all(recipes.Board).map(({ strokes }) => strokes.map(({ path }) => path)),
    paths: () => all(recipes.Stroke).map(({ path }) => path),
    draw: (path: string) => page.bus.publish(new recipes.Stroke({ path })),
  };
}

async function whiteboard(store?) {
  const { url, server } = await listen();
  const bus = new Bus();
  const boards = { "/a": [], "/b": [] };
  server.on("connection", (socket, { url: room }) => {
    const user = recipes.joinRoom(bus, socket, room);
    recipes.shareBoard(bus, user, boards[room as string]);
    recipes.answerSaves(bus, user, store);
  });
  async function enter(room: string) {
    const page = openPage(url + room);
    await until(() => page.boards().length);
    return page;
  }
  return { url, bus, server, boards, enter };
}

test("a stroke goes to its room but not back to its sender, and a late joiner gets the board", async () => {
  const { bus, enter } = await whiteboard();
  const [ann, bob, other] = [await enter("/a"), await enter("/a"), await enter("/b")];
  ann.draw("one");
  await until(() => bob.paths().length);
  const late = await enter("/a");
  bob.draw("two");
  await until(() => late.paths().length);
  bus.publish(new recipes.Board({ strokes: [] }), undefined);
  for (const room of ["/a", "/b"]) bus.publish(new recipes.Stroke({ path: "end" }), room);
  await until(() => [ann, bob, other, late].every(({ paths }) => paths().includes("end")));
  expect([ann.paths(), bob.paths(), other.paths()]).toEqual([["one", "two", "end"], ["one", "two", "end"], ["end"]]);
  expect([late.boards(), late.paths()]).toEqual([[["one"]], ["two", "end"]]);
});

test("a stroke that is not valid is neither passed on nor stored", async () => {
  const { boards, enter } = await whiteboard();
  const [ann, bob] = [await enter("/a"), await enter("/a")];
  ann.draw({ x: 1 } as any);
  ann.draw("valid");
  await until(() => bob.paths().length);
  expect([bob.paths(), boards["/a"].length]).toEqual([["valid"], 1]);
});

test("a field that a client adds is neither passed on nor stored, so it cannot keep others from joining", async () => {
  const { url, boards, enter } = await whiteboard();
  const bob = await enter("/a");
  const { Stroke, events } = recipes;
  const withAllFields = { ...events, Stroke: { ...events.Stroke, encode: (stroke) => ({ ...stroke }) } };
  const eve = join(new WebSocket(`${url}/a`), { events: withAllFields, send: [{ type: Stroke }] });
  onTestFinished(() => eve.link.close());
  // As deep as one event may be. Inside a Board it would be too deep.
  eve.bus.publish(new Stroke({ path: "deep", extra: range(98).reduce<unknown>((inner) => [inner], 0) }));
  await until(() => bob.paths().length);
  const clean = new Stroke({ path: "deep" });
  expect([bob.seen.at(-1)?.[0], boards["/a"]]).toStrictEqual([clean, [clean]]);
  expect((await enter("/a")).boards()).toEqual([["deep"]]);
});

test("the fullest board that clients can draw still reaches a late joiner", async () => {
  const { bus, boards, enter } = await whiteboard();
  const user = {};
  recipes.shareBoard(bus, user, boards["/a"]);
  for (const _ of range(2000)) bus.publish(new recipes.Stroke({ path: "M".repeat(1000) }), user);
  expect((await enter("/a")).boards()[0]).toHaveLength(500);
});

test("a throttled drag stays under the rate, and its last position arrives", async () => {
  const { enter } = await whiteboard();
  const [ann, bob] = [await enter("/a"), await enter("/a")];
  const life = new AbortController();
  onTestFinished(() => life.abort());
  const send = recipes.throttle(ann.bus, life.signal);
  for (let x = 1; x <= 1000; x++) send(new recipes.Stroke({ path: `M${x}` }), "note");
  await until(() => bob.paths().length);
  expect(bob.paths()).toEqual(["M1000"]);
});

test("a page does not reconnect for a board that is too large for it", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const { url, server } = await listen();
  server.on("connection", (socket) => {
    const { bus } = join(socket, {
      events: recipes.events,
      accept: [],
      send: [{ type: recipes.Board }],
      maxBytes: 2 ** 22,
    });
    bus.publish(new recipes.Board({ strokes: ["M".repeat(2 ** 21)] }));
  });
  const { socket } = openPage(url);
  await once(socket, "close");
  expect([socket.shouldReconnect, logged.mock.calls[0][0].code]).toEqual([false, "ERR_TOO_LARGE"]);
});

test("each request gets its own reply, in whatever order they are answered", async () => {
  const stores = [() => sleep(30, "slow"), async () => "quick"];
  const { enter } = await whiteboard(() => stores.shift()?.());
  const { bus } = await enter("/a");
  expect(await Promise.all([recipes.save(bus), recipes.save(bus)])).toMatchObject([{ url: "slow" }, { url: "quick" }]);
});

test("a page reconnects when its server falls silent, and gets the board again", async () => {
  const { bus, server, boards, enter } = await whiteboard();
  const page = await enter("/a");
  page.draw("one");
  await until(() => boards["/a"].length);
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  for (const socket of server.clients) socket.send = () => {};
  await until(() => page.boards().length === 2);
  page.draw("two");
  await until(() => boards["/a"].length === 2);
  expect(page.boards()).toEqual([[], ["one"]]);
  // The six EventActions of the first connection have gone.
  await until(() => [...bus.actions()].length === 6);
});

test("a page whose catalog is out of date reloads, and not a second time", async () => {
  const stored = new Map();
  const reload = vi.fn();
  vi.stubGlobal("location", { reload });
  vi.stubGlobal("sessionStorage", { getItem: (key) => stored.get(key) ?? null, setItem: stored.set.bind(stored) });
  const { url, server } = await listen();
  server.on("connection", (socket) => join(socket).link.status.on("close", () => socket.close()));
  for (const _ of ["first load", "from the cache"]) {
    await once(openPage(url).socket, "close");
    expect(reload).toHaveBeenCalledTimes(1);
  }
});
