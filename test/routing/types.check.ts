// Compiled by types.test.ts. Each `@ts-expect-error` is a wrong use that must not compile.
import { Bus, FrameQueue, Layers, Tree } from "eventfall";
import { Click, feed, insideRect, KeyDown, notTyping, routeKeyboard, routePointer, shortcut } from "eventfall/input";
import { expectTypeOf } from "vitest";

interface Shape {
  parent: Shape | null;
}
declare const shape: Shape;
declare const canvas: HTMLCanvasElement;
const act = () => {};
const bus = new Bus<Shape | "page">();
const tree = new Tree(bus, { parentOf: (node: Shape) => node.parent });
const layers = new Layers(bus);
const frame = new FrameQueue(bus);

expectTypeOf(tree.target).toEqualTypeOf<Shape | undefined>();
expectTypeOf(new Tree(new Bus<Shape>(), { parentOf: (node) => node.parent }).current).toEqualTypeOf<
  Shape | undefined
>();
expectTypeOf(new Tree<Shape>(bus, { parentOf: (node) => node.parent }).current).toEqualTypeOf<Shape | undefined>();
tree.capture(Click, shape, (event) => expectTypeOf(event).toEqualTypeOf<Click>());
bus.register({ type: Click, id: "page", action: tree.dispatch, actionArgs: [shape, { bubbles: false }] });
bus.register({ type: Click, action: frame.post, actionArgs: ["page", { coalesce: true }] });
bus.on(Click, shape, act, { condition: insideRect, conditionArgs: [new DOMRect()] });
bus.on(KeyboardEvent, act, { condition: shortcut, conditionArgs: ["Enter", { whileTyping: true }] });
bus.on(KeyDown, act, { condition: notTyping });
feed(bus, window, "keydown", { id: (event) => (event.key ? "page" : undefined) });
routeKeyboard(tree, window, { id: () => shape });
routeKeyboard(layers, window);
routePointer(tree, canvas, { hitTest: () => shape });

// @ts-expect-error no node of this tree
tree.dispatch(new Click(), "page");
// @ts-expect-error the nodes are no IDs of the bus
new Tree(new Bus<"page">(), { parentOf: (node: Shape) => node.parent });
// @ts-expect-error a mistyped ID
layers.push("pgae");
// @ts-expect-error a mistyped ID
frame.post(new Click(), "pgae");
// @ts-expect-error a mistyped ID
feed(bus, window, "keydown", { id: "pgae" });
// @ts-expect-error the hit test gives no node
routePointer(tree, canvas, { hitTest: () => "page" });
// @ts-expect-error a shortcut needs its keys
bus.on(KeyDown, act, { condition: shortcut });
// @ts-expect-error a key has no place
bus.on(KeyDown, act, { condition: insideRect, conditionArgs: [new DOMRect()] });
