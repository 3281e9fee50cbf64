import { currentDelivery } from "../../core/seam.js";
import { isBelowLayers } from "../channel.js";
import { hasButton, mayHideButtons, swallow, widgetOf } from "../dom.js";
import { Pointers } from "../gestures/pointers.js";
import type { Scene } from "../gestures/scene.js";
import type { SafariGesture } from "../gestures/trackpad-pinch.js";
import { consumedNativeEvents, DomListeners } from "../listeners.js";
import { claimTouches, PressFocus, stopGhostClick } from "./default-actions.js";
import { Ownership, PRESS_EVENTS } from "./ownership.js";
import type { PointerSampler } from "./sampler.js";

/** The CSS pixels of a line, for a wheel that counts in lines. */
const LINE_HEIGHT = 16;

/** Passes an element's native events to `Pointers`, and prevents the default action of those that are consumed. */
export class ElementAdapter {
  readonly #pointers: Pointers;
  readonly #listeners = new DomListeners();
  readonly #focus: PressFocus;
  /** The presses that began in the element and are not yet released, by pointer ID. */
  readonly #owned = new Map<number, Ownership>();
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
  /** The latest native event of an owned press. Both the document and the element hear it, and it must be handled once. */
  #lastOwnedEvent: Event | undefined;

  constructor(
    readonly scene: Scene,
    readonly sampler: PointerSampler,
    readonly preventDefault: boolean,
    hasGestures: boolean,
  ) {
    const { element } = sampler;
    const pointers = new Pointers(scene, hasGestures, {
      mayDrag: (pointerId) => this.#owned.get(pointerId)?.mayDrag ?? true,
      onDragStartConsumed: (pointerId) => scene.steps.attempt(() => this.#owned.get(pointerId)?.claim()),
      onLongPressConsumed: () => {
        this.#isMenuTaken = this.#isPressTaken = true;
      },
    });
    this.#pointers = pointers;
    this.#focus = new PressFocus(element.ownerDocument);
    this.#on(element, "pointerenter", (event) => pointers.arrive(sampler.sample(event)));
    this.#on(element, "pointerdown", (event) => this.#down(event));
    for (const type of PRESS_EVENTS) this.#on(element, type, (event) => this.#follow(event));
    this.#on(element, "pointerleave", (event) => pointers.leave(sampler.sample(event)));
    this.#on<WheelEvent>(element, "wheel", (event) => this.#wheel(event));
    this.#on(element, "contextmenu", () => this.#takeMenu());
    // A child's image or selected text would start the browser's own drag and drop, which cancels the press.
    this.#on<DragEvent>(element, "dragstart", ({ target }) => pointers.hasPress && !isDraggable(target));
    this.#on<MouseEvent>(element, "click", (event) => this.#stopClickAfterDrag(event), true);
    // A finger whose target has been removed may end with no "pointerleave" on the element.
    for (const type of ["pointerup", "pointercancel"]) {
      this.#on(element.ownerDocument, type, (event) => pointers.lose(event.pointerId, false));
    }
    if (hasGestures) this.#listenForPinches();
    this.#restoreTouchAction = claimTouches(element);
    scene.outlet.onForget?.add(pointers.forget);
    scene.outlet.stack?.onChange.add(pointers.shutOutCovered);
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

  /**
   * When an action calls this, as for Escape, the presses end after that action's delivery. A recording would otherwise
   * take their ends for effects of the key, and a replay, which has no router, would not send them.
   */
  cancel(): void {
    const { steps, outlet } = this.scene;
    const cancelAll = (): void => this.#pointers.cancelAll();
    if (currentDelivery(outlet.bus)) steps.defer(cancelAll);
    else steps.queue(cancelAll);
  }

  close(): void {
    this.#listeners.removeAll();
    for (const pointerId of this.#owned.keys()) this.#disown(pointerId);
    this.#restoreTouchAction();
    this.scene.outlet.onForget?.delete(this.#pointers.forget);
    this.scene.outlet.stack?.onChange.delete(this.#pointers.shutOutCovered);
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

  #on<E extends Event = PointerEvent>(
    source: EventTarget,
    type: string,
    handle: (event: E) => unknown,
    capture = false,
  ): void {
    this.#listeners.add(source, type, this.#listenerFor(handle), { passive: !this.preventDefault, capture });
  }

  /** `handle` returns true when the event was consumed. */
  #listenerFor<E extends Event>(handle: (event: E) => unknown): (event: E) => void {
    const step = (event: E): void => {
      if (handle(event) === true && this.preventDefault && event.cancelable) event.preventDefault();
    };
    return (event) => this.scene.steps.run(() => step(event));
  }

  #own(press: PointerEvent): void {
    const { pointerId } = press;
    // A further button joins the press of the first.
    if (press.type !== "pointerdown" && this.#owned.has(pointerId)) return;
    this.#disown(pointerId);
    this.#lastOwnedEvent = press;
    const ownership = new Ownership(press, {
      element: this.sampler.element,
      follow: this.#listenerFor((event: PointerEvent) => this.#follow(event)),
      isAwaitingDrag: () => this.#pointers.isAwaitingDrag(pointerId),
      cancel: () => this.scene.steps.queue(() => this.#pointers.cancelPointer(pointerId)),
    });
    this.#owned.set(pointerId, ownership);
  }

  #disown(pointerId: number): void {
    this.#owned.get(pointerId)?.end();
    this.#owned.delete(pointerId);
  }

  /** Handles one of the `PRESS_EVENTS`, from the element or from the document. */
  #follow(event: PointerEvent): boolean {
    if (event === this.#lastOwnedEvent) return false;
    const { type, pointerId, buttons } = event;
    const ownership = this.#owned.get(pointerId);
    if (ownership) this.#lastOwnedEvent = event;
    if (type === "pointercancel" || ownership?.isLost) {
      this.#disown(pointerId);
      this.#pointers.lose(pointerId, true);
      return false;
    }
    const consumed = type === "pointerup" ? this.#up(event) : this.#move(event);
    if (type === "pointerup" || (buttons === 0 && !mayHideButtons(event))) this.#disown(pointerId);
    return consumed;
  }

  #down(event: PointerEvent): boolean {
    this.#wasDrag = false;
    this.#widgetPointer = widgetOf(event, this.sampler.element) && event.pointerId;
    if (this.#widgetPointer !== undefined) {
      this.#isPressTaken = this.#isMenuTaken = false;
      return false;
    }
    this.#own(event);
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
      this.#owned.get(pointerId)?.capture(event);
    }
    return consumed;
  }

  #up(event: PointerEvent): boolean {
    const sample = this.sampler.sample(event);
    const consumed = this.#pointers.up(sample, event.button);
    const isTap = sample.pointerType !== "mouse";
    if (isTap && this.preventDefault && (consumed || this.#isPressTaken))
      stopGhostClick(this.sampler.element, this.#focus);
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
