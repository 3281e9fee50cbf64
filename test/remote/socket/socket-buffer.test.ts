// What happens to the events that wait in a real socket: in a burst, behind a side that does not read, and at a break.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import ReconnectingWebSocket from "partysocket/ws";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { everything, range, until } from "../support.js";
import { Chat, Move } from "./events.js";
import { join, listen, pair, TRANSPORTS } from "./support.js";

const KIB = 1024;
/** Random, so that compression does not make it fit into the operating system's buffers. */
const large = new Chat(randomBytes(150 * KIB).toString("base64"));

async function greetedPair(transport: string, maxUnsent: number) {
  const sides = await pair({ send: everything, maxUnsent }, { maxRate: Infinity }, transport);
  sides.client.bus.publish(new Chat("first"));
  await until(() => sides.server.seen.length);
  return sides;
}

/** Publishes until `count` events that are published in a row all stay in the socket. */
async function fill({ bus, socket }, count = 5) {
  for (let waiting = 0; waiting < count; waiting = socket.bufferedAmount > 0 ? waiting + 1 : 0) {
    bus.publish(large);
    await sleep(20);
  }
}

describe.each(TRANSPORTS)("over %s", (transport) => {
  test("a side that reads survives bursts of many times maxUnsent", async () => {
    const { server, client } = await greetedPair(transport, 256 * KIB);
    for (const burst of [1, 2, 3]) {
      for (const n of range(3000)) server.bus.publish(new Move(n, burst));
      await until(() => server.closes() || client.seen.length === 1 + 3000 * burst);
    }
    expect([server.errors, client.errors]).toEqual([[], []]);
  });

  test("a stall of the sender, with a burst before and after it, does not count against the other side", async () => {
    const { server, client } = await greetedPair(transport, 256 * KIB);
    for (const n of range(1000)) server.bus.publish(new Move(n, 0));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    await sleep(1);
    for (const n of range(1000)) server.bus.publish(new Move(n, 1));
    await until(() => server.closes() || client.seen.length === 2001);
    expect(server.errors).toEqual([]);
  });

  test("a side that does not read is dropped, with no allowance for a burst", async () => {
    const { server, client } = await greetedPair(transport, 256 * KIB);
    client.socket.pause();
    // After the large events, a trickle that would take many minutes to use up the allowance.
    while (!server.closes()) {
      server.bus.publish(server.socket.bufferedAmount > 512 * KIB ? new Move(1, 2) : large);
      await sleep(20);
    }
    expect(server.codes()).toEqual(["ERR_QUEUE_FULL"]);
    expect(server.socket.bufferedAmount).toBeLessThan(1024 * KIB);
  });

  test("a break reports the events that wait in the socket", async () => {
    const { server, client } = await greetedPair(transport, Infinity);
    client.socket.pause();
    await fill(server);
    server.socket.terminate();
    await server.ended();
    expect(server.codes()).toEqual(["ERR_UNCONFIRMED"]);
  });

  test("a break does not report the events that have left the socket", async () => {
    const { server, client } = await greetedPair(transport, Infinity);
    for (const _ of range(50)) server.bus.publish(large);
    await until(() => client.seen.length === 51);
    await sleep(150);
    client.socket.terminate();
    await server.ended();
    expect(server.errors).toEqual([]);
  });
});

test.each(["TLS", "perMessageDeflate"])("over %s, a burst may exceed maxUnsent by 4 MiB", async (transport) => {
  const { server } = await greetedPair(transport, 256 * KIB);
  let count = 0;
  for (; !server.closes(); count++) server.bus.publish(new Move(1, 2));
  // Each counts as about 520 bytes.
  expect((count * 520) / KIB).toBeCloseTo(256 + 4096, -2);
  expect(server.errors).toMatchObject([{ code: "ERR_QUEUE_FULL", message: expect.stringContaining("in one burst") }]);
});

test("a break reports the events that wait in partysocket, which first tells of a normal close", async () => {
  const { url, server } = await listen();
  const socket = new ReconnectingWebSocket(url, [], { WebSocket, maxRetries: 0 });
  onTestFinished(() => socket.close());
  const [[served, request]] = await Promise.all([once(server, "connection"), once(socket, "open")]);
  const [page, far] = [join(socket, { send: everything, maxUnsent: Infinity }), join(served)];
  page.bus.publish(new Chat("first"));
  await until(() => far.seen.length);
  served.pause();
  await fill(page);
  request.socket.resetAndDestroy();
  await page.ended();
  expect(page.codes()).toContain("ERR_UNCONFIRMED");
});
