/** What a press gives the focus to. */
const FOCUSABLE = "[tabindex], a[href], button, summary, dialog, [contenteditable]:not([contenteditable=false])";

/** The element that has the focus, inside open shadow roots too. */
function focusedIn(document: Document): Element | null {
  let element = document.activeElement;
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  return element;
}

/** Moves the focus as the default action of a press does, which a consume has prevented. */
function focusAsPressed(press: Event, document: Document): void {
  const holder = press.composedPath().find((node) => (node as Partial<Element>).matches?.(FOCUSABLE));
  // This brings the focus into a frame.
  if (!document.hasFocus()) document.defaultView?.focus();
  if (holder) (holder as HTMLElement).focus({ preventScroll: true, focusVisible: false } as FocusOptions);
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
