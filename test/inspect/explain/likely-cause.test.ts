// "Nothing happened." The proxies of Vue and Svelte, and Vite's reload, are tried in test/package.
import { ANY, Bus, ROOT, Tree } from "eventfall";
import { trace } from "eventfall/inspect";
import { expect, test } from "vitest";
import { named } from "../wiring.js";

const loadClass = () => class Click {};
const Click = loadClass();

function traced(level: "debug" | "info" | "warn" = "warn") {
  const [bus, messages, levels] = [new Bus(), [] as string[], [] as string[]];
  const to = (_row: unknown, sentAt: string, message: string) => {
    messages.push(message);
    levels.push(sentAt);
  };
  return { bus, messages, levels, tracer: trace(bus, { log: { to, level } }) };
}

const slips: [slip: string, registered: any, published: any, cause: string, event?: object][] = [
  ["an ID on on() only", "a", ROOT, 'save is registered at "a", but the event was published with no ID'],
  ["an ID on publish() only", ROOT, "a", "save is registered with no ID, but the event was published with one"],
  ['1 for "1"', 1, "1", 'at the number 1, but this ID is the string "1"'],
  ["1n for 1", 1n, 1, "at the bigint 1n, but this ID is the number 1"],
  ["a copy of the entity", { hp: 3, bag: [] }, { hp: 3, bag: [] }, "another object that looks like this ID"],
  ["a copy that has changed since", { id: 7, hp: 3 }, { id: 7, hp: 1 }, "another object that looks like this ID"],
  ["{ id } for the ID", "a", { id: "a" }, "one side has an object and the other has its id"],
  ["the entity for its id", { id: 7 }, 7, "one side has an object and the other has its id"],
  ["the name of the entity", "orc", { name: "orc" }, "one side has an object and the other has its name"],
  ["a symbol that was made twice", Symbol("a"), Symbol("a"), "another symbol of the same name"],
  ["the ANY of another copy", Symbol("ANY"), "a", "another copy of eventfall"],
  ["the ROOT of another copy", ROOT, Symbol("ROOT"), "another copy of eventfall"],
  ["a plain object", "a", "a", "the event is a plain object", { type: "click" }],
  ["a reloaded class", "a", "a", "another class that is also named Click", new (loadClass())()],
  ["a reloaded superclass", ANY, "a", "also named Click", new (class Tap extends loadClass() {})()],
];

test.each(slips)("the log and explain name %s", (_, registered, published, cause, event = new Click()) => {
  const { bus, messages, tracer } = traced();
  bus.on(Click, registered, named("save"));
  bus.publish(event, published);
  expect(messages).toEqual([expect.stringContaining("no EventAction matches. Likely cause: ")]);
  for (const text of [messages[0], tracer.explain(event)]) expect(text).toContain(cause);
});

const revoked = Proxy.revocable({}, {});
revoked.revoke();

class Sealed {
  readonly #hp: number;
  constructor(hp: number) {
    this.#hp = hp;
  }
  get hp() {
    return this.#hp;
  }
}

/** As an Object3D of three.js, whose `id` is not enumerable. */
const mesh = (id: number) => Object.defineProperty({ name: "", visible: true }, "id", { value: id });

test.each([
  ["two names", "a", "b"],
  ["a symbol of the user's that is named ROOT", Symbol("ROOT"), "b"],
  ["two entities of one name", { id: 1, name: "orc" }, { id: 2, name: "orc" }],
  ["two objects that differ", { hp: 1 }, { hp: 2 }],
  ["two objects that show no field", new Sealed(1), new Sealed(2)],
  ["two objects whose fields are all objects", { at: { x: 1 } }, { at: { x: 2 } }],
  ["two meshes", mesh(1), mesh(2)],
  ["two entities that have no name yet", { name: "", hp: 1 }, { name: "", hp: 2 }],
  ["two entities that have no id yet", { id: null, hp: 1 }, { id: null, hp: 2 }],
  ["an ID that throws when it is read", { hp: 1 }, revoked.proxy],
])("no cause is made up for %s", (_, registered, published) => {
  const { bus, messages, tracer } = traced();
  bus.on(Click, registered, named("save"));
  bus.publish(new Click(), published);
  expect(messages).toEqual([expect.stringMatching(/no EventAction matches$/)]);
  expect(tracer.explain(1)).not.toContain("Likely");
});

test("an event that was heard gets no guess", () => {
  const { bus, messages, tracer } = traced();
  for (const id of [ROOT, "a"]) bus.on(Click, id, named("save"));
  bus.publish(new Click(), "a");
  expect([messages, tracer.explain(1)]).toEqual([[], expect.not.stringContaining("Likely")]);
});

test("a plain object that a route has taken is not blamed for the route's end", () => {
  const { bus, messages } = traced();
  bus.register({ type: Object, action: bus.republish, actionArgs: ["nowhere"] });
  bus.publish({});
  expect(messages).toEqual([expect.stringMatching(/no EventAction matches$/)]);
});

test("a plain object that an EventAction takes is not blamed for a mistaken ID", () => {
  const { bus, messages } = traced();
  bus.on(Object, 1, named("save"));
  bus.publish({}, "1");
  expect(messages).toEqual([expect.stringContaining("save is registered at the number 1")]);
});

test("an older listener that has gone deaf is named once, in a row that is sent, at that row's own level", () => {
  const { bus, messages, levels, tracer } = traced("info");
  const Reloaded = loadClass();
  bus.on(Click, named("older"));
  bus.on(Reloaded, named("shy"), { condition: () => false });
  bus.on(Reloaded, named("newer"));
  for (const _ of [1, 2]) bus.publish(new Reloaded());
  const cause = "Likely cause: older is registered for another class that is also named Click";
  expect(messages).toEqual([expect.stringContaining(cause), expect.stringMatching(/newer ran$/)]);
  expect(levels).toEqual(["info", "info"]);
  expect(tracer.explain(2)).toContain(cause);
});

test("in a dispatch, a node with nothing stays at debug and gets only a sure sign, and explain also guesses", () => {
  const { bus, messages, levels, tracer } = traced("debug");
  const tree = new Tree(bus, { parentOf: () => undefined });
  for (const id of [1, { hp: 3 }, ROOT]) bus.on(Click, id, named("save"));
  for (const node of ["1", { hp: 3 }, "2"]) tree.dispatch(new Click(), node);
  expect(messages.filter((line) => line.includes("Likely"))).toEqual([expect.stringContaining("the number 1")]);
  expect(levels).toEqual(["debug", "debug", "debug"]);
  expect(tracer.explain(2)).toContain("looks like this ID");
  expect(tracer.explain(3)).not.toContain("Likely");
});

test("no search is spent on a row that no target wants", () => {
  const { bus, messages } = traced();
  const tree = new Tree(bus, { parentOf: () => undefined });
  let reads = 0;
  const entity = new Proxy({}, { get: () => void reads++ });
  bus.on(Click, entity, named("save"));
  reads = 0;
  tree.dispatch(new Click(), {});
  expect([messages, reads]).toEqual([[], 0]);
});

test("a flood of lost events on a large bus is not searched for one by one", () => {
  const { bus, messages } = traced();
  for (let id = 0; id < 10_000; id++) bus.on(Click, id, named("save"));
  for (let count = 0; count < 2000; count++) bus.publish(new Click(), "9999");
  const hasCause = (line: string) => line.includes("the number 9999");
  expect([messages.length, hasCause(messages[0]), messages.slice(1000).some(hasCause)]).toEqual([2000, true, true]);
  expect(messages.filter(hasCause).length).toBeLessThan(50);
});
