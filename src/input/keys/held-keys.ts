import type { KeyInput } from "../events/key.js";
import { type DomListeners, windowOf } from "../listeners.js";
import type { StepRunner } from "../step-runner.js";
import { FLAGS } from "./names.js";
import { keyFields } from "./native-key.js";

/** Receives each key's presses and releases. `keyId` stays the same from the first `down` to the `up`. */
export interface KeyListener {
  down(keyId: string, key: KeyInput, native: KeyboardEvent): void;
  /** `native` is undefined if the system sent no keyup, and the release was inferred. */
  up(keyId: string, key: KeyInput, native?: KeyboardEvent): void;
}

type Flags = Partial<Pick<KeyInput, "altKey" | "ctrlKey" | "metaKey" | "shiftKey">>;

/**
 * Keys are identified by code, since a key can go down as "a" and come up as "A". An on-screen keyboard may give no
 * code.
 */
const keyIdOf = ({ code, key }: KeyInput): string => code || key;

/** A Mac reports CapsLock as down for as long as its light is on. */
const isSwitch = ({ apple, key }: KeyInput): boolean => apple && key === "CapsLock";

/**
 * Whether `flags` shows that a held modifier key is up. X11 calls the Alt key "Meta" while Shift is down, so the flag
 * that belongs to the key's code must be off too.
 */
function isUpBy(flags: Flags, { key, code }: KeyInput): boolean {
  const own = FLAGS.get(key);
  const ofPlace = FLAGS.get(code.replace(/Left|Right/, ""));
  return own !== undefined && flags[own] === false && !flags[ofPlace ?? own];
}

/** Tracks the held keys, and reports exactly one `up` for each press, even when the system drops the keyup. */
export class HeldKeys {
  readonly #held = new Map<string, KeyInput>();

  constructor(
    readonly source: EventTarget,
    listeners: DomListeners,
    steps: StepRunner,
    readonly listener: KeyListener,
  ) {
    const view = windowOf(source);
    // A key can come up after the focus has left `source`, so keyup is heard on the window, in the capture phase.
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

  /** The first keydown of each held key. */
  get keys(): KeyInput[] {
    return [...this.#held.values()];
  }

  releaseAll(): void {
    this.#release(() => true, {});
  }

  #down(key: KeyInput, native: KeyboardEvent): void {
    if (!key.key) return;
    const keyId = keyIdOf(key);
    const releaseThis = (): void => this.#release((held) => keyIdOf(held) === keyId, key);
    if (!key.repeat) releaseThis();
    if (!this.#held.has(keyId)) this.#held.set(keyId, key);
    this.listener.down(keyId, key, native);
    if (isSwitch(key)) releaseThis();
  }

  #up(key: KeyInput, native: KeyboardEvent): void {
    const keyId = keyIdOf(key);
    // Windows gives PrintScreen no keydown.
    const lacksDown = (key.key === "PrintScreen" || isSwitch(key)) && !this.#held.has(keyId);
    if (lacksDown && native.composedPath().includes(this.source)) this.#down(key, native);
    if (this.#held.delete(keyId)) this.listener.up(keyId, key, native);
    if (key.apple && key.key === "Meta") this.#releaseOthers(key);
    this.#releaseModifiers(native, key.key);
  }

  /**
   * Releases the held modifiers that an event's flags show to be up, in case the system dropped their keyups. The
   * event's own key is skipped: on X11, releasing one Shift key clears the flag while the other is still down.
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
    for (const [keyId, key] of this.#held) {
      if (!which(key)) continue;
      this.#held.delete(keyId);
      this.listener.up(keyId, { ...key, altKey, ctrlKey, metaKey, shiftKey, repeat: false });
    }
  }
}
