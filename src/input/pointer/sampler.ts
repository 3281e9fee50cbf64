import { isZero, ORIGIN, type Point } from "../gestures/point.js";
import type { Movement, PointerSample, Surface } from "../gestures/scene.js";
import { type ElementPoint, ownSize, type Position, type Size, toElementPoint, withStandIn } from "./coordinates.js";
import { ScrollMeter } from "./scroll-meter.js";

/** Converts an element's native events to samples, which are plain data in the element's coordinates. */
export class PointerSampler implements Surface {
  readonly #scrollMeter: ScrollMeter;
  /** The mouse's last position before pointer lock. Chromium may report a locked mouse in the middle of the window. */
  #unlocked: Position | undefined;
  /**
   * The window of the native events. WebKit allows for the page's scrolling only in a stand-in event that has it. The
   * document's `defaultView` would not do, because jsdom under Vitest refuses that as an event's view.
   */
  #view: Window | null = null;

  constructor(
    readonly element: HTMLElement | SVGElement,
    readonly givenSize: Size | undefined,
  ) {
    this.#scrollMeter = new ScrollMeter(element);
  }

  get size(): Size {
    return this.givenSize ?? ownSize(this.element);
  }

  get isLocked(): boolean {
    return (this.element.getRootNode() as Partial<DocumentOrShadowRoot>).pointerLockElement === this.element;
  }

  sample(event: MouseEvent & Partial<PointerEvent>): PointerSample {
    const { pointerId = 1, altKey, ctrlKey, metaKey, shiftKey } = event;
    const { buttons, pressure = 0, tiltX = 0, tiltY = 0, timeStamp: time } = event;
    const pointerType = event.pointerType || "mouse";
    this.#view = event.view ?? this.#view;
    const isLocked = pointerType === "mouse" && this.isLocked;
    const { clientX, clientY, offsetX, offsetY } = isLocked ? (this.#unlocked ?? event) : this.#positionOf(event);
    if (pointerType === "mouse" && !isLocked) this.#unlocked = { clientX, clientY, offsetX, offsetY };
    const place = toElementPoint({ clientX, clientY, offsetX, offsetY }, this.element, this.size);
    // If a button outside the element started the lock, the pointer stays over that button and would hit nothing. The
    // middle of the element is used then.
    const { x, y, inside } = isLocked && !place.inside ? middleOf(this.size) : place;
    return {
      ...{ x, y, inside, clientX, clientY, time, isLocked, placement: this.#placement() },
      ...{ pointerId, pointerType, buttons, pressure, tiltX, tiltY, movementX: 0, movementY: 0 },
      ...{ altKey, ctrlKey, metaKey, shiftKey },
    };
  }

  /** For an event that has `clientX` and `clientY` and no `offsetX`. */
  sampleAt({ clientX, clientY, altKey, ctrlKey, metaKey, shiftKey, view }: MouseEvent): PointerSample {
    const init = { clientX, clientY, altKey, ctrlKey, metaKey, shiftKey, view };
    return withStandIn(this.element, init, (standIn) => this.sample(standIn));
  }

  movement({ movementX = 0, movementY = 0 }: PointerEvent): Movement {
    const { size, element } = this;
    const dx = (movementX * size.width) / (element.clientWidth || 1);
    const dy = (movementY * size.height) / (element.clientHeight || 1);
    return { movementX, movementY, dx, dy };
  }

  remeasure(sample: PointerSample): PointerSample {
    if (sample.isLocked || this.#isCurrent(sample)) return sample;
    return { ...sample, ...this.#pointAt(sample.clientX, sample.clientY), placement: this.#placement() };
  }

  endsOf(from: PointerSample, to: PointerSample, scrolled: Point = ORIGIN): readonly [Point, Point] {
    const isUnchanged = isZero(scrolled) && from.placement === to.placement && this.#isCurrent(to);
    if (isUnchanged || from.isLocked || to.isLocked) return [from, to];
    return [this.#pointAt(from.clientX - scrolled.x, from.clientY - scrolled.y), this.#pointAt(to.clientX, to.clientY)];
  }

  scrolled(): Point {
    return this.#scrollMeter.read();
  }

  /** An element that has left the page cannot be measured again. */
  #isCurrent({ placement }: PointerSample): boolean {
    return !this.element.isConnected || placement === this.#placement();
  }

  #placement(): string {
    if (!this.element.isConnected) return "";
    const { x, y, width, height } = this.element.getBoundingClientRect();
    return `${x} ${y} ${width} ${height}`;
  }

  #pointAt(clientX: number, clientY: number): ElementPoint {
    return toElementPoint(this.#positionAt(clientX, clientY), this.element, this.size);
  }

  /** An event's `offsetX` and `offsetY` count from its target, which may be a child of the element or lie outside it. */
  #positionOf(event: MouseEvent): Position {
    return event.target === this.element ? event : this.#positionAt(event.clientX, event.clientY);
  }

  #positionAt(clientX: number, clientY: number): Position {
    const client = { clientX, clientY };
    const init = { ...client, view: this.#view };
    return withStandIn(this.element, init, ({ offsetX, offsetY }) => ({ ...client, offsetX, offsetY }));
  }
}

const middleOf = ({ width, height }: Size): Pick<PointerSample, "x" | "y" | "inside"> => ({
  x: width / 2,
  y: height / 2,
  inside: true,
});
