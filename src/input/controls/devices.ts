import { swallow } from "../dom.js";
import type { KeyInput } from "../events/key.js";
import { HeldKeys } from "../keys/held-keys.js";
import { keyFields } from "../keys/native-key.js";
import { consumedNativeEvents, DomListeners, windowOf } from "../listeners.js";
import type { StepRunner } from "../step-runner.js";
import { type ActiveInput, MOUSE_BUTTONS, nameOfKey } from "./inputs.js";
import { followMouse } from "./mouse.js";
import type { Pads } from "./pads.js";

/** Receives the input that `Devices` collects. */
export interface DeviceListener {
  /** Whether to use an input. A refused input is ignored until it has been released. */
  accepts(input: ActiveInput): boolean;
  /** Decides how a key press is matched to bindings. The result is used for as long as the key is held. */
  closest(input: ActiveInput): ActiveInput;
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

  constructor(
    source: EventTarget,
    readonly steps: StepRunner,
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
    followMouse(source, listeners, {
      seen: (input, native) => {
        if (this.#offer(input, native, false)) this.#taken.add(input.name);
      },
      down: (input, native) => steps.run(() => this.#press(input.name, input, !consumedNativeEvents.has(native))),
      up: (name) => {
        if (this.#pressed.has(name)) steps.queue(() => this.#release(name));
      },
      isTaken: (name) => this.#taken.has(name),
    });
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
    this.#pressed.set(inputId, this.listener.closest(input));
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
