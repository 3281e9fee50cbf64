import { isBelowLayers } from "../channel.js";
import { hasButton, mayHideButtons, swallow, widgetOf } from "../dom.js";
import { Pointers } from "../gestures/pointers.js";
import type { Scene } from "../gestures/scene.js";
import type { SafariGesture } from "../gestures/trackpad-pinch.js";
import { consumedNativeEvents, DomListeners } from "../listeners.js";
import { Capture } from "./capture.js";
import { claimTouches, PressFocus, stopGhostClick } from "./default-actions.js";
import type { PointerSampler } from "./sampler.js";

/** The CSS pixels of a line, for a wheel that counts in lines. */
const LINE_HEIGHT = 16;

/** Passes an element's native events to `Pointers`, and prevents the default action of those that are consumed. */
export class ElementAdapter {
  readonly #pointers: Pointers;
  readonly #listeners = new DomListeners();
  readonly #focus: PressFocus;
  readonly #capture: Capture;
  readonly #restoreTouchAction: () => void;
  /** The latest press was consumed, and is of a kind that opens the context menu. */
  #isMenuTaken = false;
  /** The latest press was consumed. */
  #isPressTaken = false;
  /** The latest press became a drag. */
  #wasDrag = false;
  /** The pointer whose latest press was on a button, a link or a field. */
  #widgetPointer: number | undefined;
  #isRefreshing = false;
  /** The last move or release that the document's listener handled. The element's listener must not handle it again. */
  #handledEarly: Event | undefined;

  constructor(
    readonly scene: Scene,
    readonly sampler: PointerSampler,
    readonly preventDefault: boolean,
    hasGestures: boolean,
  ) {
    const { element } = sampler;
    const pointers = new Pointers(scene, hasGestures, () => {
      this.#isMenuTaken = this.#isPressTaken = true;
    });
    this.#pointers = pointers;
    this.#focus = new PressFocus(element.ownerDocument);
    this.#capture = new Capture(element);
    this.#on(element, "pointerenter", (event) => pointers.arrive(sampler.sample(event)));
    this.#on(element, "pointerdown", (event) => this.#down(event));
    this.#follow("pointermove", (event) => this.#move(event));
    this.#follow("pointerup", (event) => this.#up(event));
    this.#on(element, "pointerleave", (event) => pointers.leave(sampler.sample(event)));
    // This event has no coordinates of its own.
    this.#on(element, "pointercancel", (event) => pointers.lose(event.pointerId, true));
    this.#on<WheelEvent>(element, "wheel", (event) => this.#wheel(event));
    this.#on(element, "contextmenu", () => this.#takeMenu());
    // A child's image or selected text would start the browser's own drag and drop, which cancels the press.
    this.#on<DragEvent>(element, "dragstart", ({ target }) => pointers.hasPress && !isDraggable(target));
    this.#on<MouseEvent>(element, "click", (event) => this.#stopClickAfterDrag(event), true);
    // If a press is still open when one of these reaches the document, the element has lost the pointer. Either the
    // element left the page, or another element captured the pointer.
    for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) {
      this.#on(element.ownerDocument, type, (event) => this.#loseIfLeft(event));
    }
    if (hasGestures) this.#listenForPinches();
    this.#restoreTouchAction = claimTouches(element);
    scene.outlet.onForget?.add(pointers.forget);
    if (isBelowLayers(scene.outlet)) scene.outlet.stack?.onChange.add(this.#refreshSoon);
  }

  /**
   * A refresh that is requested during a refresh is dropped. A node that hides itself on `PointerEnter` would otherwise
   * cause an endless loop.
   */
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
    this.scene.outlet.stack?.onChange.delete(this.#refreshSoon);
    this.scene.steps.finish(() => this.#pointers.reset());
  }

  /**
   * Refreshes after a change of layers, since a modal layer ends the hover of the nodes below it. It waits for a
   * microtask, so that the code that changes the layers can finish first.
   */
  readonly #refreshSoon = (): void => {
    if (!this.#isRefreshing) queueMicrotask(() => this.refresh());
  };

  /** `handle` returns true when the event was consumed. */
  #on<E extends Event = PointerEvent>(
    source: EventTarget,
    type: string,
    handle: (event: E) => unknown,
    capture = false,
  ): void {
    const step = (event: E): void => {
      if (handle(event) === true && this.preventDefault && event.cancelable) event.preventDefault();
    };
    const listener = (event: E): void => this.scene.steps.run(() => step(event));
    this.#listeners.add(source, type, listener, { passive: !this.preventDefault, capture });
  }

  /** Listens on the element, and also on the document for a press that has no pointer capture yet. */
  #follow(type: string, handle: (event: PointerEvent) => boolean): void {
    const { element } = this.sampler;
    const handleLoose = (event: PointerEvent): boolean => {
      if (!this.#capture.isLoose(event.pointerId)) return false;
      this.#handledEarly = event;
      if (event.buttons === 0) this.#capture.released(event.pointerId);
      return handle(event);
    };
    this.#on(element.ownerDocument, type, handleLoose, true);
    this.#on(element, type, (event) => event !== this.#handledEarly && handle(event));
  }

