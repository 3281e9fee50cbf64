import { button, iconButton, make } from "./dom.js";
import type { Panel } from "./panel.js";

/** The sessionStorage key that keeps the drawer open across reloads. */
const STORAGE_KEY = "eventfall-inspector";

/** Storage throws where it is forbidden, as in a sandboxed frame. The drawer then starts closed each time. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** Puts the panel in a drawer along the bottom of the page. Returns the drawer, and the small button that opens it. */
export function drawerAround(panel: Panel): HTMLElement[] {
  const opener = button("opener", "Events", () => setOpen(true));
  opener.title = "Open the eventfall inspector";
  const grip = make("div", "grip");
  const drawer = make("div", "drawer", grip, panel.element);

  function setOpen(isOpen: boolean): void {
    drawer.hidden = !isOpen;
    opener.hidden = isOpen;
    panel.setVisible(isOpen);
    withStorage((storage) => (isOpen ? storage.setItem(STORAGE_KEY, "open") : storage.removeItem(STORAGE_KEY)));
  }

  /** When `from` is pressed with the keyboard, it is hidden, so the focus moves to `to`. */
  function passFocus(from: HTMLElement, to: HTMLElement): void {
    from.addEventListener("click", ({ detail }) => detail === 0 && to.focus());
  }

  const closer = panel.toolbar.appendChild(iconButton("×", "Close the inspector", () => setOpen(false)));
  passFocus(opener, closer);
  passFocus(closer, opener);
  grip.addEventListener("pointerdown", ({ pointerId }) => grip.setPointerCapture(pointerId));
  grip.addEventListener("pointermove", ({ pointerId, clientY }) => {
    if (grip.hasPointerCapture(pointerId)) drawer.style.height = `${drawer.getBoundingClientRect().bottom - clientY}px`;
  });
  setOpen(withStorage((storage) => storage.getItem(STORAGE_KEY)) === "open");
  return [opener, drawer];
}
