import { button, iconButton, make } from "./dom.js";
import type { Panel } from "./panel.js";

/** The sessionStorage key that keeps a drawer open across reloads. */
const STORAGE_KEY = "eventfall-inspector";
/** The pixels from one drawer's button to the next. */
const BUTTON_PITCH = 84;

/** The drawers of this page, each at its slot. A slot is empty once its drawer is removed. */
const drawers: (Drawer | undefined)[] = [];

/** Storage throws where it is forbidden, as in a sandboxed frame. The drawer then starts closed each time. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/**
 * Holds a panel along the bottom of the page, with a small button that opens it. If the page has several drawers, one is
 * open at a time, and the buttons of the others stay in sight above it.
 */
export class Drawer {
  readonly element: HTMLElement;
  readonly #panel: Panel;
  readonly #opener: HTMLElement;
  readonly #box: HTMLElement;
  readonly #slot: number = drawers.includes(undefined) ? drawers.indexOf(undefined) : drawers.length;
  readonly #storageKey: string = this.#slot ? `${STORAGE_KEY}-${this.#slot}` : STORAGE_KEY;
  readonly #resizes = new ResizeObserver(() => Drawer.#placeButtons());

  constructor(panel: Panel) {
    drawers[this.#slot] = this;
    this.#panel = panel;
    this.#opener = button("opener", this.#slot ? `Events ${this.#slot + 1}` : "Events", () => this.#setOpen(true));
    this.#opener.title = "Open the eventfall inspector";
    this.#box = make("div", "drawer", this.#grip(), panel.element);
    this.element = make("div", "dock", this.#opener, this.#box);
    const closer = panel.toolbar.appendChild(iconButton("×", "Close the inspector", () => this.#setOpen(false)));
    passFocus(this.#opener, closer);
    passFocus(closer, this.#opener);
    this.#box.addEventListener("keydown", (event) => this.#closeOnEscape(event));
    this.#resizes.observe(this.#box);
    this.#setOpen(withStorage((storage) => storage.getItem(this.#storageKey)) === "open");
  }

  remove(): void {
    this.#resizes.disconnect();
    drawers[this.#slot] = undefined;
    Drawer.#placeButtons();
  }

  #setOpen(isOpen: boolean): void {
    if (isOpen) for (const other of drawers) if (other && other !== this) other.#setOpen(false);
    this.#box.hidden = !isOpen;
    this.#opener.hidden = isOpen;
    this.#panel.setVisible(isOpen);
    withStorage((storage) =>
      isOpen ? storage.setItem(this.#storageKey, "open") : storage.removeItem(this.#storageKey),
    );
    Drawer.#placeButtons();
  }

  #closeOnEscape({ key, target }: KeyboardEvent): void {
    // In a filter that has text, Escape clears the text first.
    if (key !== "Escape" || (target as HTMLInputElement).value) return;
    this.#setOpen(false);
    this.#opener.focus();
  }

  /** The edge that is dragged to change the height. */
  #grip(): HTMLElement {
    const grip = make("div", "grip");
    grip.addEventListener("pointerdown", ({ pointerId }) => grip.setPointerCapture(pointerId));
    grip.addEventListener("pointermove", ({ pointerId, clientY }) => {
      if (!grip.hasPointerCapture(pointerId)) return;
      this.#box.style.height = `${this.#box.getBoundingClientRect().bottom - clientY}px`;
    });
    return grip;
  }

  /** Puts the buttons side by side, above the drawer that is open. */
  static #placeButtons(): void {
    const present = drawers.filter((drawer) => drawer !== undefined);
    const height = Math.max(...present.map((drawer) => drawer.#box.offsetHeight));
    present.forEach((drawer, index) => {
      drawer.#opener.style.translate = `${-index * BUTTON_PITCH}px ${-height}px`;
    });
  }
}

/** When `from` is pressed with the keyboard, it is hidden, so the focus moves to `to`. */
function passFocus(from: HTMLElement, to: HTMLElement): void {
  from.addEventListener("click", ({ detail }) => detail === 0 && to.focus());
}
