import { Bus } from "eventfall";
import { describe, expect, test } from "vitest";
import { eagerBus } from "../support/buses.js";
import { Ping } from "../support/events.js";
import { heapUsed } from "../support/memory.js";

const newFunction = () => () => true;
const stay = () => {};

describe.each([
  ["plain", () => new Bus()],
  ["compiled", eagerBus],
])("%s bus", (_kind, newBus) => {
  test("200,000 IDs and `once` actions come and go in flat memory", async () => {
    const bus = newBus();
    const { signal } = new AbortController();
    bus.on(Ping, stay, { signal });
    const before = await heapUsed();
    for (let count = 0; count < 200_000; count++) {
      const id = [count, `id-${count}`, {}, undefined][count % 4] as any;
      bus.register({ type: Ping, id, action: newFunction(), once: true, signal, priority: -1 });
      if (id === undefined) bus.unregister([...bus.actions()][1]);
      else bus.publish(new Ping(), id);
    }
    expect((await heapUsed()) - before).toBeLessThan(1_000_000);
    expect(bus.count()).toBe(1);
  });
});
