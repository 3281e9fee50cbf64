// Small things that several sources of input ask of the DOM.

/** Keeps an event from the page and from the browser. */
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
