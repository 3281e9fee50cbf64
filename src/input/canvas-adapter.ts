import { placeOf, type Size } from "./coordinates.js";
import type { Gestures, Sample } from "./gestures.js";
import { closing, Listeners } from "./listeners.js";

/** The bit of `buttons` for each `button`. */
const BUTTON_BITS: readonly number[] = [1, 4, 2, 8, 16, 32];
const isDown = (event: PointerEvent, button: number): boolean => (event.buttons & (BUTTON_BITS[button] ?? 0)) !== 0;

/** The CSS pixels of a line, for a wheel that counts in lines. */
const LINE_HEIGHT = 16;

/** Tells `Gestures` what a canvas's native events mean. */
export class CanvasAdapter {
  readonly #listeners = new Listeners();
  readonly #restoreTouchAction: () => void;
  #handling = false;
  #closed = false;
  /** The latest press was of the menu's button and was consumed, so it opens no context menu. */
  #menuTaken = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    readonly size: Size,
    readonly gestures: Gestures,
    readonly preventDefault: boolean,
  ) {
    this.#on(canvas, "pointerenter", (event) => gestures.hover(this.#sample(event)));
    this.#on(canvas, "pointerdown", (event) => this.#down(event));
    this.#on(canvas, "pointermove", (event) => this.#move(event));
    this.#on(canvas, "pointerup", (event) => gestures.up(this.#sample(event), event.button));
    this.#on(canvas, "pointerleave", (event) => gestures.leave(event.pointerId, this.#sample(event)));
    // This event has no coordinates of its own.
    this.#on(canvas, "pointercancel", (event) => this.#lose(event));
    this.#on<WheelEvent>(canvas, "wheel", (event) => this.#wheel(event));
    this.#on(canvas, "contextmenu", () => this.#takeMenu());
    // A press that outlives these has lost its pointer: the canvas left the page, or another element captured it.
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) {
      this.#on(canvas.ownerDocument, type, (event) => {
        if (gestures.pressed(event.pointerId).length) this.#lose(event);
      });
    }
    this.#restoreTouchAction = claimTouches(canvas);
    gestures.outlet.onForget?.add(gestures.forget);
  }

  close(): void {
    this.#closed = true;
    this.#listeners.removeAll();
    this.#restoreTouchAction();
    this.gestures.outlet.onForget?.delete(this.gestures.forget);
    if (!this.#handling) closing(() => this.#settle());
  }

  /** `handle` returns true when the event was consumed. */
  #on<E extends Event = PointerEvent>(source: EventTarget, type: string, handle: (event: E) => unknown): void {
    const listener = (event: E): void => {
      const nested = this.#handling;
      this.#handling = true;
      const consumed = this.gestures.attempts.run(() => handle(event));
      if (consumed === true && this.preventDefault && event.cancelable) event.preventDefault();
      this.#handling = nested;
      if (!nested) this.#settle();
    };
    this.#listeners.add(source, type, listener, { passive: !this.preventDefault });
  }

  /** An action may close the router in the middle of a gesture's step, which is finished first. */
  #settle(): void {
    if (this.#closed) this.gestures.reset();
    this.gestures.attempts.settle();
  }

  #down(event: PointerEvent): boolean {
    try {
      this.canvas.setPointerCapture(event.pointerId);
    } catch {
      // A script's own event has no pointer to capture, and neither has a locked one. Both work without.
    }
    const consumed = this.gestures.down(this.#sample(event), event.button);
    this.#menuTaken = consumed && event.button === 2;
    return consumed;
  }

  /** While one button is down, the browser reports the press or release of another as a move. */
  #move(event: PointerEvent): boolean {
    const { gestures } = this;
    const { pointerId, button } = event;
    const pressed = gestures.pressed(pointerId);
    if (pressed.includes(button) && !isDown(event, button)) return gestures.up(this.#sample(event), button);
    if (pressed.length && !pressed.includes(button) && isDown(event, button)) return this.#down(event);
    // A release that never arrived, as when a menu took it.
    for (const each of pressed) if (!isDown(event, each)) gestures.cancel(pointerId, each);
    return gestures.move(this.#sample(event));
  }

  #lose({ pointerId }: PointerEvent): void {
    this.gestures.cancel(pointerId);
    this.gestures.leave(pointerId);
  }

  #wheel(event: WheelEvent): boolean {
    const unit = [1, LINE_HEIGHT, this.canvas.clientHeight][event.deltaMode] ?? 1;
    return this.gestures.wheel(this.#sample(event), event.deltaX * unit, event.deltaY * unit);
  }

  #takeMenu(): boolean {
    const taken = this.#menuTaken;
    this.#menuTaken = false;
    return taken;
  }

  #sample(event: MouseEvent & Partial<PointerEvent>): Sample {
    const { pointerId = 1, pointerType, clientX, clientY, altKey, ctrlKey, metaKey, shiftKey } = event;
    const place = placeOf(event, this.canvas, this.size);
    return {
      ...place,
      pointerId,
      pointerType: pointerType || "mouse",
      clientX,
      clientY,
      altKey,
      ctrlKey,
      metaKey,
      shiftKey,
    };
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
