import type { KeyInput } from "../events/key.js";
import { type Listeners, windowOf } from "../listeners.js";
import type { StepRunner } from "../step-runner.js";
import { FLAGS } from "./names.js";
import { keyFields } from "./native-key.js";

/** What is told of each key. Its `place` is the same from its first `down` to its `up`. */
export interface KeyListener {
  down(place: string, key: KeyInput, native: KeyboardEvent): void;
  /** There is no native event for a key whose release the system kept from the page. */
  up(place: string, key: KeyInput, native?: KeyboardEvent): void;
}

type Flags = Partial<Pick<KeyInput, "altKey" | "ctrlKey" | "metaKey" | "shiftKey">>;

/** By code, since a key can go down as "a" and come up as "A". A keyboard on a screen may give no code. */
const placeOf = ({ code, key }: KeyInput): string => code || key;

/** A Mac reports CapsLock as down for as long as its light is on. */
const isSwitch = ({ apple, key }: KeyInput): boolean => apple && key === "CapsLock";

/** X11 calls the Alt key "Meta" under Shift, so the flag of its place counts too. */
function isUpBy(flags: Flags, { key, code }: KeyInput): boolean {
  const own = FLAGS.get(key);
  const ofPlace = FLAGS.get(code.replace(/Left|Right/, ""));
  return own !== undefined && flags[own] === false && !flags[ofPlace ?? own];
}

/** Makes of a source's key events a `down` and one `up` for each press, whatever the system leaves out. */
export class HeldKeys {
  readonly #held = new Map<string, KeyInput>();

  constructor(
    readonly source: EventTarget,
    listeners: Listeners,
    steps: StepRunner,
    readonly listener: KeyListener,
  ) {
    const view = windowOf(source);
    // On the window, and before the page's own listeners: a key can come up after the focus has left `source`.
    const early = { capture: true };
    const onKey = (target: EventTarget, type: string, handle: (native: KeyboardEvent) => void, options = {}): void =>
      listeners.add(target, type, (native: KeyboardEvent) => steps.run(() => handle(native)), options);
    const onMouse = (native: PointerEvent): void => {
      if (native.pointerType === "mouse" && this.#held.size > 0) steps.queue(() => this.#releaseModifiers(native));
    };
    const releaseAll = (): void => steps.queue(() => this.releaseAll());
    onKey(view, "keydown", (native) => this.#releaseModifiers(native, native.key), early);
    onKey(source, "keydown", (native) => this.#down(keyFields(native), native));
    onKey(view, "keyup", (native) => this.#up(keyFields(native), native), early);
    for (const type of ["pointerdown", "pointermove"]) listeners.add(view, type, onMouse, early);
    listeners.add(view, "blur", releaseAll);
    listeners.add(view, "contextmenu", (menu) => menu.defaultPrevented || releaseAll());
  }

  /** Each key as it first went down. */
  get keys(): KeyInput[] {
    return [...this.#held.values()];
  }

  releaseAll(): void {
    this.#release(() => true, {});
  }

  #down(key: KeyInput, native: KeyboardEvent): void {
    if (!key.key) return;
    const place = placeOf(key);
    const releaseThis = (): void => this.#release((held) => placeOf(held) === place, key);
    if (!key.repeat) releaseThis();
    if (!this.#held.has(place)) this.#held.set(place, key);
    this.listener.down(place, key, native);
    if (isSwitch(key)) releaseThis();
  }

  #up(key: KeyInput, native: KeyboardEvent): void {
    const place = placeOf(key);
    // Windows gives PrintScreen no keydown.
    const lacksDown = (key.key === "PrintScreen" || isSwitch(key)) && !this.#held.has(place);
    if (lacksDown && native.composedPath().includes(this.source)) this.#down(key, native);
    if (this.#held.delete(place)) this.listener.up(place, key, native);
    if (key.apple && key.key === "Meta") this.#releaseOthers(key);
    this.#releaseModifiers(native, key.key);
  }

  /**
   * Lets go of the modifiers that are up by an event's flags, though the system swallowed their keyups. A modifier's own
   * events are no evidence: on X11, letting go of one Shift clears the flag while the other is down.
   */
  #releaseModifiers(flags: Flags, ownKey?: string): void {
    const isUp = (held: KeyInput): boolean => held.key !== ownKey && isUpBy(flags, held);
    const wasCommand = this.keys.some((held) => held.apple && held.key === "Meta" && isUp(held));
    this.#release(isUp, flags);
    if (wasCommand) this.#releaseOthers(flags);
  }

  /** macOS fires no keyup for a key that is let go while Command is down. */
  #releaseOthers(flags: Flags): void {
    this.#release(({ key }) => !FLAGS.has(key), flags);
  }

  /** `flags` tells which modifiers are still down. */
  #release(which: (key: KeyInput) => boolean, flags: Flags): void {
    const { altKey = false, ctrlKey = false, metaKey = false, shiftKey = false } = flags;
    for (const [place, key] of this.#held) {
      if (!which(key)) continue;
      this.#held.delete(place);
      this.listener.up(place, { ...key, altKey, ctrlKey, metaKey, shiftKey, repeat: false });
    }
  }
}
