import { swallow, widgetOf } from "../dom.js";
import { DomListeners, windowOf } from "../listeners.js";

/** How many milliseconds a browser may take to follow a tap with a click. */
const LONGEST_DELAY = 1000;

/**
 * After a tap, a browser fires mouse events on whatever is under the finger by then, such as a dialog that the tap
 * opened. This blocks those events outside `element`, and on the buttons, links and fields inside it, until the click
 * has come or a new press begins. It has its own listeners, because the tap may have closed the router.
 */
export function stopGhostClick(element: Element): void {
  const listeners = new DomListeners();
  const view = windowOf(element);
  const timer = setTimeout(() => listeners.removeAll(), LONGEST_DELAY);
  const end = (): void => {
    clearTimeout(timer);
    listeners.removeAll();
  };
  const stop = (event: MouseEvent): void => {
    // Clicks from the keyboard or from a script's `click()` are let through.
    if (!event.isTrusted || event.detail === 0) return;
    if (event.type === "click") end();
    if (!event.composedPath().includes(element) || widgetOf(event, element)) swallow(event);
  };
  for (const type of ["mousedown", "mouseup", "click"]) listeners.add(view, type, stop, { capture: true });
  listeners.add(view, "pointerdown", end, { capture: true });
}
