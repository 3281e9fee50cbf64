import { hasButton, mayHideButtons } from "../buttons.js";
import { Pointers } from "../gestures/pointers.js";
import type { Scene } from "../gestures/scene.js";
import type { Progress } from "../gestures/trackpad-pinch.js";
import { consumedNatives, Listeners } from "../listeners.js";
import { PressFocus } from "./focus.js";
import { stopGhostClick } from "./ghost-click.js";
import type { Sampler } from "./sampler.js";

/** The CSS pixels of a line, for a wheel that counts in lines. */
const LINE_HEIGHT = 16;

/** Tells `Pointers` what a canvas's native events mean, and keeps the browser from acting on those that are consumed. */
export class CanvasAdapter {
  readonly #pointers: Pointers;
  readonly #listeners = new Listeners();
  readonly #focus: PressFocus;
  readonly #restoreTouchAction: () => void;
  /** The latest press was consumed, and is of a kind that opens the context menu. */
  #isMenuTaken = false;
  /** The latest press was consumed. */
  #isPressTaken = false;
  #isRefreshing = false;

  constructor(
    readonly scene: Scene,
    readonly sampler: Sampler,
    readonly preventDefault: boolean,
    hasGestures: boolean,
  ) {
    const { canvas } = sampler;
    const pointers = new Pointers(scene, hasGestures, () => {
      this.#isMenuTaken = this.#isPressTaken = true;
    });
    this.#pointers = pointers;
    this.#focus = new PressFocus(canvas.ownerDocument);
    this.#on(canvas, "pointerenter", (event) => pointers.enter(sampler.sample(event)));
    this.#on(canvas, "pointerdown", (event) => this.#down(event));
    this.#on(canvas, "pointermove", (event) => this.#move(event));
    this.#on(canvas, "pointerup", (event) => this.#up(event));
    this.#on(canvas, "pointerleave", (event) => pointers.leave(sampler.sample(event)));
    // This event has no coordinates of its own.
    this.#on(canvas, "pointercancel", (event) => pointers.lose(event.pointerId, true));
    this.#on<WheelEvent>(canvas, "wheel", (event) => this.#wheel(event));
    this.#on(canvas, "contextmenu", () => this.#takeMenu());
    // A press that outlives these has lost its pointer: the canvas left the page, or another element captured it.
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) {
      this.#on(canvas.ownerDocument, type, (event) => this.#loseIfLeft(event));
    }
    if (hasGestures) this.#listenForPinches();
    this.#restoreTouchAction = claimTouches(canvas);
    scene.outlet.onForget?.add(pointers.forget);
  }

  /** One that its own enters and leaves ask for is dropped, since a node that hides when entered would never rest. */
  refresh(): void {
    if (this.#isRefreshing) return;
    this.scene.steps.queue(() => {
      this.#isRefreshing = true;
      this.#pointers.refresh();
      this.#isRefreshing = false;
    });
  }

  close(): void {
    this.#listeners.removeAll();
    this.#restoreTouchAction();
    this.scene.outlet.onForget?.delete(this.#pointers.forget);
    this.scene.steps.finish(() => this.#pointers.reset());
  }

  /** `handle` returns true when the event was consumed. */
  #on<E extends Event = PointerEvent>(source: EventTarget, type: string, handle: (event: E) => unknown): void {
    const step = (event: E): void => {
      if (handle(event) === true && this.preventDefault && event.cancelable) event.preventDefault();
    };
    const listener = (event: E): void => this.scene.steps.run(() => step(event));
    this.#listeners.add(source, type, listener, { passive: !this.preventDefault });
  }

  #down(event: PointerEvent): boolean {
    const { canvas } = this.sampler;
    try {
      canvas.setPointerCapture(event.pointerId);
    } catch {
      // A script's own event has no pointer to capture, and neither has a locked one. Both work without.
    }
    const sample = this.sampler.sample(event);
    const deliver = (): boolean => this.#pointers.down(sample, event.button);
    const consumed = this.preventDefault && event.isTrusted ? this.#focus.around(event, deliver) : deliver();
    this.#isPressTaken = consumed;
    // A Mac opens the menu for Ctrl and the main button, and a touch screen for a finger that stays.
    this.#isMenuTaken = consumed && (event.button === 2 || event.ctrlKey || sample.pointerType !== "mouse");
    if (consumed) consumedNatives.add(event);
    return consumed;
  }

  /** While one button is down, the browser reports the press or release of another as a move. */
  #move(event: PointerEvent): boolean {
    const pointers = this.#pointers;
    const { pointerId, button, buttons } = event;
    const pressed = pointers.pressed(pointerId);
    const before = pointers.lastButtons(pointerId);
    if (pressed.includes(button) && !hasButton(buttons, button)) return this.#up(event);
    const isChord = before !== 0 || pressed.length > 0;
    const isNew = hasButton(buttons, button) && !hasButton(before, button) && !pressed.includes(button);
    if (isChord && isNew) return this.#down(event);
    // A release that never arrived, as when a menu took it.
    const released = mayHideButtons(event) ? [] : pressed.filter((each) => !hasButton(buttons, each));
    for (const each of released) pointers.cancel(pointerId, each);
    return pointers.move(this.sampler.sample(event), this.sampler.movement(event));
  }

  #up(event: PointerEvent): boolean {
    const sample = this.sampler.sample(event);
    const consumed = this.#pointers.up(sample, event.button);
    const isTap = sample.pointerType !== "mouse";
    if (isTap && this.preventDefault && (consumed || this.#isPressTaken)) stopGhostClick(this.sampler.canvas);
    // Windows opens the menu after the release. Otherwise it is too late for one, and the next is the menu key's.
    if (!isTap && event.button !== 2 && !hasButton(event.buttons, 2)) this.#isMenuTaken = false;
    return consumed;
  }

  #loseIfLeft({ type, pointerId }: PointerEvent): void {
    // Locking a pointer ends its capture, but its events still come.
    if (type !== "lostpointercapture" || !this.sampler.isLocked) this.#pointers.lose(pointerId, false);
  }

  #wheel(event: WheelEvent): boolean {
    const unit = [1, LINE_HEIGHT, this.sampler.canvas.clientHeight][event.deltaMode] ?? 1;
    return this.#pointers.wheel(this.sampler.sample(event), event.deltaX * unit, event.deltaY * unit);
  }

  #takeMenu(): boolean {
    const isTaken = this.#isMenuTaken;
    this.#isMenuTaken = false;
    return isTaken;
  }

  #listenForPinches(): void {
    const { sampler } = this;
    const { fingers, trackpad } = this.#pointers;
    const isTaken = (): boolean => !!fingers?.pinch?.isConsumed;
    // These stop the page's zoom where `touch-action` does not.
    this.#on(sampler.canvas, "touchmove", isTaken);
    // On a touch screen, Safari's gesture events tell again what the fingers have told.
    this.#on<MouseEvent>(sampler.canvas, "gesturestart", (event) =>
      fingers?.hasFingers ? isTaken() : trackpad?.beginGesture(sampler.sampleAt(event)),
    );
    this.#on<MouseEvent & Progress>(sampler.canvas, "gesturechange", (event) =>
      fingers?.hasFingers ? isTaken() : trackpad?.changeGesture(sampler.sampleAt(event), event),
    );
    this.#on(sampler.canvas, "gestureend", () => trackpad?.end(false));
  }
}

/** Keeps the browser from taking a finger's drag to scroll the page, unless the page has chosen a `touch-action`. */
function claimTouches(canvas: HTMLCanvasElement): () => void {
  const before = canvas.style.touchAction;
  if (before || !["", "auto"].includes(getComputedStyle(canvas).touchAction)) return () => {};
  canvas.style.touchAction = "none";
  return () => {
    canvas.style.touchAction = before;
  };
}
