import type { Movement, PointerSample } from "../gestures/scene.js";
import { isCanvas, ownSize, type Size, toElementPoint, withStandIn } from "./coordinates.js";

type Position = Pick<MouseEvent, "clientX" | "clientY" | "offsetX" | "offsetY">;

/** Converts an element's native events to samples, which are plain data in the element's coordinates. */
export class PointerSampler {
  /** The mouse's last position before pointer lock. Chromium may report a locked mouse in the middle of the window. */
  #unlocked: Position | undefined;

  constructor(
    readonly element: HTMLElement | SVGElement,
    readonly givenSize: Size | undefined,
  ) {}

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
    const isLocked = pointerType === "mouse" && this.isLocked;
    const { clientX, clientY, offsetX, offsetY } = isLocked ? (this.#unlocked ?? event) : this.#positionOf(event);
    if (pointerType === "mouse" && !isLocked) this.#unlocked = { clientX, clientY, offsetX, offsetY };
    const place = toElementPoint({ offsetX, offsetY }, this.element, this.size);
    // If a button outside the element started the lock, the pointer stays over that button and would hit nothing. The
    // middle of the element is used then.
    const { x, y, inside } = isLocked && !place.inside ? middleOf(this.size) : place;
    return {
      ...{ x, y, inside, clientX, clientY, time, isLocked },
      ...{ pointerId, pointerType, buttons, pressure, tiltX, tiltY, movementX: 0, movementY: 0 },
      ...{ altKey, ctrlKey, metaKey, shiftKey },
    };
  }

  /** For an event that has `clientX` and `clientY` and no `offsetX`. */
  sampleAt({ clientX, clientY, altKey, ctrlKey, metaKey, shiftKey }: MouseEvent): PointerSample {
    const init = { clientX, clientY, altKey, ctrlKey, metaKey, shiftKey };
    return withStandIn(this.element, init, (standIn) => this.sample(standIn));
  }

  movement({ movementX = 0, movementY = 0 }: PointerEvent): Movement {
    const { size, element } = this;
    const dx = (movementX * size.width) / (element.clientWidth || 1);
    const dy = (movementY * size.height) / (element.clientHeight || 1);
    return { movementX, movementY, dx, dy };
  }

  /** An event's `offsetX` and `offsetY` count from its target, which may be a child of the element or lie outside it. */
  #positionOf(event: MouseEvent): Position {
    if (isCanvas(this.element) || event.target === this.element) return event;
    const { clientX, clientY } = event;
    return withStandIn(this.element, { clientX, clientY }, ({ offsetX, offsetY }) => ({
      clientX,
      clientY,
      offsetX,
      offsetY,
    }));
  }
}

const middleOf = ({ width, height }: Size): Pick<PointerSample, "x" | "y" | "inside"> => ({
  x: width / 2,
  y: height / 2,
  inside: true,
});
