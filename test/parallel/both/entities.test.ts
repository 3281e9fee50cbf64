import { Bus, Tree } from "eventfall";
import { describe, expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { coded, setup, until } from "../setup.js";

/** It is not in the catalog, so a task that was sent one would fail. */
class Goblin {
  parent = undefined;
}

describe("a pool's action under a class", () => {
  test("is not sent the instance, and what it sends back arrives at that instance", async () => {
    const { bus, action } = setup();
    const goblins = [new Goblin(), new Goblin()];
    const heard: unknown[] = [];
    bus.on(Job, Goblin, action("send"));
    bus.on(Job, Goblin, action("everything"));
    bus.on(Job, Goblin, action("everything"), { actionArgs: ["fast"] });
    bus.on(Note, Goblin, ({ value }, goblin) => heard.push([value, goblins.indexOf(goblin)]));
    for (const [index, goblin] of goblins.entries()) {
      const job = new Job([`path ${index}`]);
      expect((await bus.publishAsync(job, goblin)).results).toEqual(["sent", [job], [job, "fast"]]);
    }
    expect(heard).toEqual([
      ["path 0", 0],
      ["path 1", 1],
    ]);
  });

  test("is cancelled and superseded for each instance, and cancel refuses the class", async () => {
    const { bus, pool, action, listen } = setup();
    const [first, second, third] = [new Goblin(), new Goblin(), new Goblin()];
    const notes = listen(first, second, third);
    bus.on(Job, Goblin, action("send", { supersede: true }));
    for (const [index, goblin] of [first, second, third, first].entries()) bus.publish(new Job([index]), goblin);
    expect(() => pool.cancel({ id: Goblin })).toThrow(expect.objectContaining(coded("ERR_MISTAKE", "Goblin")));
    pool.cancel({ id: third });
    await pool.close();
    expect(notes.map(([value]) => value)).toEqual([1, 3]);
  });
});

test("forgetting a node cancels the tasks that have its signal, and onError hears nothing", async () => {
  const errors: unknown[] = [];
  const { bus, pool, step, cells, crashes } = setup({}, new Bus({ onError: (error) => errors.push(error) }));
  const tree = new Tree(bus, { parentOf: (node: any) => node.parent });
  const [dying, living] = [new Goblin(), new Goblin()];
  const planned: unknown[] = [];
  bus.on(Job, Goblin, async ({ value: name }, goblin) => {
    await step(name, 1, { signal: tree.signalOf(goblin), interrupt: true });
    planned.push(goblin);
  });
  tree.publish(new Job("never"), dying);
  tree.publish(new Job("pass"), dying);
  tree.publish(new Job("pass"), living);
  await until(() => cells[1] === 1);
  tree.forget(dying);
  await until(() => planned.length > 0);
  expect([planned[0] === living, errors, crashes]).toEqual([true, [], []]);
  expect(pool.counts).toEqual({ queued: 0, running: 0, done: 1, failed: 2 });
});
