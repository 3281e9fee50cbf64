import type { Driver } from "./driver.js";

/** Remembers what is down, so that the next test starts with nothing held. */
export function trackPresses(mouse: Driver["mouse"], keyboard: Driver["keys"]) {
  const held = new Map<string, () => Promise<unknown>>();
  const press = (name: string, down: () => Promise<unknown>, up: () => Promise<unknown>) => {
    held.set(name, up);
    return down();
  };
  const lift = (name: string, up: () => Promise<unknown>) => {
    held.delete(name);
    return up();
  };
  return {
    mouse: {
      move: (x, y) => mouse.move(x, y),
      wheel: (deltaX, deltaY) => mouse.wheel(deltaX, deltaY),
      down: (how = { button: "left" }) =>
        press(
          `mouse ${how.button}`,
          () => mouse.down(how),
          () => mouse.up(how),
        ),
      up: (how = { button: "left" }) => lift(`mouse ${how.button}`, () => mouse.up(how)),
    } satisfies Driver["mouse"],
    keys: {
      down: (key) =>
        press(
          key,
          () => keyboard.down(key),
          () => keyboard.up(key),
        ),
      up: (key) => lift(key, () => keyboard.up(key)),
    } satisfies Driver["keys"],
    async release() {
      for (const [name, up] of held) await lift(name, up);
    },
  };
}
