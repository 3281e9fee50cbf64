import { Bus, Data, next, ROOT } from "eventfall";
import { record, replay } from "eventfall/inspect";
import { Pool } from "eventfall/parallel";
import bin from "typed-binary";
import { expect, test } from "vitest";
import { bytesOf, greeted } from "../remote/socket/support.js";
import * as events from "./fixtures/data-events.js";

const { Hit, Saved } = events;

test("the fields are copied, and nothing else is added", () => {
  const fields = { damage: 3, at: { x: 1 } };
  const hit = new Hit(fields);
  fields.damage = 4;
  expect(Reflect.ownKeys(hit)).toEqual(["damage", "at"]);
  expect([hit.damage, hit.at === fields.at]).toEqual([3, true]);
  expect(Reflect.ownKeys(new Saved())).toEqual([]);
});

test("a key named __proto__ is a field like any other", () => {
  const hit = new Hit(JSON.parse('{ "__proto__": { "isAdmin": true } }'));
  expect(Object.getPrototypeOf(hit)).toBe(Hit.prototype);
  expect(hit.isAdmin).toBeUndefined();
  expect(Object.entries(hit)).toEqual([["__proto__", { isAdmin: true }]]);
});

test.each([3, "text", null])("%j in place of the fields is a mistake", (fields) => {
  expect(() => new Hit(fields)).toThrow(/^fields must be an object/);
});

test("an action on Data gets the events of all its subclasses", () => {
  const bus = new Bus();
  const seen = [];
  bus.on(Data, (event) => seen.push(event));
  for (const event of [new Hit({ damage: 1 }), new Date(), new Saved()]) bus.publish(event);
  expect(seen).toStrictEqual([new Hit({ damage: 1 }), new Saved()]);
});

test("it goes to a pool's thread and back", async () => {
  const bus = new Bus();
  const module = new URL("./fixtures/data-events.js", import.meta.url);
  await using pool = new Pool(bus, { events, eventsModule: module, threads: 1 });
  bus.on(Hit, pool.action(new URL("./fixtures/data-actions.js", import.meta.url), "save"));
  const saved = next(bus, Saved);
  bus.publish(new Hit({ damage: 3 }));
  expect(await saved).toStrictEqual(new Saved({ damage: 3, wasHit: true }));
});

test.each([
  ["text", Hit],
  ["a packet", { type: Hit, layout: bin.object({ damage: bin.u8 }) }],
])("it crosses a socket as %s", (_, entry) => {
  const options = { events: { Hit: entry } };
  const { socket, seen } = greeted(options);
  socket.receive(bytesOf(new Hit({ damage: 3 }), ROOT, options));
  expect(seen[0][0]).toStrictEqual(new Hit({ damage: 3 }));
});

test("it is recorded and replayed", async () => {
  const live = new Bus();
  const recorder = record(live, { events });
  live.publish(new Hit({ damage: 3 }));
  const again = new Bus();
  const replayed = next(again, Hit);
  expect((await replay(again, recorder.stop(), { events })).differences).toEqual([]);
  expect(await replayed).toStrictEqual(new Hit({ damage: 3 }));
});
