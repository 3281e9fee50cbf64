import { hasButton, mayHideButtons, swallow, widgetOf } from "../dom.js";
import type { KeyInput } from "../events/key.js";
import { HeldKeys } from "../keys/held-keys.js";
import { keyFields } from "../keys/native-key.js";
import { consumedNativeEvents, DomListeners, windowOf } from "../listeners.js";
import type { StepRunner } from "../step-runner.js";
import type { InputMap } from "./input-map.js";
import { type ActiveInput, MOUSE_BUTTONS, nameOfKey } from "./inputs.js";
import type { Pads } from "./pads.js";

/** Receives the input that `Devices` collects. */
export interface DeviceListener {
  /** Whether to use an input. A refused input is ignored until it has been released. */
  accepts(input: ActiveInput): boolean;
  /** The active inputs have changed. Returns whether to prevent the browser's default action for `pressed`. */
  changed(pressed?: ActiveInput): boolean;
  /** Gets each key and mouse button before the page does. Returns true to hide the event from the page. */
  intercepts(input: ActiveInput, isRepeat: boolean): boolean;
}

const keyInput = (stroke: KeyInput): ActiveInput => ({ name: nameOfKey(stroke) ?? "", stroke, x: 1, y: 0 });

/** Makes one list of active inputs from a player's keys, mouse and pads. */
export class Devices {
  readonly #listeners = new DomListeners();
  /** The held keys by key ID, and the held mouse buttons by name. */
  readonly #pressed = new Map<string, ActiveInput>();
  /** The IDs of the inputs whose default action is prevented. An ID stays here until that input's next press. */
  readonly #taken = new Set<string>();
  /** The name of the last press, if it was intercepted. Its repeats and its click are hidden from the page as well. */
  #intercepted: string | undefined;
  /** The mouse's `buttons` at its last event, and the button that this event pressed, if any. */
  #mouseButtons = 0;
  #mousePress: ActiveInput | undefined;

  constructor(
    source: EventTarget,
    readonly steps: StepRunner,
    readonly map: InputMap,
    readonly pads: Pads,
    readonly listener: DeviceListener,
  ) {
    const listeners = this.#listeners;
    const view = windowOf(source);
    const early = { capture: true };
    const onKey = (native: KeyboardEvent): boolean => this.#offer(keyInput(keyFields(native)), native, native.repeat);
    listeners.add(view, "keydown", onKey, early);
    new HeldKeys(source, listeners, steps, {
      down: (inputId, key, native) => this.#keyDown(inputId, key, native),
      up: (inputId) => this.#release(inputId),
    });
    // While one button is down, the browser reports the press or release of another as a move.
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      listeners.add(view, type, (native: PointerEvent) => this.#mouseInWindow(native), early);
      listeners.add(source, type, (native) => this.#mouseInSource(native));
    }
    for (const type of ["mousedown", "mouseup", "auxclick", "contextmenu"]) {
      listeners.add(view, type, (native: MouseEvent) => this.#preventIfTaken(native), early);
    }
    listeners.add(view, "click", (native: MouseEvent) => this.#clicked(native), early);
    listeners.add(view, "gamepaddisconnected", () => this.poll());
    listeners.add(view, "blur", () => this.#setFocus(false));
    listeners.add(view, "focus", () => this.#setFocus(true));
  }

  get active(): ActiveInput[] {
    return [...this.#pressed.values(), ...this.pads.active];
  }

  poll(): void {
    this.pads.poll((input) => this.listener.accepts(input));
    this.steps.queue(() => this.listener.changed());
  }

  /** Forgets every held input. Each is ignored until it is pressed again. */
  forgetHeld(): void {
    this.#pressed.clear();
    this.pads.forgetHeld();
  }

  close(): void {
    this.#listeners.removeAll();
    this.pads.setFocus(false);
    this.forgetHeld();
  }

  #keyDown(inputId: string, key: KeyInput, native: KeyboardEvent): void {
    if (!key.repeat) this.#press(inputId, keyInput(key), !key.typing && !consumedNativeEvents.has(native));
    if (this.#taken.has(inputId) && !key.typing) native.preventDefault();
  }

  /** Gets each pointer event of the window, before the page does. */
  #mouseInWindow(native: PointerEvent): void {
    this.#mousePress = undefined;
    if (native.pointerType !== "mouse" || mayHideButtons(native)) return;
    const press = pressOf(native, this.#mouseButtons);
    this.#mousePress = press;
    this.#mouseButtons = native.buttons;
    if (press && this.#offer(press, native, false)) this.#taken.add(press.name);
    for (const [button, name] of MOUSE_BUTTONS.entries()) {
      if (!hasButton(native.buttons, button) && this.#pressed.has(name)) this.steps.queue(() => this.#release(name));
    }
  }

  /** A press counts only once its event has reached the `source` of `routeControls`. */
  #mouseInSource(native: Event): void {
    const press = this.#mousePress;
    if (press) this.steps.run(() => this.#press(press.name, press, !consumedNativeEvents.has(native)));
  }

  /**
   * The main button keeps its default action, which moves the focus. The others would open a menu, scroll or navigate.
   */
  #preventIfTaken(native: MouseEvent): void {
    const isTaken = native.button > 0 && this.#taken.has(MOUSE_BUTTONS[native.button] as string);
    if (isTaken && !widgetOf(native) && (native.type !== "mousedown" || native.button === 1)) native.preventDefault();
  }

  #offer(input: ActiveInput, native: Event, isRepeat: boolean): boolean {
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

  #press(inputId: string, input: ActiveInput, isFree: boolean): void {
    this.#taken.delete(inputId);
    if (!isFree || !this.listener.accepts(input)) return;
    this.#pressed.set(inputId, this.map.closest(input));
    if (this.listener.changed(input)) this.#taken.add(inputId);
  }

  #release(inputId: string): void {
    if (this.#pressed.delete(inputId)) this.listener.changed();
  }

  #setFocus(hasFocus: boolean): void {
    this.pads.setFocus(hasFocus);
    if (!hasFocus) this.#pressed.clear();
    this.poll();
  }
}

/** The mouse button that an event presses. A press on a link, a button or a field of the page does not count. */
function pressOf(native: PointerEvent, buttonsBefore: number): ActiveInput | undefined {
  const { type, button, buttons } = native;
  const name = MOUSE_BUTTONS[button];
  const isPress = hasButton(buttons, button) && (type === "pointerdown" || !hasButton(buttonsBefore, button));
  return name && isPress && !widgetOf(native) ? { name, x: 1, y: 0 } : undefined;
}
