import { findOnPath, focusedWithin } from "../dom.js";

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

  constructor(readonly document: Document) {}

  /** Calls `deliver`, which returns whether the press was consumed, and returns its result. */
  around(press: Event, deliver: () => boolean): boolean {
    const { document } = this;
    // If an action focuses the element that already has the focus, no change can be detected. So if the last press's
    // action focused this element, the focus is moved before the delivery, and the action can take it back.
    if (focusedIn(document) === this.#chosen) focusAsPressed(press, document);
    const before = focusedIn(document);
    const consumed = deliver();
    const after = focusedIn(document);
    this.#chosen = consumed && after !== before ? after : undefined;
    if (consumed && after === before) focusAsPressed(press, document);
    return consumed;
  }
}
