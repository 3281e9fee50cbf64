import { buildSync } from "esbuild";
import { expect } from "vitest";
import { Branch, Chat, Map2D, Move } from "./events.js";
import { bytesOf, join, listen } from "./support.js";

const { outputFiles } = buildSync({
  entryPoints: ["test/remote/socket/client.js"],
  ...{ bundle: true, minify: true, write: false },
});

/** Has client.js talk to a server. `run` runs a script there, and gives the value of its last statement. */
export async function expectTalk(run: (script: string) => Promise<string>) {
  const { url, server } = await listen();
  const map = new Map2D("cave", [[{ height: -1, isWall: true, note: "é😀" }], []]);
  const tooDeep = Buffer.concat([bytesOf(new Branch([])).subarray(0, 3), Buffer.alloc(800_000, "\x01\0\0\0")]);
  let side;
  server.on("connection", (socket) => {
    side = join(socket, { as: "player", send: [{ type: Map2D }] });
    side.bus.on(Move, "player", ({ y }) => y === 2 && side.bus.publish(map));
    side.bus.on(Chat, "player", ({ value }) => value === "too much" && socket.send(tooDeep));
  });
  const result = await run(`${outputFiles[0].text};talk(${JSON.stringify(url)})`);
  expect(JSON.parse(result)).toEqual({ isMap: true, map, code: "ERR_TOO_DEEP" });
  expect(side.seen.slice(0, 3)).toStrictEqual(
    [new Move(0.5, 1), new Chat(new Set(["é😀"])), new Move(1.5, 2)].map((event) => [event, "player"]),
  );
}

/** Has client.js send a burst to a server that stays silent for twice its own timeout, and then answers. */
export async function expectBurst(run: (script: string) => Promise<string>) {
  const { url, server } = await listen();
  let side;
  server.on("connection", (socket) => {
    side = join(socket, { as: "player", send: [{ type: Move }], timeout: 1500 });
    side.bus.publish(new Move(0, 0));
    side.bus.on(Chat, "player", () => {
      if (side.values().filter(Boolean).length === 50) setTimeout(() => side.bus.publish(new Move(1, 1)), 3000);
    });
  });
  expect(await run(`${outputFiles[0].text};burst(${JSON.stringify(url)})`)).toBe("answered");
  expect(side.errors).toEqual([]);
}

/** Has client.js flood a server that breaks the connection after the first event. */
export async function expectLossReported(run: (script: string) => Promise<string>) {
  const { url, server } = await listen();
  server.on("connection", (socket, request) => {
    const { bus } = join(socket, { send: [{ type: Move }] });
    bus.publish(new Move(0, 0));
    bus.on(Chat, () => request.socket.resetAndDestroy(), { once: true });
  });
  expect(await run(`${outputFiles[0].text};flood(${JSON.stringify(url)})`)).toContain("ERR_UNCONFIRMED");
}
