// DOM helpers that pointers, keys and controls share.

/** Prevents an event's default action, and stops it from reaching any other listener. */
export function swallow(event: Event): void {
  event.preventDefault();
  event.stopImmediatePropagation();
}

/** The innermost element on an event's path that matches `selector`. */
export function findOnPath(event: Event, selector: string): HTMLElement | undefined {
  return event.composedPath().find((node) => (node as Partial<Element>).matches?.(selector)) as HTMLElement | undefined;
}

/** What has the focus inside the open shadow roots of `element`, or else `element` itself. */
export function focusedWithin(element: Element | null): Element | null {
  let inner = element;
  while (inner?.shadowRoot?.activeElement) inner = inner.shadowRoot.activeElement;
  return inner;
}

/** The elements that handle a press themselves, besides editable content. */
const WIDGETS = "a[href], button, input, label, select, summary, textarea";

/** The link, button or field that an event is on. With `container`, only one inside that element counts. */
export function widgetOf(event: Event, container?: Element): HTMLElement | undefined {
  // The innermost `contenteditable` attribute decides, and it may be "false".
  const isEditable = findOnPath(event, "[contenteditable]")?.isContentEditable;
  const widget = findOnPath(event, isEditable ? `${WIDGETS}, [contenteditable]` : WIDGETS);
  if (!widget || !container) return widget;
  const path = event.composedPath();
  return path.indexOf(widget) < path.indexOf(container) ? widget : undefined;
}

/** The bit of a native event's `buttons` for each `button`. */
const BUTTON_BITS: readonly number[] = [1, 4, 2, 8, 16, 32];

export const hasButton = (buttons: number, button: number): boolean => (buttons & (BUTTON_BITS[button] ?? 0)) !== 0;

/** Under pointer lock, WebKitGTK's moves say that no button is down, whatever is. */
export function mayHideButtons({ type, button, buttons, target }: PointerEvent): boolean {
  const isLocked = !!(target as Partial<Node> | null)?.ownerDocument?.pointerLockElement;
  return isLocked && type === "pointermove" && button < 0 && buttons === 0;
}
