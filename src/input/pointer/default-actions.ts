// The browser's default actions that `preventDefault()` on a press gets wrong: it stops the focus from moving, but it
// stops neither the click after a tap nor a finger's scrolling.

import { findOnPath, focusedWithin, swallow, widgetOf } from "../dom.js";
import { consumedNativeEvents, DomListeners, windowOf } from "../listeners.js";

/** The elements that get the focus when they are pressed. */
const FOCUSABLE = "[tabindex], a[href], button, summary, dialog, [contenteditable]:not([contenteditable=false])";

const focusedIn = (document: Document): Element | null => focusedWithin(document.activeElement);

/** Moves the focus as the browser would have, had the default action of the press not been prevented. */
function focusAsPressed(press: Event, document: Document): void {
  const holder = findOnPath(press, FOCUSABLE);
  // In an iframe, the frame's window needs the focus first.
  if (!document.hasFocus()) document.defaultView?.focus();
  if (holder) holder.focus({ preventScroll: true, focusVisible: false } as FocusOptions);
  else (focusedIn(document) as Partial<HTMLElement> | null)?.blur?.();
}

/** Moves the focus for a consumed press, unless an action of that press has moved the focus itself. */
export class PressFocus {
  /** The element that an action of the last press focused. */
  #chosen: Element | null | undefined;
  /** The element that had the focus when the last press was delivered. */
  #before: Element | null | undefined;

  constructor(readonly document: Document) {}

  /** Calls `deliver`, which returns whether the press was consumed, and returns its result. */
  around(press: Event, deliver: () => boolean): boolean {
    const { document } = this;
    // A router inside this one has consumed the press, and has settled the focus.
    if (press.defaultPrevented && consumedNativeEvents.has(press)) {
      this.#before = focusedIn(document);
      return deliver();
    }
    // If an action focuses the element that already has the focus, no change can be detected. So if the last press's
    // action focused this element, the focus is moved before the delivery, and the action can take it back.
    if (focusedIn(document) === this.#chosen) focusAsPressed(press, document);
    const before = focusedIn(document);
    this.#before = before;
    const consumed = deliver();
    const after = focusedIn(document);
    this.#chosen = consumed && after !== before ? after : undefined;
    if (consumed && after === before) focusAsPressed(press, document);
    return consumed;
  }

  /** A tap's `mousedown` comes after all its actions, and must not undo what they have done with the focus. */
  keepAfterTap(mousedown: Event): void {
    const focused = focusedIn(this.document);
    if (focused === this.#before) return;
    this.#chosen = focused;
    mousedown.preventDefault();
  }
}

/** How many milliseconds a browser may take to follow a tap with a click. */
const LONGEST_CLICK_DELAY = 1000;

/**
 * After a tap, a browser fires mouse events on whatever is under the finger by then, such as a dialog that the tap
 * opened. This blocks those events outside `element`, and on the buttons, links and fields inside it, until the click
 * has come or a new press begins. It has its own listeners, because the tap may have closed the router.
 */
export function stopGhostClick(element: Element, focus: PressFocus): void {
  const listeners = new DomListeners();
  const view = windowOf(element);
  const timer = setTimeout(() => listeners.removeAll(), LONGEST_CLICK_DELAY);
  const end = (): void => {
    clearTimeout(timer);
    listeners.removeAll();
  };
  const stop = (event: MouseEvent): void => {
    // Clicks from the keyboard or from a script's `click()` are let through.
    if (!event.isTrusted || event.detail === 0) return;
    if (event.type === "click") end();
    if (!event.composedPath().includes(element) || widgetOf(event, element)) swallow(event);
    else if (event.type === "mousedown") focus.keepAfterTap(event);
  };
  for (const type of ["mousedown", "mouseup", "click"]) listeners.add(view, type, stop, { capture: true });
  listeners.add(view, "pointerdown", end, { capture: true });
}

/**
 * Sets `touch-action: none` so that a finger's drag does not scroll the page, unless the page has set its own value.
 * Returns a function that undoes this.
 */
export function claimTouches(element: HTMLElement | SVGElement): () => void {
  const before = element.style.touchAction;
  if (before || !["", "auto"].includes(getComputedStyle(element).touchAction)) return () => {};
  element.style.touchAction = "none";
  return () => {
    element.style.touchAction = before;
  };
}
