import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadRelease, RELEASES } from "../../support/release.js";
import { errorsOf, until } from "../support.js";
import { Chat, events, Map2D, Move } from "./events.js";
import { join, listen } from "./support.js";

const all = [{ type: Object }];
let release;

function joinReleased(socket, options = {}) {
  const bus = new release.Bus();
  const seen: object[] = [];
  bus.on(Object, (event) => void seen.push(event));
  const link = release.socketBridge(bus, socket, { events, accept: all, send: all, ...options });
  let closes = 0;
  link.status.on("close", () => closes++);
  return { bus, seen, link, ...errorsOf(link), closes: () => closes, ended: () => until(() => closes) };
}

// 0.1.0 had no socketBridge.
const peers = RELEASES.slice(1).flatMap((version) => ["page", "server"].map((role) => [role, version]));

describe.each(peers)("with a %s of %s", (role, version) => {
  beforeAll(async () => {
    release = await loadRelease(version, "src/remote/index.ts");
  });
  afterAll(() => release?.remove());

  async function sockets() {
    const { client, served } = await (await listen()).connect();
    return role === "page" ? { theirs: client, ours: served } : { theirs: served, ours: client };
  }

  test.each(["neither", "the old side", "the new side"])(
    "events travel both ways after idling past the timeout, when %s missed a hello",
    async (late) => {
      const { theirs, ours } = await sockets();
      const joinCurrent = () => join(ours, { send: all, timeout: 200, maxUnsent: 65_536 });
      let old = late === "the new side" ? joinReleased(theirs) : undefined;
      if (old) await once(ours, "message");
      const current = joinCurrent();
      if (late === "the old side") await once(theirs, "message");
      old ??= joinReleased(theirs);
      await sleep(350);

      const map = new Map2D("é😀".repeat(100), [[{ height: -1, isWall: true, note: undefined }]]);
      const sent = [new Move(1.5, 2), new Chat(new Map([[1n, new Date(5)]])), map];
      for (const event of sent) old.bus.publish(event);
      await until(() => current.seen.length === 3);
      for (const event of sent) current.bus.publish(event);
      await until(() => old.seen.length === 6);
      expect(current.seen.slice(0, 3).map(([event]) => event)).toStrictEqual(sent);
      expect(old.seen.slice(3)).toStrictEqual(sent);

      (role === "page" ? old : current).link.close();
      await Promise.all([old.ended(), current.ended()]);
      expect([old.errors, current.errors]).toEqual([[], []]);
    },
  );

  test("the old side reads a DOMException", async () => {
    const { theirs, ours } = await sockets();
    const old = joinReleased(theirs);
    join(ours, { send: all }).bus.publish(new Chat(new DOMException("Too late", "TimeoutError")));
    await until(() => old.seen.length);
    expect(old.seen).toMatchObject([{ value: { name: "TimeoutError", message: "Too late", code: 23 } }]);
  });

  test("both sides learn that their catalogs differ", async () => {
    const { theirs, ours } = await sockets();
    const sides = [joinReleased(theirs, { events: { Chat } }), join(ours, { timeout: 15_000 })];
    for (const side of sides) {
      await side.ended();
      expect(side.codes()).toEqual(["ERR_CATALOG_DIFFERS"]);
    }
  });

  test("the old side is told which limit ended the link", async () => {
    const { theirs, ours } = await sockets();
    const old = joinReleased(theirs);
    join(ours, { maxBytes: 100 });
    old.bus.publish(new Chat("x".repeat(100)));
    await old.ended();
    expect(old.errors).toMatchObject([{ code: "ERR_CLOSED", message: expect.stringContaining("ERR_TOO_LARGE") }]);
  });
});
