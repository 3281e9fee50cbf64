// Who owns a press.
//
// A press belongs to every router whose element it began in. Each of them follows it on the document until its release,
// so it does not matter which of the element's children the browser sends the events to. A router loses the press when
// a router inside it claims the drag, when its element leaves the page, or when the pointer capture moves from inside
// its element to outside.

import { DomListeners } from "../listeners.js";
import { isCanvas } from "./coordinates.js";

/** The native events that continue or end a press. */
export const PRESS_EVENTS: readonly string[] = ["pointermove", "pointerup", "pointercancel"];

/** A router, as the owner of one pointer's press. */
export interface Owner {
  readonly element: Element;
  /** Is given each of the pointer's `PRESS_EVENTS`. */
  follow(event: PointerEvent): void;
  /** Whether the press has not yet moved far enough for this router to send a `DragStart`. */
  isAwaitingDrag(): boolean;
  cancel(): void;
}

/** The owners of each native press. The press bubbles, so they are in order from the innermost element outward. */
const ownersByPress: WeakMap<Event, Set<Owner>> = /* @__PURE__ */ new WeakMap();

/** Follows one press for one of its owners, from the first button down to the last button up. */
export class Ownership {
  readonly #listeners = new DomListeners();
  readonly #owners: Set<Owner>;
  readonly #pointerId: number;
  readonly #wasOnPage: boolean;
  /**
   * The `gotpointercapture` event of the capture that is in force. Only this event reveals a capture inside a closed
   * shadow root or an SVG `<use>`.
   */
  #capture: Event | undefined;
  /** The last event that showed the capture to be on the owner's element or inside it. */
  #captureInside: Event | undefined;

  constructor(
    press: PointerEvent,
    readonly owner: Owner,
  ) {
    const { element } = owner;
    const document = element.ownerDocument;
    this.#pointerId = press.pointerId;
    this.#wasOnPage = element.isConnected;
    this.#owners = (ownersByPress.get(press) ?? new Set<Owner>()).add(owner);
    ownersByPress.set(press, this.#owners);
    // These listeners are added as the press bubbles, so an inner router gets each event before an outer one.
    for (const type of PRESS_EVENTS) this.#listen(document, type, owner.follow);
    this.#listen(document, "gotpointercapture", (event) => (this.#capture = event));
    this.#listen(document, "lostpointercapture", () => (this.#capture = undefined));
    this.#listen(element, "gotpointercapture", (event) => (this.#captureInside = event));
    // A capture takes the click away from the pressed child. A canvas has no such child, so it need not wait for a drag.
    if (isCanvas(element) && this.#setCapture(element)) this.#captureInside = press;
  }

  get isLost(): boolean {
    const isTakenAway = !!this.#captureInside && !!this.#capture && this.#capture !== this.#captureInside;
    return isTakenAway || (this.#wasOnPage && !this.owner.element.isConnected);
  }

  /** An outer router starts no drag while an inner one, which has a larger threshold, may still claim that drag. */
  get mayDrag(): boolean {
    const owners = [...this.#owners];
    return !this.#nestedAmong(owners.slice(0, owners.indexOf(this.owner))).some((inner) => inner.isAwaitingDrag());
  }

  /** Cancels the press for the routers around this one. */
  claim(): void {
    const owners = [...this.#owners];
    for (const outer of this.#nestedAmong(owners.slice(owners.indexOf(this.owner) + 1))) outer.cancel();
  }

  /**
   * Captures a dragging pointer, so that its events keep coming while it is over an iframe. Whoever has the capture
   * keeps it. Otherwise the innermost owner gets it, which is inside all the others.
   */
  capture(move: PointerEvent): void {
    // An element that has asked for the capture during this move has had no `gotpointercapture` yet.
    const hasAsked = (node: EventTarget): unknown => (node as Partial<Element>).hasPointerCapture?.(this.#pointerId);
    const [innermost = this.owner] = this.#owners;
    if (!this.#capture && !move.composedPath().some(hasAsked)) this.#setCapture(innermost.element);
  }

  end(): void {
    this.#listeners.removeAll();
    this.#owners.delete(this.owner);
  }

  /** Two routers on one element are equals, and neither gives way to the other. */
  #nestedAmong(owners: readonly Owner[]): Owner[] {
    return owners.filter(({ element }) => element !== this.owner.element);
  }

  #listen(source: EventTarget, type: string, handle: (event: PointerEvent) => unknown): void {
    const listener = (event: PointerEvent): unknown => event.pointerId === this.#pointerId && handle(event);
    this.#listeners.add(source, type, listener, { capture: true });
  }

  #setCapture(element: Element): boolean {
    try {
      element.setPointerCapture(this.#pointerId);
      return true;
    } catch {
      // Capturing fails for a synthetic event and under pointer lock. Neither needs a capture.
      return false;
    }
  }
}
