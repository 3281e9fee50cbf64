import { ANY, Bus, Tree } from "eventfall";
import { feed, KeyUp, routeControls, routeKeyboard } from "eventfall/input";
import { expect, test } from "vitest";

test("feed ends by a call, by using and by a signal", () => {
  const bus = new Bus();
  const source = new EventTarget();
  const controller = new AbortController();
  const ids: unknown[] = [];
  bus.on(Event, ANY, () => ids.push(bus.currentId));
  const stop = feed(bus, source, "ping", { id: "called" });
  feed(bus, source, "ping", { id: "signalled", signal: controller.signal });
  feed(bus, source, "ping", { id: "aborted", signal: AbortSignal.abort() });
  feed(bus, source, "ping", { id: () => null });
  {
    using _fed = feed(bus, source, "ping", { id: "used" });
    source.dispatchEvent(new Event("ping"));
  }
  stop();
  controller.abort();
  source.dispatchEvent(new Event("ping"));
  expect(ids).toEqual(["called", "signalled", "used"]);
});

test("in a tree, a fed event bubbles if it does in the DOM", () => {
  const bus = new Bus();
  const source = new EventTarget();
  const ids: unknown[] = [];
  bus.on(Event, ANY, () => ids.push(bus.currentId));
  feed(new Tree<number>(bus, { parentOf: (node) => (node ? 0 : null) }), source, "ping", { id: 1 });
  for (const bubbles of [false, true]) source.dispatchEvent(new Event("ping", { bubbles }));
  expect(ids).toEqual([1, 1, 0]);
});

test("when the focus is lost, no modifier is still down in the KeyUps", () => {
  const bus = new Bus();
  const source = new EventTarget();
  const ups: KeyUp[] = [];
  bus.on(KeyUp, (up) => ups.push(up));
  using _keyboard = routeKeyboard(bus, source);
  for (const key of ["Shift", "W"]) source.dispatchEvent(Object.assign(new Event("keydown"), { key, shiftKey: true }));
  source.dispatchEvent(new Event("blur"));
  expect(ups).toMatchObject([
    { key: "Shift", shiftKey: false },
    { key: "W", shiftKey: false },
  ]);
});

test("mistakes name their argument", () => {
  const bus = new Bus();
  const source = new EventTarget();
  expect(() => feed(source as any, source, "ping")).toThrow(/^receiver must/);
  expect(() => feed(bus, null as any, "ping")).toThrow(/^source must/);
  for (const types of [[], "keydown keyup", [Event]])
    expect(() => feed(bus, source, types as any)).toThrow(/^types must/);
  expect(() => feed(bus, source, "ping", { id: ANY as any })).toThrow(/^id must/);
  expect(() => routeKeyboard(new Tree(bus, { parentOf: () => null }), source)).toThrow(/^id must be the tree's target/);
});

test("a class is refused as the ID to send to, and a plain function is asked for the ID", () => {
  class Card {}
  const bus = new Bus();
  const source = new EventTarget();
  const id: any = Card;
  expect(() => feed(bus, source, "ping", { id })).toThrow(/^id must .* not a class/);
  expect(() => routeKeyboard(bus, source, { id })).toThrow(/^id must .* not a class/);
  expect(() => routeControls(bus, source, { id, bindings: {} })).toThrow(/^id must/);

  const card = new Card();
  const heard: Card[] = [];
  function focused() {
    return card;
  }
  bus.on(Event, Card, (_, instance) => heard.push(instance));
  using _stop = feed(bus, source, "ping", { id: focused });
  source.dispatchEvent(new Event("ping"));
  expect(heard).toEqual([card]);
});
