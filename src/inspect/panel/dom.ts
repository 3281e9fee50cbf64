/** Makes an element. Text becomes text nodes, and nothing in the panel is ever parsed as HTML. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function button(className: string, text: string, onClick: () => void): HTMLButtonElement {
  const element = make("button", className, text);
  element.type = "button";
  element.addEventListener("click", ({ detail }) => {
    // After a mouse or touch click, give the keyboard focus back to the page, since the user may be about to record its
    // keys.
    if (detail > 0) element.blur();
    onClick();
  });
  return element;
}

/** A button that shows only a sign. `label` says what it does. */
export function iconButton(sign: string, label: string, onClick: () => void): HTMLButtonElement {
  return Object.assign(button("icon", sign, onClick), { ariaLabel: label, title: label });
}

/**
 * Makes a change that may remove or hide the focused element. The focus then goes to the first of `fallbacks` that takes
 * it. Otherwise it would fall to the page, and the next key would go to the application.
 */
export function keepingFocus(inside: Element, change: () => void, fallbacks: () => (HTMLElement | undefined)[]): void {
  const focused = (): HTMLElement | null => (inside.getRootNode() as ShadowRoot).activeElement as HTMLElement | null;
  const before = focused();
  change();
  if (!before || (focused() && !focused()?.closest("[hidden]"))) return;
  // An element that was only moved has lost the focus too.
  for (const element of [before, ...fallbacks()]) {
    if (!element?.isConnected || element.closest("[hidden]")) continue;
    element.focus({ preventScroll: true });
    if (focused() === element) return;
  }
}

/** Sets the text only if it differs. A needless write would cause a layout, and clear the user's selection. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setData(element: HTMLElement, key: string, value: string | undefined): void {
  if (value === undefined) delete element.dataset[key];
  else if (element.dataset[key] !== value) element.dataset[key] = value;
}
