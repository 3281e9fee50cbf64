import { ANY, Bus, Layers } from "eventfall";
import { Layer, useAction, useLatest } from "eventfall/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { expect, test, vi } from "vitest";
import { Ping } from "../support/events.js";

const bus: any = new Bus();
const action = () => {};

test.each([
  ["bus", () => useAction({} as any, Ping, action)],
  ["action", () => useAction(bus, Ping, "a" as any)],
  ["id", () => useAction(bus, Ping, action as any, action)],
  ["options", () => useAction(bus, Ping, action, "a" as any)],
  ["condition", () => useAction(bus, Ping, action, { condition: true as any })],
  ["conditionArgs", () => useAction(bus, Ping, action, { condition: action, conditionArgs: "a" as any })],
  ["latest", () => useLatest(bus)],
  ["layers", () => createElement(Layer, { layers: bus, id: "a" })],
  ["id", () => createElement(Layer, { layers: new Layers(bus), id: ANY })],
  ["id", () => createElement(Layer, { layers: new Layers(bus), id: Ping })],
])("a wrong %s throws as the component renders", (argument, Component) => {
  expect(() => renderToString(createElement(Component as any))).toThrow(new RegExp(`^${argument} must be`));
});

test("useAction warns of an id among its options that it ignores", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const render = (id) => renderToString(createElement((() => useAction(bus, Ping, "a", action, { id } as any)) as any));
  render("a");
  expect(warn).not.toHaveBeenCalled();
  render("b");
  expect(warn.mock.calls).toEqual([[expect.stringContaining("The option id is ignored")]]);
  warn.mockRestore();
});
