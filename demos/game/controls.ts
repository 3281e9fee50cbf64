// The game's controls, and the screen on which a player rebinds them.
import type { Layers } from "eventfall";
import { type Controls, routeControls } from "eventfall/input";
import { find } from "../shared/canvas.js";
import type { GameId } from "./rules.js";

/** By code, so that the keys are in the same place in every layout. */
const bindings = {
  aim: [
    { up: "KeyW", down: "KeyS", left: "KeyA", right: "KeyD" },
    { up: "ArrowUp", down: "ArrowDown", left: "ArrowLeft", right: "ArrowRight" },
    "Pad:LeftStick",
  ],
  fire: ["Space", "Mouse:Left", "Pad:South"],
  pause: ["KeyP", "Pad:Start"],
  restart: ["Enter", "Pad:North"],
};
export type ControlName = keyof typeof bindings;
const DIRECTIONS = ["up", "down", "left", "right"] as const;
type Direction = (typeof DIRECTIONS)[number];

const STORAGE_KEY = "eventfall game controls";
const HINT = "Choose one, then press a key, a pad's button, or a mouse button in this box.";
const ROWS: readonly (readonly [ControlName, Direction?])[] = [
  ...DIRECTIONS.map((direction) => ["aim", direction] as const),
  ["fire"],
  ["pause"],
  ["restart"],
];

function loadControls(layers: Layers<GameId>): Controls<ControlName> {
  try {
    return routeControls(layers, window, { bindings, saved: localStorage.getItem(STORAGE_KEY) });
  } catch (error) {
    console.warn("The saved controls cannot be used, so these are the defaults.", error);
    return routeControls(layers, window, { bindings });
  }
}

/** Such as ["W", "ArrowUp"]. */
export function inputsOf(controls: Controls<ControlName>, name: ControlName, direction?: Direction): string[] {
  const inputs = controls.bindings(name).flatMap((binding) => {
    if (typeof binding === "string") return direction ? [] : binding;
    return (direction && binding[direction]) ?? [];
  });
  return inputs.map((input) => input.replace(/^(Key|Digit)/, ""));
}

export function startControls(layers: Layers<GameId>, screen: HTMLDialogElement): Controls<ControlName> {
  // This listener comes before those of the controls, so that `rebind` does not take a click beside the screen.
  window.addEventListener("pointerdown", backOutIfBeside, { capture: true });
  const controls = loadControls(layers);
  let waiting: AbortController | undefined;

  function backOutIfBeside({ x, y }: PointerEvent): void {
    const { left, right, top, bottom } = screen.getBoundingClientRect();
    if (x >= left && x <= right && y >= top && y <= bottom) return;
    waiting?.abort();
    screen.close();
  }

  const rows = ROWS.map(([name, direction]) => {
    const button = document.createElement("button");
    const label = document.createElement("label");
    button.id = `bind-${direction ?? name}`;
    button.addEventListener("click", () => rebind(button, name, direction));
    label.append(`${name} ${direction ?? ""}`, button);
    find("#bindings").append(label);
    return { button, name, direction };
  });

  function show(message: string): void {
    find("#rebind-note").textContent = message;
    for (const { button, name, direction } of rows) {
      button.textContent = inputsOf(controls, name, direction).join(", ") || "none";
    }
  }

  function save(message: string): void {
    show(message);
    localStorage.setItem(STORAGE_KEY, controls.save());
  }

  async function rebind(button: HTMLElement, name: ControlName, direction: Direction | undefined): Promise<void> {
    waiting?.abort();
    waiting = new AbortController();
    const { signal } = waiting;
    show("Escape keeps it as it is.");
    button.textContent = "Press…";
    const countBefore = inputsOf(controls, name, direction).length;
    const result = await controls.rebind(name, { direction, onClash: "swap", signal }).catch(() => undefined);
    if (signal.aborted) return;
    // If the input was added, and replaced none, the other control got nothing in return.
    const outcome = inputsOf(controls, name, direction).length > countBefore ? "which has lost it" : "so they swapped";
    save(result?.clashes.length ? `${result.input} was in use for ${result.clashes.join(", ")}, ${outcome}.` : HINT);
  }

  find("#defaults").addEventListener("click", () => {
    waiting?.abort();
    controls.reset();
    save(HINT);
  });
  screen.addEventListener("close", () => {
    waiting?.abort();
    show(HINT);
  });
  show(HINT);
  return controls;
}
