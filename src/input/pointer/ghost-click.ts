import { swallow } from "../dom.js";
import { Listeners, windowOf } from "../listeners.js";

/** How many milliseconds a browser may take to follow a tap with a click. */
const LONGEST_DELAY = 1000;

/**
 * A browser follows a tap with mouse events, on whatever is there by then. This keeps them from all but the canvas,
 * until the click has come or a new press begins. It outlives the router, which the tap may have closed.
 */
export function stopGhostClick(canvas: HTMLCanvasElement): void {
  const listeners = new Listeners();
  const view = windowOf(canvas);
  const timer = setTimeout(() => listeners.removeAll(), LONGEST_DELAY);
  const end = (): void => {
    clearTimeout(timer);
    listeners.removeAll();
  };
  const stop = (event: MouseEvent): void => {
    // The user's keys and a script's `click()` make clicks too.
    if (!event.isTrusted || event.detail === 0) return;
    if (event.type === "click") end();
    if (!event.composedPath().includes(canvas)) swallow(event);
  };
  for (const type of ["mousedown", "mouseup", "click"]) listeners.add(view, type, stop, { capture: true });
  listeners.add(view, "pointerdown", end, { capture: true });
}
