import type { Bus } from "eventfall";

class Base {}
class Other {}
const act = (): void => {};

function route(bus: Bus, id: string | number, target: string | number): void {
  bus.register({ type: Base, id, action: bus.republish, actionArgs: [target] });
}

/** Each adds the `index`th part of a bus that a graph could take quadratic time for. */
export const wirings: Record<string, (bus: Bus, index: number) => void> = {
  classes(bus) {
    bus.on(class {}, act);
  },
  "subclasses of a class with many IDs"(bus, index) {
    bus.on(Base, index, act);
    bus.on(class extends Base {}, index, act);
  },
  "routes into a hub"(bus, index) {
    route(bus, index, "hub");
    bus.on(Other, "hub", () => {});
  },
  "routes from a hub to subclasses"(bus, index) {
    route(bus, "hub", index);
    bus.on(class extends Base {}, index, act);
  },
};
