import { swallow } from "../dom.js";
import type { KeyInput } from "../events/key.js";
import { HeldKeys } from "../keys/held-keys.js";
import { keyFields } from "../keys/native-key.js";
import { consumedNatives, Listeners, windowOf } from "../listeners.js";
import type { StepRunner } from "../step-runner.js";
import { type Active, MOUSE_BUTTONS, nameOfKey } from "./inputs.js";
import { followMouse } from "./mouse.js";
import type { Pads } from "./pads.js";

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

const keyInput = (stroke: KeyInput): Active => ({ name: nameOfKey(stroke) ?? "", stroke, x: 1, y: 0 });

/** Makes one list of active inputs from a player's keys, mouse and pads. */
export class Devices {
  readonly #listeners = new Listeners();
  /** Keys by place, and mouse buttons by name. */
  readonly #pressed = new Map<string, Active>();
  /** Those of them that the browser must not act on, up to their next press. */
  readonly #taken = new Set<string>();
  /** The last press, if it was intercepted. Its repeats and its click are kept from the page as well. */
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
      down: (place, key, native) => this.#keyDown(place, key, native),
      up: (place) => this.#release(place),
    });
    followMouse(source, listeners, {
      seen: (input, native) => {
        if (this.#offer(input, native, false)) this.#taken.add(input.name);
      },
      down: (input, native) => steps.run(() => this.#press(input.name, input, !consumedNatives.has(native))),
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

  get active(): Active[] {
    return [...this.#pressed.values(), ...this.pads.active];
  }

  poll(): void {
    this.pads.poll((input) => this.listener.accepts(input));
    this.steps.queue(() => this.listener.changed());
  }

  /** Lets go of all that is held. Each input then counts from its next press. */
  forgetHeld(): void {
    this.#pressed.clear();
    this.pads.forgetHeld();
  }

  close(): void {
    this.#listeners.removeAll();
    this.pads.setFocus(false);
    this.forgetHeld();
  }

  #keyDown(place: string, key: KeyInput, native: KeyboardEvent): void {
    if (!key.repeat) this.#press(place, keyInput(key), !key.typing && !consumedNatives.has(native));
    if (this.#taken.has(place) && !key.typing) native.preventDefault();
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
    this.pads.setFocus(hasFocus);
    if (!hasFocus) this.#pressed.clear();
    this.poll();
  }
}
