/** What a press gives the focus to. */
const FOCUSABLE = "[tabindex], a[href], button, summary, dialog, [contenteditable]:not([contenteditable=false])";

/** The element that has the focus, inside open shadow roots too. */
export function focusedIn(document: Document): Element | null {
  let element = document.activeElement;
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
  return element;
}

/** Moves the focus as the default action of a press does, which a consume has prevented. */
export function focusAsPressed(press: Event, document: Document): void {
  const holder = press.composedPath().find((node) => (node as Partial<Element>).matches?.(FOCUSABLE));
  // This brings the focus into a frame.
  if (!document.hasFocus()) document.defaultView?.focus();
  if (holder) (holder as HTMLElement).focus({ preventScroll: true, focusVisible: false } as FocusOptions);
  else (focusedIn(document) as Partial<HTMLElement> | null)?.blur?.();
}
