import { findOnPath, focusedWithin } from "../dom.js";

/** What a press gives the focus to. */
const FOCUSABLE = "[tabindex], a[href], button, summary, dialog, [contenteditable]:not([contenteditable=false])";

const focusedIn = (document: Document): Element | null => focusedWithin(document.activeElement);

/** Moves the focus as the default action of a press does, which a consume has prevented. */
function focusAsPressed(press: Event, document: Document): void {
  const holder = findOnPath(press, FOCUSABLE);
  // This brings the focus into a frame.
  if (!document.hasFocus()) document.defaultView?.focus();
  if (holder) holder.focus({ preventScroll: true, focusVisible: false } as FocusOptions);
  else (focusedIn(document) as Partial<HTMLElement> | null)?.blur?.();
}

/** Gives a canvas's consumed presses their effect on the focus, and their actions the last word. */
export class PressFocus {
  /** What an action of the last press focused. */
  #chosen: Element | null | undefined;

  constructor(readonly document: Document) {}

  /** `deliver` returns whether the press was consumed, and so does this. */
  around(press: Event, deliver: () => boolean): boolean {
    const { document } = this;
    // To focus what has the focus leaves no trace. So where an action may do that, the focus moves first.
    if (focusedIn(document) === this.#chosen) focusAsPressed(press, document);
    const before = focusedIn(document);
    const consumed = deliver();
    const after = focusedIn(document);
    this.#chosen = consumed && after !== before ? after : undefined;
    if (consumed && after === before) focusAsPressed(press, document);
    return consumed;
  }
}
