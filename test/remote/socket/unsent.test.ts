import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { everything, range } from "../support.js";
import { Chat, Move } from "./events.js";
import { FakeSocket, greeted, join } from "./support.js";

/** How many packets of 8 bytes a link takes before it ends. */
function countTaken({ bus, closes }) {
  let count = -1;
  for (; !closes(); count++) bus.publish(new Move(1, 2));
  return count;
}

/** A link whose socket keeps all that it is given, as a browser's does until the task is over. */
function buffering(options = {}) {
  const side = greeted({ send: everything, ...options });
  side.socket.send = (bytes) => {
    side.socket.bufferedAmount += bytes.length;
  };
  return side;
}

describe("a message counts for more than its bytes", () => {
  test("before the greeting", () => {
    const side = join(new FakeSocket(), { send: everything, maxUnsent: 52_000 });
    expect([countTaken(side), side.codes()]).toEqual([101, ["ERR_QUEUE_FULL", "ERR_NOT_SENT"]]);
    expect(side.errors[0].message).toContain("has not greeted");
  });

  test("without maxUnsent too", () => {
    const socket = Object.assign(new FakeSocket(), { on() {}, off() {} });
    expect(countTaken(join(socket, { send: everything }))).toBe(58_255);
  });

  test("in the socket's buffer, until it has left", () => {
    const side = buffering({ maxUnsent: 52_000 });
    for (const _ of range(100)) side.bus.publish(new Move(1, 2));
    side.socket.bufferedAmount = 40 * 8;
    expect([countTaken(side), side.codes()]).toEqual([61, ["ERR_QUEUE_FULL"]]);
  });
});

describe("on a socket like a browser's", () => {
  const chunk = new Chat("x".repeat(100_000));

  test("one burst is let through, but a side that then reads nothing is too slow", async () => {
    const { bus, errors, closes } = buffering();
    for (const _ of range(50)) bus.publish(chunk);
    expect(errors).toEqual([]);
    while (!closes()) {
      await sleep(1);
      for (const _ of range(10)) bus.publish(chunk);
    }
    expect(errors).toMatchObject([{ code: "ERR_QUEUE_FULL", message: expect.stringContaining("reads too slowly") }]);
  });

  test("a burst over maxUnsent is blamed, and not the other side", () => {
    const { bus, errors } = buffering({ maxUnsent: 500_000 });
    for (const _ of range(10)) bus.publish(chunk);
    expect(errors).toMatchObject([{ code: "ERR_QUEUE_FULL", message: expect.stringContaining("in one burst") }]);
  });
});
