// One scene, built three ways. Each dispatches a ready-made event, finds the path anew, and does no hit test.
import { Bus, Tree } from "eventfall";
import { compile } from "eventfall/compile";
import { Container, EventBoundary, FederatedEvent } from "pixi.js";
import "pixi.js/events";

export interface Scene<Node> {
  add(parent: Node | undefined): Node;
  listen(node: Node, capture: boolean, listener: () => void): void;
  dispatch(target: Node): void;
}

interface Shape {
  parent: Shape | undefined;
}

class Ping {}

function eventfall(bus: Bus): Scene<Shape> {
  const tree = new Tree(bus, { parentOf: (shape: Shape) => shape.parent });
  const event = new Ping();
  return {
    add: (parent) => ({ parent }),
    listen: (node, capture, listener) => (capture ? tree.capture(Ping, node, listener) : bus.on(Ping, node, listener)),
    dispatch: (target) => tree.dispatch(event, target),
  };
}

/** The elements are not in the document, so the path is as long as the others' and has no window at its end. */
function dom(): Scene<HTMLElement> {
  const event = new Event("ping", { bubbles: true });
  return {
    add(parent) {
      const element = document.createElement("div");
      parent?.append(element);
      return element;
    },
    listen: (node, capture, listener) => node.addEventListener("ping", listener, capture),
    dispatch: (target) => target.dispatchEvent(event),
  };
}

function pixi(): Scene<Container> {
  const boundary = new EventBoundary();
  const event = new FederatedEvent(boundary);
  event.type = "ping";
  return {
    add(parent) {
      const container = new Container({ eventMode: "static" });
      if (parent) parent.addChild(container);
      else boundary.rootTarget = container;
      return container;
    },
    listen: (node, capture, listener) => node.addEventListener("ping", listener, capture),
    dispatch(target) {
      event.target = target;
      boundary.dispatchEvent(event);
    },
  };
}

export const scenes = {
  plain: () => eventfall(new Bus()),
  compiled: () => eventfall(new Bus({ compile })),
  DOM: dom,
  PixiJS: pixi,
} satisfies Record<string, () => unknown>;
