import { ANY, Bus, Layers, Tree } from "eventfall";
import { expect, test } from "vitest";
import { onBothBuses } from "../support/buses.js";

class Key {}

onBothBuses((newBus) => {
  function stack(...ids: string[]) {
    const bus = newBus();
    const layers = new Layers(bus);
    const log: unknown[] = [];
    bus.on(Key, ANY, () => log.push(bus.currentId), { priority: 1 });
    const removers = ids.map((id) => layers.push(id));
    const press = () => {
      layers.dispatch(new Key());
      return log.splice(0).join(" ");
    };
    return { bus, layers, removers, press };
  }

  test("an event goes from the top layer down until it is consumed", () => {
    const { bus, layers, press } = stack("game", "hud", "menu");
    expect(press()).toBe("menu hud game");
    bus.on(Key, "hud", bus.consume);
    expect(press()).toBe("menu hud");
    expect(layers.dispatch(new Key())).toBe(true);
  });

  test("a modal layer lets nothing through, without consuming, until it is removed", () => {
    const { layers, press } = stack("game");
    const close = layers.push("dialog", { modal: true });
    layers.push("toast");
    expect(press()).toBe("toast dialog");
    expect(layers.dispatch(new Key())).toBe(false);
    press();
    close();
    expect(press()).toBe("toast game");
  });

  test("a dialog that closes itself lets nothing through", () => {
    const { bus, layers, press } = stack("game");
    bus.on(Key, "dialog", layers.push("dialog", { modal: true }));
    expect(press()).toBe("dialog");
    expect(press()).toBe("game");
  });

  test("a layer that is pushed in a dispatch waits for the next", () => {
    const { bus, layers, press } = stack("game", "hud");
    bus.on(Key, "hud", () => layers.push("dialog", { modal: true }), { once: true });
    expect(press()).toBe("hud game");
    expect(press()).toBe("dialog");
  });

  test("a layer can leave the middle of the stack, by a call, by using or by a signal", () => {
    const { layers, removers, press } = stack("a", "b", "c");
    const controller = new AbortController();
    layers.push("signalled", { signal: controller.signal });
    layers.push("aborted", { signal: AbortSignal.abort() });
    {
      using _layer = layers.push("used");
      expect(press()).toBe("used signalled c b a");
    }
    controller.abort();
    removers[1]();
    removers[1]();
    expect(press()).toBe("c a");
  });

  test("an ID that is pushed twice is visited once, and stays until both are removed", () => {
    const { removers, press } = stack("a", "b", "a");
    expect(press()).toBe("a b");
    removers[2]();
    expect(press()).toBe("b a");
  });

  test("a tree inside a layer is one delivery with it", () => {
    const { bus, press } = stack("game", "hud");
    const tree = new Tree<string>(bus, { parentOf: (node) => (node === "button" ? "bar" : null) });
    const origins: unknown[] = [];
    bus.register({ type: Key, id: "hud", action: tree.dispatch, actionArgs: ["button"] });
    bus.on(Key, "button", () => origins.push(bus.originId), { once: true });
    expect(press()).toBe("hud button bar game");
    expect(origins).toEqual(["hud"]);
    bus.on(Key, "button", tree.stopPropagation);
    expect(press()).toBe("hud button game");
    bus.on(Key, "button", bus.consume);
    expect(press()).toBe("hud button");
  });

  test("layers inside a tree leave its target readable", () => {
    const { bus, layers } = stack("game");
    const tree = new Tree<string>(bus, { parentOf: () => null });
    const targets: unknown[] = [];
    bus.on(Key, "node", layers.dispatch);
    bus.on(Key, "game", () => targets.push(tree.target));
    tree.dispatch(new Key(), "node");
    layers.dispatch(new Key());
    expect(targets).toEqual(["node", undefined]);
  });
});

test("an empty stack delivers nothing, and mistakes name their argument", () => {
  const layers: any = new Layers(new Bus());
  expect(layers.dispatch(new Key())).toBe(false);
  expect(() => layers.dispatch("Enter")).toThrow(/^event must/);
  expect(() => layers.push()).toThrow(/^id must/);
  expect(() => layers.push(ANY)).toThrow(/^id must/);
  expect(() => layers.push("a", true)).toThrow(/^options must/);
  expect(() => layers.push("a", { signal: {} })).toThrow(/^signal must/);
});