  #down(event: PointerEvent): boolean {
    this.#wasDrag = false;
    this.#widgetPointer = widgetOf(event, this.sampler.element) && event.pointerId;
    if (this.#widgetPointer !== undefined) {
      this.#isPressTaken = this.#isMenuTaken = false;
      return false;
    }
    this.#capture.pressed(event.pointerId);
    const sample = this.sampler.sample(event);
    const deliver = (): boolean => this.#pointers.down(sample, event.button);
    const consumed = this.preventDefault && event.isTrusted ? this.#focus.around(event, deliver) : deliver();
    this.#isPressTaken = consumed;
    // A Mac opens the menu for Ctrl and the main button, and a touch screen for a finger that stays.
    this.#isMenuTaken = consumed && (event.button === 2 || event.ctrlKey || sample.pointerType !== "mouse");
    if (consumed) consumedNativeEvents.add(event);
    return consumed;
  }

  /** While one button is down, the browser reports the press or release of another as a move. */
  #move(event: PointerEvent): boolean {
    const pointers = this.#pointers;
    const { pointerId, button, buttons } = event;
    const pressed = pointers.pressed(pointerId);
    // In WebKit, a consumed move would keep the user from selecting a field's text.
    if (pointerId === this.#widgetPointer && buttons !== 0 && pressed.length === 0) return false;
    const before = pointers.lastButtons(pointerId);
    if (pressed.includes(button) && !hasButton(buttons, button)) return this.#up(event);
    const isChord = before !== 0 || pressed.length > 0;
    const isNew = hasButton(buttons, button) && !hasButton(before, button) && !pressed.includes(button);
    if (isChord && isNew) return this.#down(event);
    // These buttons were released without an event, as happens when a context menu opens.
    const released = mayHideButtons(event) ? [] : pressed.filter((each) => !hasButton(buttons, each));
    for (const each of released) pointers.cancel(pointerId, each);
    const consumed = pointers.move(this.sampler.sample(event), this.sampler.movement(event));
    if (pointers.isDragging(pointerId)) {
      this.#wasDrag = true;
      this.#capture.dragged(event);
    }
    return consumed;
  }

  #up(event: PointerEvent): boolean {
    const sample = this.sampler.sample(event);
    const consumed = this.#pointers.up(sample, event.button);
    const isTap = sample.pointerType !== "mouse";
    if (isTap && this.preventDefault && (consumed || this.#isPressTaken)) stopGhostClick(this.sampler.element);
    // Windows opens the context menu after the right button's release. After any other mouse release, the next
    // "contextmenu" event comes from the menu key, and must not be prevented.
    if (!isTap && event.button !== 2 && !hasButton(event.buttons, 2)) this.#isMenuTaken = false;
    return consumed;
  }

  /** If a drag begins and ends on one child, WebKit fires a click on that child in spite of the capture. */
  #stopClickAfterDrag(click: MouseEvent): void {
    const isOfPointer = click.detail > 0;
    if (this.#wasDrag && isOfPointer && click.target !== this.sampler.element) swallow(click);
    this.#wasDrag = false;
  }

  #loseIfLeft({ type, pointerId }: PointerEvent): void {
    // A locked pointer and a loose press need no capture, so losing the capture does not end them.
    if (type === "lostpointercapture" && (this.sampler.isLocked || this.#capture.isLoose(pointerId))) return;
    this.#capture.released(pointerId);
    this.#pointers.lose(pointerId, false);
  }

  #wheel(event: WheelEvent): boolean {
    const { element } = this.sampler;
    const widget = widgetOf(event, element);
    if (widget?.matches("textarea, select, [contenteditable]") && widget.scrollHeight > widget.clientHeight)
      return false;
    // The deltas come first. If `deltaMode` is read before them, Firefox switches the event to lines for all listeners.
    const { deltaX, deltaY, deltaMode } = event;
    const unit = [1, LINE_HEIGHT, element.clientHeight][deltaMode] ?? 1;
    return this.#pointers.wheel(this.sampler.sample(event), deltaX * unit, deltaY * unit);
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
    this.#on(sampler.element, "touchmove", isTaken);
    // On a touch screen, Safari's gesture events repeat what the pointer events have already reported.
    this.#on<MouseEvent>(sampler.element, "gesturestart", (event) =>
      fingers?.hasFingers ? isTaken() : trackpad?.beginGesture(sampler.sampleAt(event)),
    );
    this.#on<MouseEvent & SafariGesture>(sampler.element, "gesturechange", (event) =>
      fingers?.hasFingers ? isTaken() : trackpad?.changeGesture(sampler.sampleAt(event), event),
    );
    this.#on(sampler.element, "gestureend", () => trackpad?.end(false));
  }
}

/** Whether the page has asked for the browser's drag and drop. */
const isDraggable = (target: EventTarget | null): boolean =>
  (target as Partial<Element> | null)?.getAttribute?.("draggable") === "true";
