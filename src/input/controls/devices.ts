import { hasButton, mayHideButtons } from "../buttons.js";
import { findOnPath, swallow } from "../dom.js";
import type { KeyInput } from "../events/key.js";
import { keyFields } from "../keys/fields.js";
import { HeldKeys } from "../keys/held-keys.js";
import { consumedNatives, Listeners, windowOf } from "../listeners.js";
import type { Steps } from "../steps.js";
import { type Active, isFirm, isStick, MOUSE_BUTTONS, nameOfKey } from "./inputs.js";

/** What the devices tell. */
export interface DeviceListener {
  /** Whether an input counts. One that does not is left out until it has been let go. */
  accepts(input: Active): boolean;
  /** The reading of a press that counts, for as long as it is held. */
  closest(input: Active): Active;
  /** The active inputs have changed. Returns whether the browser must not act on `pressed`. */
  changed(pressed?: Active): boolean;
  /** Sees each key and mouse button before the page does. True keeps it from the page. */
  intercepts(input: Active, isRepeat: boolean): boolean;
}

/** A press on one of these is the page's. */
const WIDGETS = "a[href], button, input, label, select, summary, textarea, [contenteditable]";

const isOnWidget = (event: Event): boolean => findOnPath(event, WIDGETS) !== undefined;

const namesOf = (inputs: readonly Active[]): Set<string> => new Set(inputs.map(({ name }) => name));

const keyInput = (stroke: KeyInput): Active => ({ name: nameOfKey(stroke) ?? "", stroke, x: 1, y: 0 });

/** Follows the keys, the mouse buttons and the pads of one player. */
export class Devices {
  readonly #listeners = new Listeners();
  /** Keys by place, and mouse buttons by name. */
  readonly #pressed = new Map<string, Active>();
  /** Those of them that the browser must not act on, up to their next press. */
  readonly #taken = new Set<string>();
  #onPads: Active[] = [];
  /** The inputs of a pad that are left out until they have been let go. */
  #stale = new Set<string>();
  #hasFocus = true;
  /** The last press, if it was intercepted. Its repeats and its click are kept from the page as well. */
  #intercepted: string | undefined;
  /** The mouse's `buttons` at its last event, and the one that this event pressed. */
  #mouse: { buttons: number; pressed?: Active } = { buttons: 0 };

  constructor(
    source: EventTarget,
    readonly steps: Steps,
    readonly readPads: () => Active[],
    readonly listener: DeviceListener,
  ) {
    const listeners = this.#listeners;
    const view = windowOf(source);
    const early = { capture: true };
    const onKey = (native: KeyboardEvent): boolean => this.#offer(keyInput(keyFields(native)), native, native.repeat);
    listeners.add(view, "keydown", onKey, early);
    new HeldKeys(source, listeners, steps, {
      down: (place, key, native) => this.#keyDown(place, key, native),
      up: (place) => this.#release(place),
    });
    // While one button is down, the browser reports the press or release of another as a move.
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      listeners.add(view, type, (native: PointerEvent) => this.#mouseSeen(native), early);
      listeners.add(source, type, (native: PointerEvent) => this.#mouseDown(native));
    }
    for (const type of ["mousedown", "mouseup", "auxclick", "contextmenu"]) {
      listeners.add(view, type, (native: MouseEvent) => this.#preventIfTaken(native), early);
    }
    listeners.add(view, "click", (native: MouseEvent) => this.#clicked(native), early);
    listeners.add(view, "gamepaddisconnected", () => this.poll());
    listeners.add(view, "blur", () => this.#setFocus(false));
    listeners.add(view, "focus", () => this.#setFocus(true));
  }

  get active(): Active[] {
    return [...this.#pressed.values(), ...this.#onPads];
  }

  poll(): void {
    const all = this.#hasFocus ? this.readPads() : [];
    const isLeftOut = (input: Active): boolean =>
      (this.#stale.has(input.name) && isFirm(input)) || !this.listener.accepts(input);
    const leftOut = all.filter(isLeftOut);
    this.#stale = namesOf(leftOut);
    this.#onPads = all.filter(({ name }) => !this.#stale.has(name));
    this.steps.queue(() => this.listener.changed());
  }

  /** Lets go of all that is held. Each input then counts from its next press. */
  forgetHeld(): void {
    this.#pressed.clear();
    this.#onPads = [];
    this.#stale = namesOf(this.readPads());
  }

  close(): void {
    this.#listeners.removeAll();
    this.#hasFocus = false;
    this.forgetHeld();
  }

  #keyDown(place: string, key: KeyInput, native: KeyboardEvent): void {
    if (!key.repeat) this.#press(place, keyInput(key), !key.typing && !consumedNatives.has(native));
    if (this.#taken.has(place) && !key.typing) native.preventDefault();
  }

  #mouseSeen(native: PointerEvent): void {
    this.#mouse.pressed = undefined;
    if (native.pointerType !== "mouse" || mayHideButtons(native)) return;
    const input = pressOf(native, this.#mouse.buttons);
    this.#mouse = { buttons: native.buttons, pressed: input };
    if (input && this.#offer(input, native, false)) this.#taken.add(input.name);
    for (const [button, name] of MOUSE_BUTTONS.entries()) {
      if (!hasButton(native.buttons, button) && this.#pressed.has(name)) this.steps.queue(() => this.#release(name));
    }
  }

  #mouseDown(native: PointerEvent): void {
    const input = this.#mouse.pressed;
    if (input) this.steps.run(() => this.#press(input.name, input, !consumedNatives.has(native)));
  }

  /** The main button is left to move the focus. The others would open a menu, scroll or leave the page. */
  #preventIfTaken(native: MouseEvent): void {
    const isTaken = native.button > 0 && this.#taken.has(MOUSE_BUTTONS[native.button] as string);
    if (isTaken && !isOnWidget(native) && (native.type !== "mousedown" || native.button === 1)) native.preventDefault();
  }

  #offer(input: Active, native: Event, isRepeat: boolean): boolean {
    const isIntercepted = this.listener.intercepts(input, isRepeat) || (isRepeat && input.name === this.#intercepted);
    if (!isRepeat) this.#intercepted = isIntercepted ? input.name : undefined;
    if (isIntercepted) swallow(native);
    return isIntercepted;
  }

  #clicked(native: MouseEvent): void {
    if (native.detail === 0 || MOUSE_BUTTONS[native.button] !== this.#intercepted) return;
    this.#intercepted = undefined;
    swallow(native);
  }

  #press(place: string, input: Active, isFree: boolean): void {
    this.#taken.delete(place);
    if (!isFree || !this.listener.accepts(input)) return;
    this.#pressed.set(place, this.listener.closest(input));
    if (this.listener.changed(input)) this.#taken.add(place);
  }

  #release(place: string): void {
    if (this.#pressed.delete(place)) this.listener.changed();
  }

  #setFocus(hasFocus: boolean): void {
    this.#hasFocus = hasFocus;
    // A button that is still held must not be pressed a second time. A stick may just go on.
    if (hasFocus) this.#stale = namesOf(this.readPads().filter(({ name }) => !isStick(name)));
    else this.#pressed.clear();
    this.poll();
  }
}

/** The mouse button that an event presses, unless that is on a widget of the page. */
function pressOf(native: PointerEvent, buttonsBefore: number): Active | undefined {
  const { type, button, buttons } = native;
  const name = MOUSE_BUTTONS[button];
  const isPress = hasButton(buttons, button) && (type === "pointerdown" || !hasButton(buttonsBefore, button));
  return name && isPress && !isOnWidget(native) ? { name, x: 1, y: 0 } : undefined;
}
